#include "kernels/partial.h"
#include "kernels/simd_math.h"
#include "kernels/simd_shuffle.h"
#include <math.h>

enum { PARTIAL_UNROLLED_BINS = LANES > 1 ? 2 * LANES : 1, PARTIAL_PASSES = 4 };

_Static_assert((int)PARTIAL_UNROLLED_BINS <= (int)PYRT_SLACK,
               "the bins beyond the last partial must lie within the slack");

static int partial_turns(const float *power, int from, int to, int *bins) {
    int count = 0;
    unsigned rose = 1;
    for (int i = from; i < to; i += LANES) {
        const int left = pyrt_min(to - 1 - i, LANES);
        const unsigned rises = vless_bits(vload(power + i), vload(power + i + 1)) & ((1u << left) - 1);
        const unsigned turns = rises ^ (rises << 1 | rose);
        rose = rises >> (LANES - 1);
        UNROLLED
        for (int lane = 0; lane < LANES; lane++) {
            bins[count] = i + lane;
            count += (int)(turns >> lane & 1);
        }
    }
    return count;
}

VEC_INLINE void partial_add_moments(const float *re, const float *im, int i, int n, vec sums[6]) {
    const vec x = vfirst(n - i, vload(re + i)), y = vfirst(n - i, vload(im + i));
    const vec power = vfma(x, x, y * y), distance = vramp() + vset((float)i);
    sums[0] += x;
    sums[1] += y;
    sums[2] += power;
    sums[3] = vfma(distance, x, sums[3]);
    sums[4] = vfma(distance, y, sums[4]);
    sums[5] = vfma(distance, power, sums[5]);
}

static void partial_moments(const float *re, const float *im, const int *edges, int count, float power_weight,
                            float *energy, float *moment) {
    for (int first = 0; first < count; first += LANES) {
        vec squares[6][LANES];
        for (int row = 0; row < LANES; row++) {
            const int partial = pyrt_min(first + row, count - 1), from = edges[partial],
                      n = edges[partial + 1] - from;
            vec sums[6] = {0};
            UNROLLED
            for (int i = 0; i < PARTIAL_UNROLLED_BINS; i += LANES)
                partial_add_moments(re + from, im + from, i, n, sums);
            for (int i = PARTIAL_UNROLLED_BINS; i < n; i += LANES)
                partial_add_moments(re + from, im + from, i, n, sums);
            UNROLLED
            for (int k = 0; k < 6; k++)
                squares[k][row] = sums[k];
        }
        const vec x = vsums(squares[0]), y = vsums(squares[1]);
        vstore(energy + first,
               vload(energy + first) + x * x + y * y + vset(power_weight) * vsums(squares[2]));
        vstore(moment + first, vload(moment + first) + x * vsums(squares[3]) + y * vsums(squares[4]) +
                                   vset(power_weight) * vsums(squares[5]));
    }
}

VEC_INLINE void partial_add_phasors(const float *re, const float *im, const float *weights,
                                    const float *power, int i, int end, vec sums[4]) {
    const vec weight = vfirst(end - i, vload(weights + i)), bin_power = vfirst(end - i, vload(power + i));
    sums[0] = vfma(weight, vload(re + i), sums[0]);
    sums[1] = vfma(weight, vload(im + i), sums[1]);
    sums[2] += bin_power;
    sums[3] += bin_power - weight;
}

