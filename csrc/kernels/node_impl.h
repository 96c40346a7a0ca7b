#include "kernels/node.h"
#include "kernels/simd_math.h"
#include "kernels/simd_shuffle.h"

enum { NODE_PAIR = 2 * LANES, NODE_BISECTIONS = 22 };

_Static_assert(PYRT_NODE_BLOCK % NODE_PAIR == 0, "a block must be whole pairs of vectors");

VEC_INLINE cvec node_load(const pyrt_nodes *x, int node) {
    return (cvec){vload(x->re + node), vload(x->im + node)};
}

VEC_INLINE void node_store(pyrt_nodes *x, int node, cvec z) {
    vstore(x->re + node, z.re);
    vstore(x->im + node, z.im);
}

/* sum + a * b */
VEC_INLINE cvec node_add_product(cvec sum, cvec a, cvec b) {
    return (cvec){vfnma(a.im, b.im, vfma(a.re, b.re, sum.re)), vfma(a.im, b.re, vfma(a.re, b.im, sum.im))};
}

/* Bisection by Sturm's rule: the series changes sign at a time as often as there are roots above it. */
static void node_roots(const pyrt_recurrence *rule, float times[PYRT_NODES]) {
    const vec zero = vset(0), one = vset(1);
    for (int node = 0; node < PYRT_NODES; node += LANES) {
        vec t = zero, half = vset(0.25f);
        for (int round = 0; round < NODE_BISECTIONS; round++, half *= vset(0.5f)) {
            vec before = zero, now = one, negative = zero,
                above = vramp() + vset((float)(node + 1 - PYRT_NODES));
            for (int j = 0; j < PYRT_NODES; j++) {
                const vec next =
                    vfma(t - vset(rule->alpha[j]), now, vset(-rule->beta[j] * rule->beta[j]) * before);
                const vec change = vif_less(next, zero, one) - negative;
                above = vfma(change, change, above);
                negative += change;
                before = now;
                now = next;
            }
            t += vif_less(zero, above, half + half) - half;
        }
        vstore(times + node, t);
    }
}

/* The bins from re[0] and im[0] on, upwards or downwards. */
VEC_INLINE cvec node_load_bins(const float *re, const float *im, bool down) {
    return down ? (cvec){vreverse(vload(re - (LANES - 1))), vreverse(vload(im - (LANES - 1)))}
                : (cvec){vload(re), vload(im)};
}

static void node_correlate(const pyrt_node_block *table, int blocks, const float *re, const float *im,
                           float scale, pyrt_nodes *sums) {
    enum { GROUP = 4 }; /* nodes whose sums fit in the registers */
    vec rows_re[PYRT_NODES], rows_im[PYRT_NODES];
    UNROLLED
    for (int first = 0; first < PYRT_NODES; first += GROUP) {
        cvec group[GROUP] = {0};
        for (ptrdiff_t block = 0; block < blocks; block++)
            for (int i = 0; i < PYRT_NODE_BLOCK; i += LANES) {
                const ptrdiff_t distance = block * PYRT_NODE_BLOCK + i;
                const cvec above = node_load_bins(re + distance, im + distance, false);
                const cvec below = node_load_bins(re - distance, im - distance, true);
                const cvec even = {above.re + below.re, above.im + below.im};
                const cvec odd = {above.re - below.re, above.im - below.im};
                UNROLLED
                for (int k = 0; k < GROUP; k++) {
                    const vec a = vload(table[block].re[first + k] + i);
                    const vec b = vload(table[block].im[first + k] + i);
                    group[k] = (cvec){vfma(odd.im, b, vfma(even.re, a, group[k].re)),
                                      vfnma(odd.re, b, vfma(even.im, a, group[k].im))};
                }
            }
        UNROLLED
        for (int k = 0; k < GROUP; k++) {
            rows_re[first + k] = group[k].re;
            rows_im[first + k] = group[k].im;
        }
    }
    for (int node = 0; node < PYRT_NODES; node += LANES)
        node_store(sums, node,
                   (cvec){vset(scale) * vsums(rows_re + node), vset(scale) * vsums(rows_im + node)});
}

/* Subtract two vectors of a spectrum, or of its conjugate, from the bins from `bin` on, upwards or
   downwards. */
