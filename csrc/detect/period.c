#include "detect/period.h"
#include "kernels/signal.h"
#include "kernels/spectrum.h"
#include <math.h>
#include <string.h>

enum { BAND = 16, MAX_BANDS = 8 }; /* padded bins */

static const double MIN_LAG_SECONDS = 0.008; /* a band of noise resembles its nearer past */
static const double MAX_LAG_SECONDS = 0.04;  /* a period of 25 Hz */
static const double BASS_HZ = 750;
static const float BASS_CORRELATION = 0.6f; /* the best of all lags gives noise about 0.4 */
static const float PEAK_MARGIN = 15;        /* over the geometric mean; noise mostly stays below this, */
static const float SCEPTICAL_MARGIN = 40;   /* and all but always below this */

void pyrt_period_init(pyrt_period *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                      int channels, int window, float lift) {
    *self = (pyrt_period){.kernels = kernels,
                          .channels = channels,
                          .window = window,
                          .lift = lift,
                          .min_lag = (int)(sample_rate * MIN_LAG_SECONDS),
                          .max_lag = (int)(sample_rate * MAX_LAG_SECONDS)};
    const int length = window + self->max_lag;
    self->size = pyrt_next_pow2(length);
    self->bass_bins =
        BAND * pyrt_clamp((int)(BASS_HZ / sample_rate * self->size / BAND + 0.5), 1, MAX_BANDS - 1);
    self->fft = pyrt_fft_create(arena, kernels, self->size);
    self->samples = PYRT_TAKE(arena, float, self->size);
    self->energy = PYRT_TAKE(arena, float, self->size);
    self->hann = PYRT_TAKE(arena, float, length);
    for (int i = 0; self->hann && i < length; i++)
        self->hann[i] = 0.5f - 0.5f * cosf((float)(2 * PYRT_PI * (i + 0.5) / length));
    for (int i = 0; i < 3; i++) {
        self->re[i] = PYRT_TAKE(arena, float, self->size / 2 + 1);
        self->im[i] = PYRT_TAKE(arena, float, self->size / 2 + 1);
    }
}

/* The first difference of n samples, padded with zeros. */
static void take_slope(pyrt_period *self, const float *x, int n) {
    float *restrict out = self->samples, lift = self->lift;
    for (int i = 0; i < n; i++)
        out[i] = x[i] - lift * x[i - 1];
    memset(out + n, 0, (size_t)(self->size - n) * sizeof *out);
}

pyrt_repeat pyrt_period_find(pyrt_period *self, float *const *x, int end, int length) {
    const struct pyrt_spectrum_kernels *spectrum = self->kernels->spectrum;
    const int span = length + self->max_lag, bins = self->size / 2 + 1;
    float (*energy_of)(const float *, int) = self->kernels->signal->energy, *energy = self->energy;
    for (int channel = 0; channel < self->channels; channel++) {
        for (int i = 0; i < 2; i++) {
            int n = i ? span : length;
            take_slope(self, x[channel] + end - n, n);
            pyrt_fft_forward(self->fft, self->size, self->samples, self->re[i], self->im[i]);
            self->bass_energy[i] = (channel ? self->bass_energy[i] : 0) +
                                   energy_of(self->re[i], 2 * self->bass_bins) +
                                   energy_of(self->im[i], 2 * self->bass_bins);
        }
        spectrum->cross(self->re[1], self->im[1], self->re[0], self->im[0], self->re[2], self->im[2], bins,
                        channel > 0);
        for (int i = 0; i < span; i++)
            energy[i] = (channel ? energy[i] : 0) + self->samples[i] * self->samples[i];
    }
    pyrt_fft_inverse(self->fft, self->size, self->re[2], self->im[2], self->samples);
    float correlation;
    int at = spectrum->best_match(self->samples, energy, length, self->max_lag, self->max_lag - self->min_lag,
                                  &correlation);
    return (pyrt_repeat){self->max_lag - at, correlation / (float)self->size};
}

/* The last search again, on the lowest bins alone, where hiss does not hide a dull bass. */
static bool bass_repeats(pyrt_period *self) {
    const int bins = 2 * self->bass_bins, size = pyrt_min(pyrt_next_pow2(8 * bins), self->size),
              step = self->size / size;
    memset(self->re[2] + bins, 0, (size_t)(size / 2 + 1 - bins) * sizeof(float));
    memset(self->im[2] + bins, 0, (size_t)(size / 2 + 1 - bins) * sizeof(float));
    pyrt_fft_inverse(self->fft, size, self->re[2], self->im[2], self->samples);
    float best = 0, part = (float)self->window / (float)(self->window + self->max_lag);
    for (int i = 0; i < (self->max_lag - self->min_lag) / step; i++)
        best = pyrt_maxf(best, self->samples[i]);
    return best > BASS_CORRELATION * 2 * sqrtf(self->bass_energy[0]) * sqrtf(self->bass_energy[1] * part);
}

static bool bass_has_peak(pyrt_period *self, float *const *x, int end, float margin) {
    const int span = self->window + self->max_lag, bands = self->bass_bins / BAND;
    float mean[MAX_BANDS], peak[MAX_BANDS];
    for (int channel = 0; channel < self->channels; channel++) {
        take_slope(self, x[channel] + end - span, span);
        for (int i = 0; i < span; i++)
            self->samples[i] *= self->hann[i];
        pyrt_fft_forward(self->fft, self->size, self->samples, self->re[0], self->im[0]);
        self->kernels->spectrum->power(self->re[0], self->im[0], self->energy, self->bass_bins + BAND,
                                       channel > 0);
    }
    self->kernels->spectrum->bands(self->energy, BAND, bands + 1, mean, peak);
    for (int band = 0; band < bands; band++)
        if (peak[band] > margin * pyrt_maxf(mean[band], mean[band + 1]))
            return true;
    return false;
}

bool pyrt_period_bass_is_pitched(pyrt_period *self, float *const *x, int end, bool sceptical) {
    return bass_repeats(self) || bass_has_peak(self, x, end, sceptical ? SCEPTICAL_MARGIN : PEAK_MARGIN);
}
