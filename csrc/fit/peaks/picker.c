/* Each peak is taken as exp(a0 + a1 t + a2 t^2), with t in windows from the centre. Integrating by parts
   gives a1 X[k] + 2 a2 Xt[k] = 2 pi i k X[k] - Xd[k] where Xt uses the window t w(t) and Xd uses w'(t): the
   distribution derivative method (Roebel 2013, 6.1). */
#include "fit/peaks/picker.h"
#include "base/float_mode.h"
#include "base/samples.h"
#include "fit/spectra.h"
#include "fit/tuning.h"
#include "kernels/spectrum.h"
#include <complex.h>
#include <string.h>

enum { HANN, TIME_WEIGHTED, DERIVATIVE, WINDOWS };
enum { NODES = 24 }; /* of the integral that gives a peak's gain */

struct pyrt_picker {
    pyrt_arena arena;
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    int window, size;
    double sample_rate, nodes[NODES];
    float *windows[WINDOWS], *re[WINDOWS], *im[WINDOWS], *frame, *samples, *power;
    int *bins;
};

pyrt_picker *pyrt_picker_create(double sample_rate, int window, pyrt_error *error) {
    const pyrt_kernels *kernels = pyrt_kernels_find(NULL, error);
    if (!kernels || !pyrt_check_range(error, "sample_rate", sample_rate, 8000, 192000) ||
        !pyrt_check_range(error, "window", window, 64, 1 << 17))
        return NULL;
    pyrt_arena arena = {0};
    pyrt_picker *self = PYRT_TAKE(&arena, pyrt_picker, 1);
    if (!self)
        return pyrt_fail_memory(error);
    const int size = pyrt_next_pow2(3 * window), bins = size / 2 + 1;
    *self = (pyrt_picker){.kernels = kernels, .window = window, .size = size, .sample_rate = sample_rate};
    self->fft = pyrt_fft_create(&arena, kernels, size);
    for (int i = 0; i < WINDOWS; i++) {
        self->windows[i] = PYRT_TAKE(&arena, float, window);
        self->re[i] = PYRT_TAKE(&arena, float, bins);
        self->im[i] = PYRT_TAKE(&arena, float, bins);
    }
    self->frame = PYRT_TAKE(&arena, float, window);
    self->samples = PYRT_TAKE(&arena, float, size);
    self->power = PYRT_TAKE(&arena, float, bins);
    self->bins = PYRT_TAKE(&arena, int, bins);
    self->arena = arena;
    if (arena.failed) {
        pyrt_picker_destroy(self);
        return pyrt_fail_memory(error);
    }
    for (int i = 0; i < window; i++) { /* scaled so that a steady cosine's peak is its amplitude */
        const double t = (double)(i - window / 2) / window;
        const double hann = 2 * (1 + cos(2 * PYRT_PI * t)) / window;
        self->windows[HANN][i] = (float)hann;
        self->windows[TIME_WEIGHTED][i] = (float)(t * hann);
        self->windows[DERIVATIVE][i] = (float)(-4 * PYRT_PI * sin(2 * PYRT_PI * t) / window);
    }
    for (int i = 0; i < NODES; i++)
        self->nodes[i] = (1 - cos(2 * PYRT_PI * (i + 0.5) / NODES)) / NODES;
    return self;
}

void pyrt_picker_destroy(pyrt_picker *self) {
    if (self)
        pyrt_arena_free(&self->arena);
}

static void transform(pyrt_picker *self, const float *x, size_t stride, int64_t n, int64_t centre) {
    const int window = self->window, half = window / 2;
    const int64_t start = centre - half;
    const int64_t from = start > 0 ? start : 0;
    const int64_t to = start + window < n ? start + window : n;
    memset(self->frame, 0, (size_t)window * sizeof(float));
    if (from < to)
        pyrt_take_samples(self->frame + (from - start), x + (size_t)from * stride, stride, (int)(to - from));
    for (int w = 0; w < WINDOWS; w++) {
        pyrt_zero_phase_pad(self->frame, self->windows[w], window, self->size, self->samples);
        pyrt_fft_forward(self->fft, self->size, self->samples, self->re[w], self->im[w]);
    }
    self->kernels->spectrum->power(self->re[HANN], self->im[HANN], self->power, self->size / 2 + 1, false);
}

/* The normalised bandwidth between the minima on both sides (Roebel 2013, 4.3), or infinity for a side
   lobe. */