VEC_INLINE void node_subtract_pair(const pyrt_node_target *target, const cvec pair[2], ptrdiff_t bin,
                                   bool down, bool conjugate) {
    const ptrdiff_t lowest = down ? bin - (NODE_PAIR - 1) : bin;
    if (lowest <= -NODE_PAIR || lowest > target->last)
        return;
    cvec rising[2];
    UNROLLED
    for (int k = 0; k < 2; k++)
        rising[k] = down ? (cvec){vreverse(pair[1 - k].re), vreverse(pair[1 - k].im)} : pair[k];
    for (int channel = 0; channel < target->channels; channel++) {
        const vec a = vset(target->a[channel]), b = vset(target->b[channel]);
        float *re = target->re[channel] + lowest, *im = target->im[channel] + lowest;
        UNROLLED
        for (int k = 0; k < 2; k++) {
            const cvec z = rising[k];
            const vec x = vload(re + k * LANES), y = vload(im + k * LANES);
            vstore(re + k * LANES, x - vfma(b, z.im, a * z.re));
            vstore(im + k * LANES, conjugate ? y + vfnma(b, z.re, a * z.im) : y - vfnma(b, z.re, a * z.im));
        }
    }
}

static void node_subtract(const pyrt_node_block *table, const pyrt_nodes *values,
                          const pyrt_node_target *where) {
    const pyrt_node_target target = *where;
    const vec per_bin = vset(1 / (float)target.taper);
    for (int distance = 0; distance < target.blocks * PYRT_NODE_BLOCK; distance += NODE_PAIR) {
        const pyrt_node_block *block = table + (unsigned)distance / PYRT_NODE_BLOCK;
        const unsigned i = (unsigned)distance % PYRT_NODE_BLOCK;
        cvec even[2] = {0}, odd[2] = {0}, above[2], below[2];
        UNROLLED
        for (int node = 0; node < PYRT_NODES; node++) {
            const cvec value = {vset(values->re[node]), vset(values->im[node])};
            UNROLLED
            for (int k = 0; k < 2; k++) {
                const vec a = vload(block->re[node] + i + k * LANES),
                          b = vload(block->im[node] + i + k * LANES);
                even[k] = (cvec){vfma(value.re, a, even[k].re), vfma(value.im, a, even[k].im)};
                odd[k] = (cvec){vfnma(value.im, b, odd[k].re), vfma(value.re, b, odd[k].im)};
            }
        }
        UNROLLED
        for (int k = 0; k < 2; k++) {
            const vec left = vset((float)(target.half_width - distance - k * LANES)) - vramp();
            const vec u = vmin(left * per_bin, vset(1)), half_gain = u * u * (vset(1.5f) - u);
            above[k] = (cvec){half_gain * (even[k].re + odd[k].re), half_gain * (even[k].im + odd[k].im)};
            below[k] = (cvec){half_gain * (even[k].re - odd[k].re), half_gain * (even[k].im - odd[k].im)};
        }
        node_subtract_pair(&target, below, distance - target.carrier, false, true);
        node_subtract_pair(&target, below, target.carrier - distance, true, false);
        node_subtract_pair(&target, above, target.carrier + distance, false, false);
        node_subtract_pair(&target, above, 2 * target.last - target.carrier - distance, true, true);
        /* A carrier at either end is its own image's, whose outer side has the other half of that bin. */
        if (!distance && !target.carrier)
            node_subtract_pair(&target, above, 0, true, true);
        if (!distance && target.carrier == target.last)
            node_subtract_pair(&target, below, target.last, false, true);
    }
}

/* Eight sums across the lanes. */
VEC_INLINE void node_store_sums(const vec terms[8], float sums[8]) {
    for (int i = 0; i < 8; i += LANES)
        vstore(sums + i, vsums(terms + i));
}

/* The powers above the second only steer the search, so they are approximated from a single further product
   with the coupling. */
static void node_add_image(const pyrt_nodes *coupling, pyrt_node_wave *wave) {
    vec sums_re[8] = {0}, sums_im[8] = {0};
    for (int node = 0; node < PYRT_NODES; node += LANES) {
        cvec image = {vset(0), vset(0)}, weighted = image;
        UNROLLED
        for (int other = 0; other < PYRT_NODES; other++) {
            const cvec value = {vset(wave->values.re[other]), vset(wave->values.im[other])};
            const cvec term = cvec_mul(value, node_load(coupling + other, node));
            const vec square = vset(wave->times[other] * wave->times[other]);
            image = (cvec){image.re + term.re, image.im + term.im};
            weighted = (cvec){vfma(square, term.re, weighted.re), vfma(square, term.im, weighted.im)};
        }
        node_store(&wave->image, node, image);
        const vec t = vload(wave->times + node);
        const cvec value = node_load(&wave->values, node);
        const cvec low = cvec_mul(value, image), high = cvec_mul(value, weighted);
        const vec powers[PYRT_NODE_POWERS] = {vset(1), t, t * t, t, t * t};
        UNROLLED
        for (int i = 0; i < PYRT_NODE_POWERS; i++) {
            sums_re[i] = vfma(powers[i], i < 3 ? low.re : high.re, sums_re[i]);
            sums_im[i] = vfma(powers[i], i < 3 ? low.im : high.im, sums_im[i]);
        }
    }
    node_store_sums(sums_re, wave->image_re);
    node_store_sums(sums_im, wave->image_im);
}

