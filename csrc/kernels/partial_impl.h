#include "kernels/partial.h"
#include "kernels/simd_math.h"
#include "kernels/simd_shuffle.h"
#include <math.h>

enum { PARTIAL_UNROLLED_BINS = LANES > 1 ? 2 * LANES : 1, PARTIAL_PASSES = 4, PARTIAL_BATCH = 256 };

_Static_assert((int)PARTIAL_UNROLLED_BINS <= (int)PYRT_SLACK,
               "the bins beyond the last partial must lie within the slack");

/* For each four bits, the places of those that are set, and how many they are. */
typedef int partial_places __attribute__((vector_size(4 * sizeof(int))));
static const partial_places PARTIAL_PLACES[16] = {
    {0}, {0},    {1},    {0, 1},    {2},    {0, 2},    {1, 2},    {0, 1, 2},
    {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
static const int PARTIAL_PLACE_COUNTS[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};

static int partial_turns(const float *power, int from, int to, int *bins) {
    int *next = bins;
    unsigned rose = 1;
    for (int i = from; i < to; i += LANES) {
        unsigned rises = vless_bits(vload(power + i), vload(power + i + 1));
        if (i + LANES >= to)
            rises &= (1u << (to - 1 - i)) - 1;
        const unsigned turns = (rises ^ (rises << 1 | rose)) & ((1u << LANES) - 1);
        rose = rises >> (LANES - 1);
        UNROLLED
        for (int lane = 0; lane < LANES; lane += 4) {
            const partial_places found = PARTIAL_PLACES[turns >> lane & 15] + (i + lane);
            memcpy(next, &found, sizeof found);
            next += PARTIAL_PLACE_COUNTS[turns >> lane & 15];
        }
    }
    return (int)(next - bins);
}

/* The widths of LANES partials, which are 0 beyond the last. */
VEC_INLINE void partial_widths(const int *edges, int left, float widths[LANES]) {
    for (int row = 0; row < LANES; row++)
        widths[row] = (float)(edges[row + 1] - edges[row]);
    vstore(widths, vfirst(left, vload(widths)));
}

/* The distance of some bins from their partial's end, and 0 for those beyond it. */
VEC_INLINE vec partial_distance(float width, int i) {
    return vmax(vset(width) - (vramp() + vset((float)i)), vset(0));
}

VEC_INLINE void partial_add_moments(const float *re, const float *im, int i, float width, vec sums[4]) {
    const vec distance = partial_distance(width, i), inside = vmin(distance, vset(1));
    const vec x = vload(re + i), y = vload(im + i);
    sums[0] = vfma(inside, x, sums[0]);
    sums[1] = vfma(inside, y, sums[1]);
    sums[2] = vfma(distance, x, sums[2]);
    sums[3] = vfma(distance, y, sums[3]);
}

static void partial_moments(const float *re, const float *im, const int *edges, int count, float *energy,
                            float *moment) {
    for (int first = 0; first < count; first += LANES) {
        vec squares[4][LANES];
        float widths[LANES];
        partial_widths(edges + first, count - first, widths);
        UNROLLED
        for (int row = 0; row < LANES; row++) {
            const int from = edges[pyrt_min(first + row, count)];
            vec sums[4] = {0};
            UNROLLED
            for (int i = 0; i < PARTIAL_UNROLLED_BINS; i += LANES)
                partial_add_moments(re + from, im + from, i, widths[row], sums);
            for (int i = PARTIAL_UNROLLED_BINS; (float)i < widths[row]; i += LANES)
                partial_add_moments(re + from, im + from, i, widths[row], sums);
            UNROLLED
            for (int k = 0; k < 4; k++)
                squares[k][row] = sums[k];
        }
        const vec x = vsums(squares[0]), y = vsums(squares[1]);
        vstore(energy + first, vload(energy + first) + x * x + y * y);
        vstore(moment + first, vload(moment + first) + x * vsums(squares[2]) + y * vsums(squares[3]));
    }
}

VEC_INLINE void partial_add_phasors(const float *re, const float *im, const float *weights,
                                    const float *power, int i, float width, vec sums[5]) {
    const vec distance = partial_distance(width, i), inside = vmin(distance, vset(1));
    const vec weight = inside * vload(weights + i), bin_power = inside * vload(power + i);
    sums[0] = vfma(weight, vload(re + i), sums[0]);
    sums[1] = vfma(weight, vload(im + i), sums[1]);
    sums[2] += bin_power;
    sums[3] = vfma(distance, bin_power, sums[3]);
    sums[4] += bin_power - weight;
}

VEC_INLINE void partial_find_phasors(const float *re, const float *im, const float *weights,
                                     const float *power, const int *edges, int count, float *out_re,
                                     float *out_im, float *energy, float *moment, bool weights_differ) {
    for (int first = 0; first < count; first += LANES) {
        vec squares[5][LANES];
        float widths[LANES];
        partial_widths(edges + first, count - first, widths);
        UNROLLED
        for (int row = 0; row < LANES; row++) {
            const int from = edges[pyrt_min(first + row, count)];
            vec sums[5] = {0};
            UNROLLED
            for (int i = 0; i < PARTIAL_UNROLLED_BINS; i += LANES)
                partial_add_phasors(re + from, im + from, weights + from, power + from, i, widths[row], sums);
            for (int i = PARTIAL_UNROLLED_BINS; (float)i < widths[row]; i += LANES)
                partial_add_phasors(re + from, im + from, weights + from, power + from, i, widths[row], sums);
            UNROLLED
            for (int k = 0; k < 4 + weights_differ; k++)
                squares[k][row] = sums[k];
        }
        vec x = vsums(squares[0]), y = vsums(squares[1]);
        if (weights_differ)
            x += vmax(vsums(squares[4]), vset(0));
        /* The sum is scaled first, so that its squares stay in range. A sum of zero gives 1. */
        const vec largest = vmax(vmax(x, -x), vmax(y, -y)), tiny = vset(1e-36f);
        x = x / vmax(largest, tiny) + vif_less(largest, tiny, vset(2));
        y = y / vmax(largest, tiny);
        const vec length = vsqrt(vfma(x, x, y * y));
        vstore(out_re + first, x / length);
        vstore(out_im + first, y / length);
        vstore(energy + first, vsums(squares[2]));
        vstore(moment + first, vsums(squares[3]));
    }
}

static void partial_mean_phasors(const float *re, const float *im, const float *weights, const float *power,
                                 const int *edges, int count, float *out_re, float *out_im, float *energy,
                                 float *moment) {
    if (weights == power)
        partial_find_phasors(re, im, power, power, edges, count, out_re, out_im, energy, moment, false);
    else
        partial_find_phasors(re, im, weights, power, edges, count, out_re, out_im, energy, moment, true);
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

/* How so many partials move: to which bins, with which three taps, and how many bins of each. */
typedef struct {
    int to[PARTIAL_BATCH];
    float taps[3][PARTIAL_BATCH], width[PARTIAL_BATCH];
} partial_moves;

static void partial_plan_moves(const int *edges, int count, const float *shifts, int end,
                               partial_moves *restrict moves) {
    for (int i = 0; i < count; i++) {
        const float rounded = (shifts[i] + 12582912.0f) - 12582912.0f, fraction = shifts[i] - rounded;
        const int whole = (int)rounded;
        moves->to[i] = pyrt_min(edges[i] + whole, end) - 1;
        moves->width[i] = (float)(pyrt_min(edges[i + 1], end - whole) - edges[i]);
        moves->taps[0][i] = fraction * (fraction - 1) / 2;
        moves->taps[1][i] = 1 - fraction * fraction;
        moves->taps[2][i] = fraction * (fraction + 1) / 2;
    }
}

/* Output i of width + 2 comes from the bins i - 2 to i, as far as they belong to the partial. */
VEC_INLINE void partial_move_some(const float *re, const float *im, int i, float width, const vec taps[3],
                                  cvec phasor, float *out_re, float *out_im) {
    cvec sum = {vset(0), vset(0)};
    UNROLLED
    for (int back = 0; back < 3; back++) {
        vec bin = vramp() + vset((float)(i - back));
        if (i < back)
            bin += vif_less(bin, vset(0), vset(INFINITY));
        const vec weight = vif_less(bin, vset(width), taps[back]);
        sum = (cvec){vfma(weight, vload(re + i - back), sum.re), vfma(weight, vload(im + i - back), sum.im)};
    }
    vstore(out_re + i, vfnma(sum.im, phasor.im, vfma(sum.re, phasor.re, vload(out_re + i))));
    vstore(out_im + i, vfma(sum.im, phasor.re, vfma(sum.re, phasor.im, vload(out_im + i))));
}

/* Neighbours go in different passes, since a load that overlaps a recent store has to wait for it. */
static void partial_move(const float *re, const float *im, const int *edges, int count, const float *shifts,
                         const float *phasor_re, const float *phasor_im, int end, float *out_re,
                         float *out_im) {
    for (int first = 0; first < count; first += PARTIAL_BATCH) {
        const int batch = pyrt_min(count - first, PARTIAL_BATCH);
        partial_moves moves;
        partial_plan_moves(edges + first, batch, shifts + first, end, &moves);
        for (int pass = 0; pass < PARTIAL_PASSES; pass++)
            for (ptrdiff_t k = pass; k < batch; k += PARTIAL_PASSES) {
                const vec taps[3] = {vset(moves.taps[0][k]), vset(moves.taps[1][k]), vset(moves.taps[2][k])};
                const cvec phasor = {vset(phasor_re[first + k]), vset(phasor_im[first + k])};
                const float width = moves.width[k], *from_re = re + edges[first + k],
                            *from_im = im + edges[first + k];
                float *to_re = out_re + moves.to[k], *to_im = out_im + moves.to[k];
                UNROLLED
                for (int i = 0; i < PARTIAL_UNROLLED_BINS; i += LANES)
                    partial_move_some(from_re, from_im, i, width, taps, phasor, to_re, to_im);
                for (int i = PARTIAL_UNROLLED_BINS; (float)(i - 2) < width; i += LANES)
                    partial_move_some(from_re, from_im, i, width, taps, phasor, to_re, to_im);
            }
    }
}

static const struct pyrt_partial_kernels PARTIAL_KERNELS = {
    partial_turns, partial_moments, partial_mean_phasors, partial_spread, partial_move};