static float bandwidth_of(const pyrt_picker *self, int bin) {
    const float *power = self->power;
    int low = bin, high = bin;
    while (low > 0 && power[low - 1] < power[low])
        low--;
    while (high < self->size / 2 && power[high + 1] <= power[high])
        high++;
    if ((float)(high - low) * (float)self->window < SIDE_LOBE_BINS * (float)self->size)
        return INFINITY;
    double total = 0, first = 0, second = 0;
    for (int k = low - bin; k <= high - bin; k++) {
        total += power[bin + k];
        first += (double)k * power[bin + k];
        second += (double)k * k * power[bin + k];
    }
    return (float)(sqrt(second / total - first * first / (total * total)) / (high - low));
}

static double complex bin_of(const pyrt_picker *self, int window, int bin) {
    return self->re[window][bin] + I * self->im[window][bin];
}

static double clamp_magnitude(double x, double limit) { return fmin(fmax(x, -limit), limit); }

static pyrt_peak estimate(const pyrt_picker *self, int bin, float bandwidth) {
    PYRT_ASSERT(bin > 0 && bin < self->size / 2);
    const double step = 2 * PYRT_PI * self->window / self->size;
    const int half_width = self->size / self->window * 2 / 3;
    /* Least squares over the bins within 2/3 of an unpadded one, with frequencies counted from the peak. */
    double xx = 0, tt = 0;
    double complex xt = 0, xy = 0, ty = 0;
    for (int k = pyrt_max(-half_width, -bin); k <= pyrt_min(half_width, self->size / 2 - bin); k++) {
        const double complex x = bin_of(self, HANN, bin + k);
        const double complex t = 2 * bin_of(self, TIME_WEIGHTED, bin + k);
        const double complex y = I * (k * step) * x - bin_of(self, DERIVATIVE, bin + k);
        xx += creal(conj(x) * x);
        tt += creal(conj(t) * t);
        xt += conj(x) * t;
        xy += conj(x) * y;
        ty += conj(t) * y;
    }
    double complex a2 = (xx * ty - conj(xt) * xy) / (xx * tt - creal(conj(xt) * xt) + 1e-9 * xx * xx);
    a2 = clamp_magnitude(creal(a2), PICKER_MAX_CURVATURE_NEPERS) +
         I * clamp_magnitude(cimag(a2), PICKER_MAX_SWEEP_CYCLES * PYRT_PI);
    double complex a1 = (xy - xt * a2) / xx;
    a1 = clamp_magnitude(creal(a1), PICKER_MAX_SLOPE_NEPERS) + I * clamp_magnitude(cimag(a1), 3 * PYRT_PI);

    const double h = 1.0 / NODES, t = h / 2 - 0.5;
    double complex gain = 0;
    double complex z = cexp(t * (a1 + t * a2));
    double complex rotation = cexp(h * (a1 + (2 * t + h) * a2));
    const double complex chirp_step = cexp(2 * h * h * a2);
    for (int i = 0; i < NODES; i++, z *= rotation, rotation *= chirp_step)
        gain += self->nodes[i] * z;
    const double complex amplitude = bin_of(self, HANN, bin) / gain;
    const double hertz = (bin + cimag(a1) / step) * self->sample_rate / self->size;
    /* The widest sweep lowers a peak by less than this, so a smaller gain is a poor fit. */
    const double amp = fmin(cabs(amplitude), 2.5 * sqrt(self->power[bin]));
    return (pyrt_peak){(float)fmax(hertz, 0), (float)amp, (float)carg(amplitude), bandwidth};
}

static int pick(pyrt_picker *self, float floor, int max_peaks, pyrt_peak *peaks) {
    const int found =
        self->kernels->spectrum->peaks(self->power, 1, self->size / 2, floor * floor, self->bins);
    float threshold = 0;
    for (int i = 0; i < found; i++)
        threshold = pyrt_maxf(threshold, PICKER_POWER_RATIO * self->power[self->bins[i]]);
    int count = 0;
    for (int i = 0; i < found && count < max_peaks; i++) {
        const int bin = self->bins[i];
        const float bandwidth = self->power[bin] > threshold ? bandwidth_of(self, bin) : INFINITY;
        if (bandwidth < NOISE_BANDWIDTH)
            peaks[count++] = estimate(self, bin, bandwidth);
    }
    return count;
}

size_t pyrt_picker_find(pyrt_picker *self, const float *x, size_t stride, int64_t n, const int64_t *centres,
                        size_t frames, float floor, int max_peaks, pyrt_peak *peaks, int64_t *counts) {
    const uint64_t mode = pyrt_flush_denormals();
    size_t total = 0;
    for (size_t frame = 0; frame < frames; frame++) {
        transform(self, x, stride, n, centres[frame]);
        counts[frame] = pick(self, floor, max_peaks, peaks + total);
        total += (size_t)counts[frame];
    }
    pyrt_set_float_mode(mode);
    return total;
}
