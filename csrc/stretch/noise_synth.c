#include "stretch/noise_synth.h"
#include "kernels/spectrum.h"
#include "pitch/shift_step.h"
#include "stretch/tuning.h"
#include <math.h>
#include <string.h>

void pyrt_noise_synth_init(pyrt_noise_synth *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           double sample_rate, int channels, double factor) {
    const int hop = pyrt_next_pow2((int)(sample_rate * NOISE_MIN_HOP_SECONDS)), size = 2 * hop;
    *self = (pyrt_noise_synth){.kernels = kernels,
                               .channels = channels,
                               .hop = hop,
                               .hz_per_bin = (float)(sample_rate / size),
                               .smoothing = (float)fmax(1 - 1 / factor, 0)};
    self->fft = pyrt_fft_create(arena, kernels, size);
    float **buffers[] = {&self->window, &self->samples, &self->power, &self->phases};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        *buffers[i] = PYRT_TAKE(arena, float, size);
    for (int channel = 0; channel < channels; channel++) {
        self->sum[channel] = PYRT_TAKE(arena, float, size);
        self->re[channel] = PYRT_TAKE(arena, float, hop + 1);
        self->im[channel] = PYRT_TAKE(arena, float, hop + 1);
    }
    /* Frames are uncorrelated, so their windows' powers must sum to one. */
    for (int i = 0; self->window && i < size; i++)
        self->window[i] = (float)sin(PYRT_PI * (i + 0.5) / size);
}

/* From 0 to 1: the top bits of a linear congruential generator, with Knuth's constants. */
static float uniform_random(pyrt_noise_synth *self) {
    self->random = self->random * 6364136223846793005u + 1442695040888963407u;
    return (float)(self->random >> 40) / (1 << 24);
}

static void analyze(pyrt_noise_synth *self, float *const *x, int from, int length) {
    const int hop = self->hop, size = 2 * hop;
    /* A Hann window has a mean square of 3/8. */
    const float scale = 1 / sqrtf(0.375f * (float)pyrt_max(length, 1) * (float)size);
    const float stride = (float)size / (float)pyrt_max(length, 1);
    memset(self->samples, 0, (size_t)size * sizeof(float));
    for (int channel = 0; channel < self->channels; channel++) {
        for (int i = 0; i < length; i++) {
            const float sine = self->window[(int)(((float)i + 0.5f) * stride)];
            self->samples[i] = x[channel][from + i] * sine * sine * scale;
        }
        pyrt_fft_forward(self->fft, size, self->samples, self->re[channel], self->im[channel]);
        self->kernels->spectrum->power(self->re[channel], self->im[channel], self->power, hop + 1,
                                       channel > 0);
    }
}

/* A long stretch reads the same noise for several frames, and its chance peaks would ring. This gain draws a
   bin's power towards that of its neighbours. */
static float smoothing_gain(const pyrt_noise_synth *self, int bin) {
    if (self->power[bin] == 0) /* it may have underflowed, from a bin that is not empty */
        return 1;
    const int width = pyrt_min(pyrt_min(bin / 8, NOISE_SMOOTHING_BINS), self->hop - bin);
    float sum = 0;
    for (int i = bin - width; i <= bin + width; i++)
        sum += self->power[i];
    const float ratio = pyrt_minf(sum / ((float)(2 * width + 1) * self->power[bin]), 1e6f);
    return sqrtf(1 + self->smoothing * (ratio - 1));
}

void pyrt_noise_synth_next(pyrt_noise_synth *self, float *const *x, int from, int to, float level,
                           float cutoff_hz) {
    const int hop = self->hop;
    analyze(self, x, from, pyrt_max(to - from, 0));
    for (int bin = 0; bin <= hop; bin++) {
        const float shifted = pyrt_shifted_share(cutoff_hz, self->hz_per_bin * (float)bin);
        const float gain = shifted < 1 ? level * sqrtf(1 - shifted * shifted) * smoothing_gain(self, bin) : 0;
        for (int channel = 0; channel < self->channels; channel++) {
            self->re[channel][bin] *= gain;
            self->im[channel][bin] *= gain;
        }
        self->phases[bin] = uniform_random(self);
    }
    for (int channel = 0; channel < self->channels; channel++) {
        float *re = self->re[channel], *im = self->im[channel], *sum = self->sum[channel];
        self->kernels->spectrum->rotate(re, im, self->phases, re, im, hop + 1);
        pyrt_fft_inverse(self->fft, 2 * hop, re, im, self->samples);
        for (int i = 0; i < hop; i++) {
            sum[i] = sum[hop + i] + self->samples[i] * self->window[i];
            sum[hop + i] = self->samples[hop + i] * self->window[hop + i];
        }
    }
}