static void node_wave(const pyrt_quadrature *quadrature, const pyrt_nodes *coupling,
                      const pyrt_node_shape *shape, pyrt_node_wave *wave) {
    vec sums[8] = {0};
    for (int node = 0; node < PYRT_NODES; node += LANES) {
        const vec t = vload(quadrature->times + node), from_pivot = t - vset(shape->pivot);
        const vec level = vexp(t * vset(shape->slope)) * vload(quadrature->roots + node);
        const cvec z = vphasor(t * vfma(t, vset(shape->sweep / 2), vset(shape->cycles)));
        node_store(&wave->values, node, (cvec){z.re * level, z.im * level});
        node_store(&wave->image, node, (cvec){vset(0), vset(0)});
        vstore(wave->times + node, from_pivot);
        vec term = level * level;
        UNROLLED
        for (int i = 0; i < PYRT_NODE_POWERS; i++, term *= from_pivot)
            sums[i] += term;
    }
    node_store_sums(sums, wave->energy);
    memset(wave->image_re, 0, sizeof wave->image_re);
    memset(wave->image_im, 0, sizeof wave->image_im);
    if (coupling)
        node_add_image(coupling, wave);
}

static void node_dots(const pyrt_node_wave *wave, const pyrt_nodes *x, pyrt_node_dots *dots) {
    vec sums[8] = {0};
    for (int node = 0; node < PYRT_NODES; node += LANES) {
        const cvec value = node_load(&wave->values, node);
        const vec t = vload(wave->times + node);
        cvec term = cvec_mul(node_load(x, node), (cvec){value.re, -value.im});
        UNROLLED
        for (int i = 0; i < 3; i++, term = (cvec){term.re * t, term.im * t}) {
            sums[i] += term.re;
            sums[4 + i] += term.im;
        }
    }
    float both[8];
    node_store_sums(sums, both);
    memcpy(dots, both, sizeof *dots);
}

static void node_scale(const pyrt_nodes *values, float a, float b, const pyrt_nodes *base, pyrt_nodes *out) {
    for (int node = 0; node < PYRT_NODES; node += LANES)
        node_store(out, node,
                   node_add_product(base ? node_load(base, node) : (cvec){vset(0), vset(0)},
                                    (cvec){vset(a), vset(-b)}, node_load(values, node)));
}

static void node_restore(const pyrt_node_wave *wave, float a, float b, pyrt_nodes *x) {
    const cvec half = {vset(a / 2), vset(-b / 2)};
    for (int node = 0; node < PYRT_NODES; node += LANES) {
        const cvec own = node_add_product(node_load(x, node), half, node_load(&wave->values, node));
        const cvec image = cvec_mul(half, node_load(&wave->image, node));
        node_store(x, node, (cvec){own.re + image.re, own.im - image.im});
    }
}

static void node_couple(const float *rows, int stride, int n, float first, float step, float *scratch,
                        pyrt_nodes *with_itself, pyrt_nodes *with_last) {
    float *cosine = scratch, *sine = scratch + stride;
    for (int i = 0; i < n; i += LANES) {
        const cvec z = vphasor(vfma(vramp() + vset((float)i), vset(step), vset(first)));
        vstore(cosine + i, z.re);
        vstore(sine + i, z.im);
    }
    vec sums[4][PYRT_NODES];
    for (int node = 0; node < PYRT_NODES; node++) {
        cvec itself = {vset(0), vset(0)}, last = itself;
        for (int i = 0; i < n; i += LANES) {
            const vec own = vload(rows + node * stride + i), other = vload(rows + PYRT_NODES * stride + i);
            const cvec z = {own * vload(cosine + i), own * vload(sine + i)};
            itself = (cvec){vfma(own, z.re, itself.re), vfma(own, z.im, itself.im)};
            last = (cvec){vfma(other, z.re, last.re), vfma(other, z.im, last.im)};
        }
        sums[0][node] = itself.re;
        sums[1][node] = itself.im;
        sums[2][node] = last.re;
        sums[3][node] = last.im;
    }
    node_store_sums(sums[0], with_itself->re);
    node_store_sums(sums[1], with_itself->im);
    node_store_sums(sums[2], with_last->re);
    node_store_sums(sums[3], with_last->im);
}

static const struct pyrt_node_kernels NODE_KERNELS = {node_roots, node_correlate, node_subtract, node_wave,
                                                      node_dots,  node_scale,     node_restore,  node_couple};
