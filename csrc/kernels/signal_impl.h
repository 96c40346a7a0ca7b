#include "base/samples.h"
#include "kernels/signal.h"
#include "kernels/simd_math.h"
#include "kernels/simd_shuffle.h"

static float signal_energy(const float *x, int n) {
    vec sums[4] = {0};
    int i = 0;
    for (; i + 4 * LANES <= n; i += 4 * LANES) {
        UNROLLED
        for (int k = 0; k < 4; k++)
            sums[k] = vfma(vload(x + i + k * LANES), vload(x + i + k * LANES), sums[k]);
    }
    for (; i < n; i += LANES) {
        vec tail = vfirst(n - i, vload(x + i));
        sums[0] = vfma(tail, tail, sums[0]);
    }
    return vsum((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

static void signal_cell_energy(const float *x, int count, float *sums) {
    for (int first = 0; first < count; first += LANES) {
        vec rows[LANES] = {0};
        UNROLLED
        for (int row = 0; row < LANES; row++) {
            const float *cell = x + pyrt_min(first + row, count - 1) * PYRT_CELL;
            for (int i = 0; i < PYRT_CELL; i += LANES)
                rows[row] = vfma(vload(cell + i), vload(cell + i), rows[row]);
        }
        vstore_first(sums + first, vload(sums + first) + vsums(rows), count - first);
    }
}

static void signal_cell_gain(const float *x, const float *gain, int count, float *out) {
    for (int cell = 0; cell < count; cell++, x += PYRT_CELL, out += PYRT_CELL) {
        vec from = vset(gain[cell]);
        vec step = vset((gain[cell + 1] - gain[cell]) / PYRT_CELL);
        for (int i = 0; i < PYRT_CELL; i += LANES)
            vstore(out + i, vload(x + i) * vfma(vramp() + vset((float)i), step, from));
    }
}

static void signal_lagged_products(const float *x, int n, int lag, float sums[2]) {
    vec cross[4] = {0}, energy[4] = {0};
    int i = 0;
    for (; i + 4 * LANES <= n; i += 4 * LANES) {
        UNROLLED
        for (int k = 0; k < 4; k++) {
            const vec past = vload(x + i + k * LANES - lag);
            cross[k] = vfma(vload(x + i + k * LANES), past, cross[k]);
            energy[k] = vfma(past, past, energy[k]);
        }
    }
    for (; i < n; i += LANES) {
        const vec past = vload(x + i - lag);
        cross[0] = vfma(vload(x + i), past, cross[0]);
        energy[0] = vfma(past, past, energy[0]);
    }
    sums[0] += vsum((cross[0] + cross[1]) + (cross[2] + cross[3]));
    sums[1] += vsum((energy[0] + energy[1]) + (energy[2] + energy[3]));
}

static void signal_compare(const float *early, const float *late, int half, pyrt_run_sums *sums) {
    vec ee = vset(0), ll = ee, el = ee, de[2] = {ee, ee}, dl[2] = {ee, ee}, dd[3] = {ee, ee, ee},
        differenced[3] = {ee, ee, ee};
    const vec per_sample = vset(1 / (float)half);
    for (int i = 1; i < 2 * half; i += LANES) {
        const vec t = (vramp() + vset((float)(i - half))) * per_sample;
        const vec weight = vfirst(2 * half - i, vfnma(t * t, t * t, vset(1)));
        const vec e = vload(early + i), e_difference = vload(early + i + 1) - vload(early + i - 1);
        const vec l = vload(late + i), l_difference = vload(late + i + 1) - vload(late + i - 1);
        const vec d = (e_difference + l_difference) * vset(0.25f), weighted = weight * d,
                  timed = weighted * t;
        ee = vfma(weight * e, e, ee);
        ll = vfma(weight * l, l, ll);
        el = vfma(weight * e, l, el);
        de[0] = vfma(weighted, e, de[0]);
        de[1] = vfma(timed, e, de[1]);
        dl[0] = vfma(weighted, l, dl[0]);
        dl[1] = vfma(timed, l, dl[1]);
        dd[0] = vfma(weighted, d, dd[0]);
        dd[1] = vfma(timed, d, dd[1]);
        dd[2] = vfma(timed * t, d, dd[2]);
        differenced[0] = vfma(weight * e_difference, e_difference, differenced[0]);
        differenced[1] = vfma(weight * l_difference, l_difference, differenced[1]);
        differenced[2] = vfma(weight * e_difference, l_difference, differenced[2]);
    }
    sums->ee += vsum(ee);
    sums->ll += vsum(ll);
    sums->el += vsum(el);
    for (int k = 0; k < 2; k++) {
        sums->de[k] += vsum(de[k]);
        sums->dl[k] += vsum(dl[k]);
    }
    for (int k = 0; k < 3; k++) {
        sums->dd[k] += vsum(dd[k]);
        sums->differenced[k] += vsum(differenced[k]);
    }
}

/* Every output is summed in the same order, wherever it falls in the run. */
VEC_INLINE vec signal_decimate_some(const float *x, const float *taps, int tap_count, int step, int count) {
    vec rows[LANES] = {0};
    for (int j = 0; j < tap_count; j += LANES) {
        const vec tap = vload(taps + j);
        UNROLLED
        for (int row = 0; row < LANES; row++)
            rows[row] = vfma(tap, vload(x + pyrt_min(row, count - 1) * step + j), rows[row]);
    }
    return vsums(rows);
}

static void signal_decimate(const float *x, const float *taps, int tap_count, int step, int n, float *out) {
    int i = 0;
    for (; i + LANES <= n; i += LANES)
        vstore(out + i, signal_decimate_some(x + i * step, taps, tap_count, step, LANES));
    if (i < n)
        vstore_first(out + i, signal_decimate_some(x + i * step, taps, tap_count, step, n - i), n - i);
}

VEC_INLINE void signal_correlate_some(const float *reference, const float *x, int n, const int vectors,
                                      float *products, float *energies) {
    vec product[4], energy[4];
    UNROLLED
    for (int k = 0; k < vectors; k++) {
        product[k] = vload(products + k * LANES);
        energy[k] = vload(energies + k * LANES);
    }
    for (int j = 0; j < n; j++) {
        UNROLLED
        for (int k = 0; k < vectors; k++) {
            const vec other = vload(x + k * LANES + j);
            product[k] = vfma(vset(reference[j]), other, product[k]);
            energy[k] = vfma(other, other, energy[k]);
        }
    }
    UNROLLED
    for (int k = 0; k < vectors; k++) {
        vstore(products + k * LANES, product[k]);
        vstore(energies + k * LANES, energy[k]);
    }
}

static void signal_correlate(const float *reference, const float *x, int n, int lags, float *products,
                             float *energies) {
    int i = 0;
    for (; i + 3 * LANES < lags; i += 4 * LANES)
        signal_correlate_some(reference, x + i, n, 4, products + i, energies + i);
    if (i + 2 * LANES < lags)
        signal_correlate_some(reference, x + i, n, 3, products + i, energies + i);
    else if (i + LANES < lags)
        signal_correlate_some(reference, x + i, n, 2, products + i, energies + i);
    else if (i < lags)
        signal_correlate_some(reference, x + i, n, 1, products + i, energies + i);
}

static float signal_peak(const float *x, int n) {
    vec peak = vset(0);
    int i = 0;
    for (; i + 4 * LANES <= n; i += 4 * LANES) {
        const vec a = vload(x + i), b = vload(x + i + LANES), c = vload(x + i + 2 * LANES),
                  d = vload(x + i + 3 * LANES);
        peak = vmax(peak, vmax(vmax(vmax(a, b), vmax(c, d)), -vmin(vmin(a, b), vmin(c, d))));
    }
    for (; i < n; i += LANES) {
        const vec sample = vfirst(n - i, vload(x + i));
        peak = vmax(peak, vmax(sample, -sample));
    }
    return vlargest(peak);
}

static void signal_convolve(const float *x, const float *taps, int tap_count, int n, float *out) {
    int i = 0;
    for (; i + 4 * LANES <= n; i += 4 * LANES) {
        vec sums[4] = {vset(0), vset(0), vset(0), vset(0)};
        for (int j = 0; j < tap_count; j++)
            for (int k = 0; k < 4; k++)
                sums[k] = vfma(vset(taps[j]), vload(x + i + j + k * LANES), sums[k]);
        for (int k = 0; k < 4; k++)
            vstore(out + i + k * LANES, sums[k]);
    }
    for (; i < n; i += LANES) {
        vec sum = vset(0);
        for (int j = 0; j < tap_count; j++)
            sum = vfma(vset(taps[j]), vload(x + i + j), sum);
        vstore(out + i, sum);
    }
}

static void signal_resample(const float *x, const float *table, pyrt_line position, pyrt_line gain, int n,
                            float *out) {
    for (int first = 0; first < n; first += LANES) {
        const vec index = vmin(vramp() + vset((float)first), vset((float)(n - 1)));
        int at[LANES];
        vstore_whole(at, vfma(vfma(index, vset(position.step), vset(position.first)), vset(PYRT_SINC_PHASES),
                              vset(0.5f)));
        vec rows[LANES] = {0};
        UNROLLED
        for (int row = 0; row < LANES; row++) {
            const float *samples = x + (unsigned)at[row] / PYRT_SINC_PHASES,
                        *taps = table + (unsigned)at[row] % PYRT_SINC_PHASES * PYRT_SINC_TAPS;
            for (int j = 0; j < PYRT_SINC_TAPS; j += LANES)
                rows[row] = vfma(vload(samples + j), vload(taps + j), rows[row]);
        }
        const vec level = vfma(index, vset(gain.step), vset(gain.first));
        vstore_first(out + first, vfma(level, vsums(rows), vload(out + first)), n - first);
    }
}

static void signal_interpolate(const float *x, int count, pyrt_line position, int n, float *out) {
    for (int i = 0; i < n; i += LANES) {
        vec at = vfma(vramp() + vset((float)i), vset(position.step), vset(position.first)), four[4];
        at = vmin(vmax(at, vset(1)), vset((float)count - 2.001f));
        int whole[LANES];
        const vec u = at - vstore_whole(whole, at);
        vload_fours(x - 1, whole, four);
        const vec a = four[0], b = four[1], c = four[2], d = four[3], cubic = vfma(vset(3), b - c, d - a);
        const vec square = (a - b) + (c - b) - cubic;
        vstore(out + i, vfma(vset(0.5f) * u, vfma(u, vfma(u, cubic, square), c - a), b));
    }
}

static void signal_smooth(const float *x, int hole, int n, float *out) {
    for (const float *end = x + n; x < end; x += LANES, out += LANES) {
        const vec inner = vload(x - hole) + vload(x + hole),
                  outer = vload(x - 2 * hole) + vload(x + 2 * hole);
        vstore(out, vfma(vset(0.375f), vload(x), vfma(vset(0.25f), inner, vset(0.0625f) * outer)));
    }
}

static void signal_weighted_sum(float *const *x, const float *gains, int count, int n, float *out) {
    int i = 0;
    for (; i + 4 * LANES <= n; i += 4 * LANES) {
        vec sums[4] = {vset(0), vset(0), vset(0), vset(0)};
        for (int run = 0; run < count; run++)
            for (int k = 0; k < 4; k++)
                sums[k] = vfma(vset(gains[run]), vload(x[run] + i + k * LANES), sums[k]);
        for (int k = 0; k < 4; k++)
            vstore(out + i + k * LANES, sums[k]);
    }
    for (; i < n; i += LANES) {
        vec sum = vset(0);
        for (int run = 0; run < count; run++)
            sum = vfma(vset(gains[run]), vload(x[run] + i), sum);
        vstore_first(out + i, sum, n - i);
    }
}

static pyrt_lattice_sums signal_lattice(double *forward, double *backward, double reflection, int n) {
    pyrt_lattice_sums sums = {0};
    int i = 0;
#if LANES > 1
    typedef double doubles __attribute__((vector_size(sizeof(vec)), aligned(sizeof(double))));
    doubles product = {0}, energy = {0};
    for (; i + LANES / 2 <= n; i += LANES / 2) {
        const doubles later = *(doubles *)(forward + i + 1) - reflection * *(doubles *)(backward + i + 1);
        const doubles earlier = *(doubles *)(backward + i) - reflection * *(doubles *)(forward + i);
        *(doubles *)(forward + i) = later;
        *(doubles *)(backward + i) = earlier;
        product += later * earlier;
        energy += later * later + earlier * earlier;
    }
    for (int lane = 0; lane < LANES / 2; lane++) {
        sums.product += product[lane];
        sums.energy += energy[lane];
    }
#endif
    for (; i < n; i++) {
        backward[i] -= reflection * forward[i];
        forward[i] = forward[i + 1] - reflection * backward[i + 1];
        sums.product += forward[i] * backward[i];
        sums.energy += forward[i] * forward[i] + backward[i] * backward[i];
    }
    return sums;
}

static void signal_window(const float *x, const float *window, float pre_emphasis, int n, float *out) {
    const vec emphasis = vset(pre_emphasis);
    int i = 0;
    for (; pre_emphasis && i + LANES <= n; i += LANES)
        vstore(out + i, vfnma(emphasis, vload(x + i - 1), vload(x + i)) * vload(window + i));
    for (; i + LANES <= n; i += LANES)
        vstore(out + i, vload(x + i) * vload(window + i));
    if (i < n) {
        const vec before = pre_emphasis ? vload(x + i - 1) : emphasis;
        vstore_first(out + i, vfnma(emphasis, before, vload(x + i)) * vload(window + i), n - i);
    }
}

VEC_INLINE vec signal_safe(vec x) {
    return vif_less(vmax(x, -x), vset(INFINITY),
                    vmin(vmax(x, vset(-PYRT_MAX_SAMPLE)), vset(PYRT_MAX_SAMPLE)));
}

static void signal_take(const float *x, size_t stride, int n, float *out) {
    int i = 0;
    for (; stride == 1 && i + LANES <= n; i += LANES)
        vstore(out + i, signal_safe(vload(x + i)));
    /* The last sample may have no partner. */
    for (; stride == 2 && i + LANES < n; i += LANES) {
        vec even, odd;
        vload_pairs(x + 2 * i, &even, &odd);
        vstore(out + i, signal_safe(even));
    }
    for (; i < n; i++)
        out[i] = pyrt_safe_sample(x[(size_t)i * stride]);
}

static void signal_overlap_add(const float *x, const float *rest, const float *window, int n, float *sum) {
    int i = 0;
    for (; i + LANES <= n; i += LANES)
        vstore(sum + i,
               vload(sum + i) + vload(window + i) * (vload(window + i) * vload(x + i) - vload(rest + i)));
    for (; i < n; i++)
        sum[i] += window[i] * (window[i] * x[i] - rest[i]);
}

static void signal_mix(const float *const x[3], const float gains[3], int n, float *out) {
    const float *first = x[0], *second = x[1], *third = x[2];
    const vec a = vset(gains[0]), b = vset(gains[1]), c = vset(gains[2]);
    int i = 0;
    for (; i + LANES <= n; i += LANES)
        vstore(out + i, vfma(a, vload(first + i), vfma(b, vload(second + i), c * vload(third + i))));
    if (i < n)
        vstore_first(out + i, vfma(a, vload(first + i), vfma(b, vload(second + i), c * vload(third + i))),
                     n - i);
}

static const struct pyrt_signal_kernels SIGNAL_KERNELS = {signal_peak,
                                                          signal_energy,
                                                          signal_cell_energy,
                                                          signal_cell_gain,

                                                          signal_lagged_products,
                                                          signal_compare,
                                                          signal_decimate,
                                                          signal_correlate,
                                                          signal_convolve,
                                                          signal_resample,
                                                          signal_interpolate,
                                                          signal_smooth,
                                                          signal_weighted_sum,
                                                          signal_lattice,
                                                          signal_window,
                                                          signal_take,
                                                          signal_overlap_add,
                                                          signal_mix};
