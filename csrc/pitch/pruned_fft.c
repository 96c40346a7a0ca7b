#include "pitch/pruned_fft.h"
#include "dsp/history.h"
#include "kernels/signal.h"
#include "pitch/tuning.h"
#include <math.h>

enum { MIN_SIZE = 256, MIN_STEP = 4 }; /* with a step of 2, the filter costs more than it saves */
/* The filter is a Kaiser window of so many steps on each side. Its main lobe ends at 3/4 of the new rate. */
enum { HALF_FILTER_STEPS = 3 };
static const double FILTER_BETA = 13.5;

static double bessel_i0(double x) {
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-9 * sum; k++)
        sum += term *= x * x * (0.25 / (k * k));
    return sum;
}

/* With its peak at index 0, and lowered so that it ends at zero. */
static float *take_kaiser(pyrt_arena *arena, int half_length, double beta, double peak) {
    float *window = pyrt_history_take(arena, half_length, half_length);
    const double scale = peak / (bessel_i0(beta) - 1);
    for (int i = 0; window && i < half_length; i++) {
        const double u = (double)i / half_length;
        window[i] = window[-i] = (float)(scale * (bessel_i0(beta * sqrt(1 - u * u)) - 1));
    }
    return window;
}

static int half_filter(const pyrt_pruning *pruning) { return HALF_FILTER_STEPS * pruning->step; }

static void design(pyrt_pruned_fft *self, pyrt_arena *arena, pyrt_pruning *pruning) {
    const int half = half_filter(pruning), size = self->size;
    pruning->taps = take_kaiser(arena, half, FILTER_BETA, 1);
    pruning->gains = PYRT_TAKE(arena, float, pruning->size / 4 + 1);
    if (arena->failed)
        return;
    pyrt_history_clear(self->samples, 0, size);
    for (int i = -half; i < half; i++)
        self->samples[i & (size - 1)] = pruning->taps[i];
    pyrt_fft_forward(self->fft, size, self->samples, self->re, self->im);
    for (int i = 0; i <= pruning->size / 4; i++)
        pruning->gains[i] = (float)pruning->step / self->re[i];
}

static void plan(pyrt_pruned_fft *self, pyrt_arena *arena, int size) {
    self->size = size;
    self->pruning_count = 0;
    for (int step = 1; size / step >= MIN_SIZE && self->pruning_count < PYRT_MAX_PRUNINGS;
         step = pyrt_max(2 * step, MIN_STEP)) {
        pyrt_pruning *pruning = self->prunings + self->pruning_count++;
        *pruning = (pyrt_pruning){.step = step, .size = size / step};
        if (step > 1)
            design(self, arena, pruning);
    }
}

void pyrt_pruned_fft_init(pyrt_pruned_fft *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                          int half_window, int size) {
    *self = (pyrt_pruned_fft){.kernels = kernels,
                              .fft = pyrt_fft_create(arena, kernels, size),
                              .half_window = half_window,
                              /* This keeps the powers of the loudest input in range. */
                              .window = take_kaiser(arena, half_window, KAISER_BETA, 1.0 / size),
                              .samples = PYRT_TAKE(arena, float, size),
                              .re = PYRT_TAKE(arena, float, size / 2 + 1),
                              .im = PYRT_TAKE(arena, float, size / 2 + 1)};
    plan(self, arena, size);
    const int room = half_window + pyrt_pruned_fft_margin(self);
    self->windowed = pyrt_history_take(arena, room, room);
}

void pyrt_pruned_fft_init_shorter(pyrt_pruned_fft *self, pyrt_arena *arena, const pyrt_pruned_fft *longer,
                                  int size) {
    *self = *longer;
    plan(self, arena, size);
}

int pyrt_pruned_fft_margin(const pyrt_pruned_fft *self) {
    return 2 * half_filter(self->prunings + self->pruning_count - 1);
}

/* The shortest transform that is right up to this index. */
static const pyrt_pruning *pruning_for(const pyrt_pruned_fft *self, int reach) {
    int i = self->pruning_count - 1;
    while (i && reach > self->prunings[i].size / 4)
        i--;
    return self->prunings + i;
}

