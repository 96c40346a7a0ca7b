#include "kernels/listen.h"
#include "kernels/simd_math.h"
#include "kernels/simd_shuffle.h"

enum { LISTEN_PRODUCT = PYRT_TILTS, LISTEN_PAST, LISTEN_SUMS };

/* One row of each sum. */
VEC_INLINE void listen_step(float *const *x, int channels, ptrdiff_t from, pyrt_step_shape shape, int row,
                            vec rows[LISTEN_SUMS][LANES]) {
    vec sums[LISTEN_SUMS] = {0};
    for (int channel = 0; channel < channels; channel++)
        for (const float *at = x[channel] + from, *end = at + shape.length; at < end; at += LANES) {
            const vec now = vload(at), near = vload(at - shape.narrow), far = vload(at - shape.wide);
            const vec slope = now - far, past = vload(at - shape.period);
            const vec curvature = slope - (far - vload(at - 2 * shape.wide));
            const vec treble = (now - near) - (near - vload(at - 2 * shape.narrow));
            sums[0] = vfma(now, now, sums[0]);
            sums[1] = vfma(slope, slope, sums[1]);
            sums[2] = vfma(curvature, curvature, sums[2]);
            sums[3] = vfma(treble, treble, sums[3]);
            sums[LISTEN_PRODUCT] = vfma(now, past, sums[LISTEN_PRODUCT]);
            sums[LISTEN_PAST] = vfma(past, past, sums[LISTEN_PAST]);
        }
    UNROLLED
    for (int sum = 0; sum < LISTEN_SUMS; sum++)
        rows[sum][row] = sums[sum];
}

static void listen_steps(float *const *x, int channels, ptrdiff_t from, const pyrt_step_shape *shape,
                         int count, float energies[PYRT_TILTS + 1][PYRT_STEPS_AT_ONCE]) {
    PYRT_ASSERT(count <= PYRT_STEPS_AT_ONCE);
    for (int first = 0; first < count; first += LANES) {
        vec rows[LISTEN_SUMS][LANES];
        for (int row = 0; row < LANES; row++)
            listen_step(x, first + row < count ? channels : 0, from + (first + row) * shape->length, *shape,
                        row, rows);
        UNROLLED
        for (int tilt = 0; tilt < PYRT_TILTS; tilt++)
            vstore(energies[tilt] + first, vsums(rows[tilt]));
        const vec product = vsums(rows[LISTEN_PRODUCT]), past = vsums(rows[LISTEN_PAST]);
        const vec gain = vmin(vmax(product / (past + vset(1e-30f)), vset(0)), vset(shape->period ? 1 : 0));
        vstore(energies[PYRT_TILTS] + first,
               vmax(vload(energies[0] + first) - gain * (product + product - gain * past), vset(0)));
    }
}

static float listen_excess(const float *x, const float *past, int width, float floor, int n) {
    vec largest = vset(0);
    for (int i = 0; i < n; i += LANES) {
        vec predicted = vset(floor);
        for (int j = 0; j < width; j++)
            predicted = vmax(predicted, vload(past + i + j));
        largest = vmax(largest, vfirst(n - i, vload(x + i) / predicted));
    }
    return vlargest(largest);
}

static int listen_crest(float *const *x, int channels, int from, int n) {
    vec highest = vset(0), places = highest;
    for (int i = 0; i < n; i += LANES) {
        vec before = vset(0), at = before, after = before;
        for (int channel = 0; channel < channels; channel++) {
            const float *samples = x[channel] + from + i;
            before += vload(samples - 1) * vload(samples - 1);
            at += vload(samples) * vload(samples);
            after += vload(samples + 1) * vload(samples + 1);
        }
        const vec crests = vfirst(n - i, vif_less(before, at, at - vif_less(at, after, at)));
        places = vmax(places, vif_less(highest, crests, vramp() + vset((float)i)));
        highest = vmax(highest, crests);
    }
    /* Of equal crests, the first counts. */
    const float height = vlargest(highest);
    return height > 0 ? (int)-vlargest(-places - vif_less(highest, vset(height), vset((float)n))) : -1;
}

static void listen_overlap(const float *late, const float *early, int n, pyrt_overlap_sums *sums) {
    vec product = vset(0), late_energy = product, early_energy = product;
    for (int i = 0; i < n; i += LANES) {
        vec a = vload(late + i), b = vload(early + i);
        if (n - i < LANES) {
            a = vfirst(n - i, a);
            b = vfirst(n - i, b);
        }
        product = vfma(a, b, product);
        late_energy = vfma(a, a, late_energy);
        early_energy = vfma(b, b, early_energy);
    }
    sums->product += vsum(product);
    sums->late_energy += vsum(late_energy);
    sums->early_energy += vsum(early_energy);
}

static const struct pyrt_listen_kernels LISTEN_KERNELS = {listen_steps, listen_excess, listen_crest,
                                                          listen_overlap};