static void partial_mean_phasors(const float *re, const float *im, const float *weights, const float *power,
                                 const int *edges, int count, float *out_re, float *out_im,
                                 float *magnitude) {
    for (int first = 0; first < count; first += LANES) {
        vec squares[4][LANES];
        for (int row = 0; row < LANES; row++) {
            const int partial = pyrt_min(first + row, count - 1), from = edges[partial],
                      end = edges[partial + 1];
            vec sums[4] = {0};
            UNROLLED
            for (int i = 0; i < PARTIAL_UNROLLED_BINS; i += LANES)
                partial_add_phasors(re, im, weights, power, from + i, end, sums);
            for (int i = from + PARTIAL_UNROLLED_BINS; i < end; i += LANES)
                partial_add_phasors(re, im, weights, power, i, end, sums);
            UNROLLED
            for (int k = 0; k < 4; k++)
                squares[k][row] = sums[k];
        }
        vec x = vsums(squares[0]) + vmax(vsums(squares[3]), vset(0)), y = vsums(squares[1]);
        /* The sum is scaled first, so that its squares stay in range. A sum of zero gives 1. */
        const vec largest = vmax(vmax(x, -x), vmax(y, -y)), tiny = vset(1e-36f);
        x = x / vmax(largest, tiny) + vif_less(largest, tiny, vset(2));
        y = y / vmax(largest, tiny);
        const vec length = vsqrt(vfma(x, x, y * y));
        vstore(out_re + first, x / length);
        vstore(out_im + first, y / length);
        vstore(magnitude + first, vsqrt(vsums(squares[2])));
    }
}

static void partial_spread(const float *re, const float *im, const int *edges, int count, float *out_re,
                           float *out_im) {
    for (int partial = 0; partial < count; partial++) {
        const int from = edges[partial], end = edges[partial + 1];
        const vec x = vset(re[partial]), y = vset(im[partial]);
        UNROLLED
        for (int i = 0; i < PARTIAL_UNROLLED_BINS; i += LANES) {
            vstore(out_re + from + i, x);
            vstore(out_im + from + i, y);
        }
        for (int i = from + PARTIAL_UNROLLED_BINS; i < end; i += LANES) {
            vstore(out_re + i, x);
            vstore(out_im + i, y);
        }
    }
}

/* Output i of n + 2 comes from the bins i - 2 to i, as far as they are among the first n. */
VEC_INLINE void partial_move_some(const float *re, const float *im, int i, int n, const vec taps[3],
                                  cvec phasor, float *out_re, float *out_im) {
    cvec sum = {vset(0), vset(0)};
    UNROLLED
    for (int back = 0; back < 3; back++) {
        const vec bin = vramp() + vset((float)(i - back));
        const vec weight = vif_less(vset(-1), bin, vif_less(bin, vset((float)n), taps[back]));
        sum = (cvec){vfma(weight, vload(re + i - back), sum.re), vfma(weight, vload(im + i - back), sum.im)};
    }
    sum = cvec_mul(sum, phasor);
    vstore(out_re + i, vload(out_re + i) + sum.re);
    vstore(out_im + i, vload(out_im + i) + sum.im);
}

/* Neighbours go in different passes, since a load that overlaps a recent store has to wait for it. */
static void partial_move(const float *re, const float *im, const int *edges, int count, const float *shifts,
                         const float *phasor_re, const float *phasor_im, int end, float *out_re,
                         float *out_im) {
    for (int pass = 0; pass < PARTIAL_PASSES; pass++)
        for (int partial = pass; partial < count; partial += PARTIAL_PASSES) {
            const float rounded = (shifts[partial] + 12582912.0f) - 12582912.0f,
                        fraction = shifts[partial] - rounded;
            const int from = edges[partial], whole = (int)rounded,
                      n = pyrt_min(edges[partial + 1], end - whole) - from;
            if (n <= 0)
                continue;
            const vec taps[3] = {vset(fraction * (fraction - 1) / 2), vset(1 - fraction * fraction),
                                 vset(fraction * (fraction + 1) / 2)};
            const cvec phasor = {vset(phasor_re[partial]), vset(phasor_im[partial])};
            float *to_re = out_re + from + whole - 1, *to_im = out_im + from + whole - 1;
            UNROLLED
            for (int i = 0; i < PARTIAL_UNROLLED_BINS; i += LANES)
                partial_move_some(re + from, im + from, i, n, taps, phasor, to_re, to_im);
            for (int i = PARTIAL_UNROLLED_BINS; i < n + 2; i += LANES)
                partial_move_some(re + from, im + from, i, n, taps, phasor, to_re, to_im);
        }
}

static const struct pyrt_partial_kernels PARTIAL_KERNELS = {
    partial_turns, partial_moments, partial_mean_phasors, partial_spread, partial_move};
