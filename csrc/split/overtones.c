#include "split/overtones.h"
#include "kernels/spectrum.h"
#include <math.h>
#include <string.h>

enum { BAND = 32 }; /* padded bins: enough that noise seldom resembles its past by chance */
enum { NOW, PAST, CROSS_RE, CROSS_IM, LEFT, SUMS };

/* The part of a band's residual that does not repeat: all of the band is tone below one, none above the
 * other. */
static const float CLEAN = 0.15f;
static const float NOISY = 0.45f;
/* Averaged over time and neighbouring bands, noise stays near 0.77, so more of a wavering sound can count. */
static const float USUALLY_CLEAN = 0.58f;
static const float USUALLY_NOISY = 0.7f;
static const double MEMORY_SECONDS = 0.06;

void pyrt_overtones_init(pyrt_overtones *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         const pyrt_config *config, int longest, int taper) {
    const int size = pyrt_next_pow2(longest + 2 * taper), bins = size / 2 + 1;
    *self = (pyrt_overtones){.kernels = kernels,
                             .channels = config->channels,
                             .memory = (float)exp(-config->frame / (MEMORY_SECONDS * config->sample_rate)),
                             .taper = taper,
                             .size = size,
                             .bands = size / 2 / BAND};
    self->fft = pyrt_fft_create(arena, kernels, size);
    self->samples = PYRT_TAKE(arena, float, size);
    self->gains = PYRT_TAKE(arena, float, bins);
    self->share = PYRT_TAKE(arena, float, self->bands);
    self->usual = PYRT_TAKE(arena, float, self->bands);
    self->ramp = PYRT_TAKE(arena, float, taper);
    for (int i = 0; self->ramp && i < taper; i++)
        self->ramp[i] = pyrt_smooth_step(((float)i + 0.5f) / (float)taper);
    for (int i = 0; i < 2; i++) {
        self->re[i] = PYRT_TAKE(arena, float, bins);
        self->im[i] = PYRT_TAKE(arena, float, bins);
    }
    for (int i = 0; i < SUMS; i++)
        self->sums[i] = PYRT_TAKE(arena, float, bins);
}

void pyrt_overtones_clear(pyrt_overtones *self) {
    self->any = false;
    for (int band = 0; band < self->bands; band++)
        self->usual[band] = USUALLY_NOISY;
}

/* Of the tapered first difference, so that the bass does not leak into the other bands. */
static void transform(pyrt_overtones *self, const float *x, int n, int into) {
    float *restrict out = self->samples;
    for (int i = 1; i < n; i++)
        out[i] = x[i] - x[i - 1];
    out[0] = 0;
    for (int i = 0; i < self->taper; i++)
        out[i] *= self->ramp[i];
    for (int i = 0; i < self->taper; i++)
        out[n - 1 - i] *= self->ramp[i];
    memset(out + n, 0, (size_t)(self->size - n) * sizeof *out);
    pyrt_fft_forward(self->fft, self->size, out, self->re[into], self->im[into]);
}

void pyrt_overtones_decide(pyrt_overtones *self, float *const *input, int lag, float *const *residual, int n,
                           float most, bool trusted) {
    const struct pyrt_spectrum_kernels *spectrum = self->kernels->spectrum;
    const int bins = self->size / 2;
    float *const *re = self->re, *const *im = self->im, *const *sums = self->sums, *share = self->share,
                 *usual = self->usual;
    for (int channel = 0; channel < self->channels; channel++) {
        transform(self, input[channel], n, 0);
        transform(self, input[channel] - lag, n, 1);
        spectrum->power(re[0], im[0], sums[NOW], bins, channel > 0);
        spectrum->power(re[1], im[1], sums[PAST], bins, channel > 0);
        spectrum->cross(re[0], im[0], re[1], im[1], sums[CROSS_RE], sums[CROSS_IM], bins, channel > 0);
        transform(self, residual[channel], n, 0);
        spectrum->power(re[0], im[0], sums[LEFT], bins, channel > 0);
    }
    for (int i = 0; i < SUMS; i++)
        spectrum->totals(sums[i], BAND, self->bands, sums[i]);
    self->any = false;
    for (int band = 0; band < self->bands; band++) {
        /* The size of the correlation alone, which forgives a lag that is a little off. */
        double now = sums[NOW][band], real = sums[CROSS_RE][band], imaginary = sums[CROSS_IM][band];
        double correlation = sqrt((real * real + imaginary * imaginary) / (now * sums[PAST][band] + 1e-300));
        double left = sums[LEFT][band], unlike = (1 - correlation) * now;
        share[band] = unlike < left ? (float)(unlike / left) : 1;
        usual[band] = share[band] + self->memory * (usual[band] - share[band]);
    }
    for (int band = 0; band < self->bands; band++) {
        float around =
            (usual[pyrt_max(band - 1, 0)] + usual[band] + usual[pyrt_min(band + 1, self->bands - 1)]) / 3;
        share[band] =
            most * pyrt_smooth_step(pyrt_maxf(trusted ? (NOISY - share[band]) / (NOISY - CLEAN) : 0,
                                              (USUALLY_NOISY - around) / (USUALLY_NOISY - USUALLY_CLEAN)));
        self->any |= share[band] > 0;
    }
    /* Straight lines between the bands' centres keep the filter's response short. */
    float *restrict gain = self->gains;
    for (int edge = 0; self->any && edge <= self->bands; edge++) {
        float from = share[pyrt_max(edge - 1, 0)], to = share[pyrt_min(edge, self->bands - 1)];
        int first = edge * BAND - BAND / 2;
        for (int i = pyrt_max(first, 0); i < pyrt_min(first + BAND, bins + 1); i++)
            gain[i] = (1 - from - (to - from) * (float)(i - first) / BAND) / (float)self->size;
    }
}

void pyrt_overtones_remove(pyrt_overtones *self, float *residual, int n) {
    if (!self->any)
        return;
    float *restrict re = self->re[0], *restrict im = self->im[0];
    memcpy(self->samples, residual, (size_t)n * sizeof *residual);
    memset(self->samples + n, 0, (size_t)(self->size - n) * sizeof *residual);
    pyrt_fft_forward(self->fft, self->size, self->samples, re, im);
    for (int i = 0, bins = self->size / 2 + 1; i < bins; i++) {
        re[i] *= self->gains[i];
        im[i] *= self->gains[i];
    }
    pyrt_fft_inverse(self->fft, self->size, re, im, self->samples);
    memcpy(residual, self->samples, (size_t)n * sizeof *residual);
}
