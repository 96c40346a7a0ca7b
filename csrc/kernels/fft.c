/* Plans the FFT of each size: its passes and their tables. fft_plan.h explains the method. */
#include "kernels/fft.h"
#include "kernels/fft_plan.h"
#include <math.h>

struct pyrt_fft {
    const pyrt_kernels *kernels;
    int max_size;
    pyrt_fft_plan plans[25]; /* by log2(size) */
};

/* cos(2 pi k / size) for k from 0 to size / 4, from which every table is copied. */
typedef struct {
    float *cosine;
    int log_size;
} quarter_wave;

static int log2_of(int power_of_two) { return __builtin_ctz((unsigned)power_of_two); }

/* exp(-2 pi i k / n), for 0 <= k < n. */
static inline void twiddle(quarter_wave wave, int k, int n, float *re, float *im) {
    int quarter = 1 << (wave.log_size - 2);
    int at = k << (wave.log_size - log2_of(n));
    int quadrant = at >> (wave.log_size - 2), within = at & (quarter - 1);
    float c = wave.cosine[within], s = wave.cosine[quarter - within];
    float sign = quadrant & 2 ? -1.0f : 1.0f;
    *re = sign * (quadrant & 1 ? -s : c);
    *im = sign * (quadrant & 1 ? -c : -s);
}

/* Radix 8 wherever it fits, since each pass costs a trip through memory. */
static void choose_radices(pyrt_fft_plan *plan) {
    int bits = log2_of(plan->rows);
    plan->passes = (bits + 2) / 3;
    int eights = bits - 2 * plan->passes;
    for (int pass = 0; pass < plan->passes; pass++)
        plan->radix[pass] = pass < eights ? 8 : 4;
}

static void fill_first_rows(const pyrt_fft_plan *plan, int *first_row) {
    for (int i = 0; i < plan->rows / plan->radix[0]; i++) {
        int digits = i, row = 0;
        for (int pass = plan->passes - 1; pass > 0; pass--) {
            row = row * plan->radix[pass] + (digits & (plan->radix[pass] - 1));
            digits >>= log2_of(plan->radix[pass]);
        }
        first_row[i] = row * plan->radix[0];
    }
}

static void fill_pass_twiddles(const pyrt_fft_plan *plan, quarter_wave wave, float *to) {
    for (int pass = 1, span = plan->radix[0]; pass < plan->passes; span *= plan->radix[pass++])
        for (int k = 0; k < span; k++)
            for (int j = 1; j < plan->radix[pass]; j++, to += 2)
                twiddle(wave, j * k, span * plan->radix[pass], to, to + 1);
}

static void fill_lane_twiddles(const pyrt_fft_plan *plan, quarter_wave wave, float *to) {
    int lanes = plan->kernels->lanes;
    for (int k = 0; k < plan->rows; k += lanes)
        for (int j = 1; j < lanes; j++, to += 2 * lanes)
            for (int lane = 0; lane < lanes; lane++)
                twiddle(wave, j * (k + lane), plan->size / 2, to + lane, to + lanes + lane);
}

static void fill_real_twiddles(const pyrt_fft_plan *plan, quarter_wave wave, float *to) {
    int lanes = plan->kernels->lanes;
    for (int k = 1; k <= plan->size / 4; k += lanes, to += 2 * lanes)
        for (int lane = 0; lane < lanes; lane++)
            twiddle(wave, k + lane, plan->size, to + lane, to + lanes + lane);
}

static bool make_plan(pyrt_fft_plan *plan, pyrt_arena *arena, const struct pyrt_fft_kernels *kernels,
                      int size, quarter_wave wave, float *work) {
    if (size / 2 < kernels->lanes * kernels->lanes)
        kernels = pyrt_kernels_find("plain", NULL)->fft;
    *plan =
        (pyrt_fft_plan){.kernels = kernels, .size = size, .rows = size / 2 / kernels->lanes, .work = work};
    choose_radices(plan);
    int *first_row = PYRT_TAKE(arena, int, plan->rows / plan->radix[0]);
    float *pass_twiddles = PYRT_TAKE(arena, float, 2 * plan->rows);
    float *lane_twiddles = PYRT_TAKE(arena, float, size - 2 * plan->rows);
    float *real_twiddles = PYRT_TAKE(arena, float, size / 2);
    if (!first_row || !pass_twiddles || !lane_twiddles || !real_twiddles)
        return false;
    fill_first_rows(plan, first_row);
    fill_pass_twiddles(plan, wave, pass_twiddles);
    fill_lane_twiddles(plan, wave, lane_twiddles);
    fill_real_twiddles(plan, wave, real_twiddles);
    plan->first_row = first_row;
    plan->pass_twiddles = pass_twiddles;
    plan->lane_twiddles = lane_twiddles;
    plan->real_twiddles = real_twiddles;
    return true;
}

pyrt_fft *pyrt_fft_create(pyrt_arena *arena, const pyrt_kernels *kernels, int max_size) {
    max_size = pyrt_next_pow2(pyrt_clamp(max_size, PYRT_FFT_MIN_SIZE, PYRT_FFT_MAX_SIZE));
    if (arena->fft && arena->fft->kernels == kernels && arena->fft->max_size >= max_size)
        return arena->fft;
    pyrt_fft *self = PYRT_TAKE(arena, pyrt_fft, 1);
    float *work = PYRT_TAKE(arena, float, max_size);
    float *cosine = PYRT_TAKE(arena, float, max_size / 4 + 1);
    if (!self || !work || !cosine)
        return NULL;
    quarter_wave wave = {cosine, log2_of(max_size)};
    for (int k = 0; k <= max_size / 4; k++)
        wave.cosine[max_size / 4 - k] = (float)sin(2 * PYRT_PI * k / max_size);
    for (int size = PYRT_FFT_MIN_SIZE; size <= max_size; size *= 2)
        if (!make_plan(&self->plans[log2_of(size)], arena, kernels->fft, size, wave, work))
            return NULL;
    self->kernels = kernels;
    self->max_size = max_size;
    return arena->fft = self;
}

static const pyrt_fft_plan *plan_for(const pyrt_fft *self, int size) {
    PYRT_ASSERT(size >= PYRT_FFT_MIN_SIZE && size <= PYRT_FFT_MAX_SIZE);
    const pyrt_fft_plan *plan = &self->plans[log2_of(size)];
    PYRT_ASSERT(plan->size == size); /* a power of two, up to max_size */
    return plan;
}

void pyrt_fft_forward(pyrt_fft *self, int size, const float *in, float *re, float *im) {
    const pyrt_fft_plan *plan = plan_for(self, size);
    plan->kernels->forward(plan, in, re, im);
}

void pyrt_fft_inverse(pyrt_fft *self, int size, const float *re, const float *im, float *out) {
    const pyrt_fft_plan *plan = plan_for(self, size);
    plan->kernels->inverse(plan, re, im, out);
}
