#include "stretch/noise_synth.h"
#include "kernels/signal.h"
#include "kernels/spectrum.h"
#include "pitch/shift_step.h"
#include "stretch/tuning.h"
#include <math.h>
#include <string.h>

/* A Hann window has a mean square of 3/8. */
static float analysis_scale(int length, int size) { return 1 / sqrtf(0.375f * (float)length * (float)size); }

/* From 0 to 1: the top bits of a linear congruential generator, with Knuth's constants. */
static float uniform_random(pyrt_noise_synth *self) {
    self->random = self->random * 6364136223846793005u + 1442695040888963407u;
    return (float)(self->random >> 40) / (1 << 24);
}

void pyrt_noise_synth_init(pyrt_noise_synth *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           double sample_rate, int channels, double factor) {
    const int hop = pyrt_next_pow2((int)(sample_rate * NOISE_MIN_HOP_SECONDS)), size = 2 * hop;
    const int phasors = NOISE_PHASOR_STARTS + hop;
    *self = (pyrt_noise_synth){.kernels = kernels,
                               .channels = channels,
                               .hop = hop,
                               .hz_per_bin = (float)(sample_rate / size),
                               .smoothing = (float)fmax(1 - 1 / factor, 0)};
    self->fft = pyrt_fft_create(arena, kernels, size);
    float **buffers[] = {&self->window, &self->hann, &self->samples, &self->power, &self->gains};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        *buffers[i] = PYRT_TAKE(arena, float, size);
    self->ones = PYRT_TAKE(arena, float, 2 * NOISE_SMOOTHING_BINS + 1);
    self->phasor_re = PYRT_TAKE(arena, float, phasors);
    self->phasor_im = PYRT_TAKE(arena, float, phasors);
    float *phases = PYRT_TAKE(arena, float, phasors);
    for (int channel = 0; channel < channels; channel++) {
        self->sum[channel] = PYRT_TAKE(arena, float, size);
        self->re[channel] = PYRT_TAKE(arena, float, hop + 1);
        self->im[channel] = PYRT_TAKE(arena, float, hop + 1);
    }
    if (arena->failed)
        return;
    /* Frames are uncorrelated, so their windows' powers must sum to one. */
    for (int i = 0; i < size; i++) {
        self->window[i] = (float)sin(PYRT_PI * (i + 0.5) / size);
        self->hann[i] = self->window[i] * self->window[i] * analysis_scale(size, size);
    }
    for (int i = 0; i <= 2 * NOISE_SMOOTHING_BINS; i++)
        self->ones[i] = 1;
    for (int i = 0; i < phasors; i++) {
        phases[i] = uniform_random(self);
        self->phasor_re[i] = 1;
    }
    kernels->spectrum->rotate(self->phasor_re, self->phasor_im, phases, self->phasor_re, self->phasor_im,
                              phasors);
}

/* The window for fewer samples than a frame's. It is kept in `gains`, which are set later. */
static const float *short_window(pyrt_noise_synth *self, int length) {
    const int size = 2 * self->hop;
    const float stride = (float)size / (float)pyrt_max(length, 1), scale = sqrtf(stride);
    for (int i = 0; i < length; i++)
        self->gains[i] = scale * self->hann[(int)(((float)i + 0.5f) * stride)];
    return self->gains;
}

static void analyze(pyrt_noise_synth *self, float *const *x, int from, int length) {
    const int hop = self->hop, size = 2 * hop;
    const float *window = length < size ? short_window(self, length) : self->hann;
    memset(self->samples + length, 0, (size_t)(size - length) * sizeof(float));
    for (int channel = 0; channel < self->channels; channel++) {
        self->kernels->signal->window(x[channel] + from, window, 0, length, self->samples);
        pyrt_fft_forward(self->fft, size, self->samples, self->re[channel], self->im[channel]);
        self->kernels->spectrum->power(self->re[channel], self->im[channel], self->power, hop + 1,
                                       channel > 0);
    }
}

/* The sum of the power about a bin that has fewer neighbours than the others, scaled to their number. */
static float narrow_sum(const pyrt_noise_synth *self, int bin) {
    const int width =
        pyrt_min(pyrt_min(bin / NOISE_BINS_PER_SMOOTHING_BIN, NOISE_SMOOTHING_BINS), self->hop - bin);
    float sum = 0;
    for (int i = bin - width; i <= bin + width; i++)
        sum += self->power[i];
    return sum * (float)(2 * NOISE_SMOOTHING_BINS + 1) / (float)(2 * width + 1);
}

/* A long stretch reads the same noise for several frames, and its chance peaks would ring. These gains draw
   each bin's power towards that of its neighbours. */
static void set_smoothing_gains(pyrt_noise_synth *self, int first, float level) {
    const int hop = self->hop, width = NOISE_SMOOTHING_BINS, count = 2 * width + 1;
    const int from = pyrt_max(first, NOISE_BINS_PER_SMOOTHING_BIN * width), to = hop + 1 - width;
    const float *power = self->power, smoothing = self->smoothing;
    float *restrict gains = self->gains;
    self->kernels->signal->convolve(power + from - width, self->ones, count, to - from, gains + from);
    for (int bin = first; bin < from; bin++)
        gains[bin] = narrow_sum(self, bin);
    for (int bin = pyrt_max(first, to); bin <= hop; bin++)
        gains[bin] = narrow_sum(self, bin);
    for (int bin = first; bin <= hop; bin++) {
        /* A power may have underflowed, from a bin that is not empty. */
        const float ratio = pyrt_minf(gains[bin] / ((float)count * power[bin]), 1e6f);
        gains[bin] = level * sqrtf(1 + smoothing * ((power[bin] == 0 ? 1 : ratio) - 1));
    }
}

static void set_gains(pyrt_noise_synth *self, float level, float cutoff_hz) {
    const int hop = self->hop, first = (int)pyrt_clampf(cutoff_hz / self->hz_per_bin, 0, (float)hop);
    memset(self->gains, 0, (size_t)first * sizeof(float));
    set_smoothing_gains(self, first, level);
    float shifted = 1;
    for (int bin = first; bin <= hop && shifted > 0; bin++) {
        shifted = pyrt_shifted_share(cutoff_hz, self->hz_per_bin * (float)bin);
        self->gains[bin] *= sqrtf(1 - pyrt_minf(shifted * shifted, 1));
    }
}

static void overlap_add(const float *frame, const float *window, int hop, float *restrict sum) {
    for (int i = 0; i < hop; i++)
        sum[i] = sum[hop + i] + frame[i] * window[i];
    for (int i = hop; i < 2 * hop; i++)
        sum[i] = frame[i] * window[i];
}

void pyrt_noise_synth_next(pyrt_noise_synth *self, float *const *x, int from, int to, float level,
                           float cutoff_hz) {
    const int hop = self->hop, start = (int)(uniform_random(self) * (float)NOISE_PHASOR_STARTS);
    analyze(self, x, from, pyrt_max(to - from, 0));
    set_gains(self, level, cutoff_hz);
    for (int channel = 0; channel < self->channels; channel++) {
        float *re = self->re[channel], *im = self->im[channel];
        self->kernels->signal->window(re, self->gains, 0, hop + 1, re);
        self->kernels->signal->window(im, self->gains, 0, hop + 1, im);
        self->kernels->spectrum->cross(re, im, self->phasor_re + start, self->phasor_im + start, re, im,
                                       hop + 1, false);
        pyrt_fft_inverse(self->fft, 2 * hop, re, im, self->samples);
        overlap_add(self->samples, self->window, hop, self->sum[channel]);
    }
}