/* out[i] is made from the values about x[i * step]. */
static void decimate(const pyrt_pruned_fft *self, const pyrt_pruning *pruning, const float *x, int n,
                     float *out) {
    const int half = half_filter(pruning);
    self->kernels->signal->decimate(x - half, pruning->taps - half, 2 * half, pruning->step, n, out);
}

/* Write n of the transform's samples, from the one at `from` on. */
static void take_samples(const pyrt_pruned_fft *self, const pyrt_pruning *pruning, const float *x, int from,
                         int n, float *out) {
    if (pruning->step == 1)
        self->kernels->signal->window(x + from, self->window + from, 0, n, out);
    else
        decimate(self, pruning, self->windowed + from * pruning->step, n, out);
}

int pyrt_pruned_fft_forward(pyrt_pruned_fft *self, const float *x, int bins, float *re, float *im) {
    const struct pyrt_signal_kernels *signal = self->kernels->signal;
    const pyrt_pruning *pruning = pruning_for(self, bins);
    const int size = pruning->size, half_window = self->half_window;
    const int half = pruning->step == 1 ? half_window : (half_window + half_filter(pruning)) / pruning->step;
    const int wrapped = pyrt_max(2 * half - size, 0), after = half - wrapped;
    float *restrict samples = self->samples;
    if (pruning->step > 1)
        signal->window(x - half_window, self->window - half_window, 0, 2 * half_window,
                       self->windowed - half_window);
    take_samples(self, pruning, x, 0, after, samples);
    pyrt_history_clear(samples + after, 0, size - half - after);
    take_samples(self, pruning, x, -half, half, samples + size - half);
    take_samples(self, pruning, x, after, wrapped, self->re);
    for (int i = 0; i < wrapped; i++)
        samples[after + i] += self->re[i];
    pyrt_fft_forward(self->fft, size, samples, re, im);
    if (pruning->step == 1)
        return size / 2 + 1;
    signal->window(re, pruning->gains, 0, size / 4, re);
    signal->window(im, pruning->gains, 0, size / 4, im);
    return size / 4;
}

/* A real signal's bins are mirrored at both ends: the real parts with a `sign` of 1, the imaginary with -1.
 */
static void decimate_bins(const pyrt_pruned_fft *self, const pyrt_pruning *pruning, float *x, int filled,
                          float sign, float *out) {
    const int half = half_filter(pruning), last = self->size / 2, bins = pruning->size / 2 + 1;
    const int n = pyrt_min((filled + half - 1) / pruning->step + 1, bins);
    pyrt_history_clear(x + filled, 0, pyrt_min(2 * half, last + 1 - filled));
    for (int i = 1; i <= half; i++)
        x[-i] = sign * x[i];
    for (int i = 1; filled + 2 * half > last && i <= half; i++)
        x[last + i] = sign * x[last - i];
    decimate(self, pruning, x, n, out);
    pyrt_history_clear(out + n, 0, bins - n);
}

void pyrt_pruned_fft_inverse(pyrt_pruned_fft *self, float *re, float *im, int filled, int from, int to,
                             float *out) {
    PYRT_ASSERT(pyrt_max(-from, to) < pyrt_min(self->half_window, self->size - self->half_window));
    PYRT_ASSERT(filled <= self->size / 2 + 1);
    const pyrt_pruning *pruning = pruning_for(self, pyrt_max(-from, to));
    const int size = pruning->size, middle = pyrt_clamp(0, from, to);
    if (pruning->step == 1) {
        pyrt_history_clear(re + filled, 0, size / 2 + 1 - filled);
        pyrt_history_clear(im + filled, 0, size / 2 + 1 - filled);
        pyrt_fft_inverse(self->fft, size, re, im, self->samples);
    } else {
        decimate_bins(self, pruning, re, filled, 1, self->re);
        decimate_bins(self, pruning, im, filled, -1, self->im);
        pyrt_fft_inverse(self->fft, size, self->re, self->im, self->samples);
    }
    const float *samples = self->samples, *window = self->window, *gains = pruning->gains,
                scale = (float)self->size;
    float *restrict y = out;
    for (int i = from; i < middle; i++)
        y[i - from] = samples[size + i] * (gains ? gains[-i] : 1) / (scale * window[i]);
    for (int i = middle; i < to; i++)
        y[i - from] = samples[i] * (gains ? gains[i] : 1) / (scale * window[i]);
}
