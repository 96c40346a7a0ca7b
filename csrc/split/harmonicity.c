#include "split/harmonicity.h"
#include "kernels/signal.h"
#include "split/tuning.h"
#include <float.h>
#include <math.h>
#include <string.h>

enum { NOW, PAST, ROW = PYRT_MAX_BANDS };

static const float TINY_POWER = 1e-30f;

/* A band's bins, with its neighbours' if it has too few. */
static pyrt_bin_range bins_of(const pyrt_bands *bands, int band, int min_bins) {
    const int from = bands->edges[band] / 2, to = (bands->edges[band + 1] + 1) / 2;
    const int first = pyrt_max(from - pyrt_max(min_bins - (to - from), 0) / 2, 0);
    return (pyrt_bin_range){first, pyrt_min(pyrt_max(to, first + min_bins), bands->window / 2)};
}

void pyrt_harmonicity_init(pyrt_harmonicity *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           const pyrt_config *config, int longest) {
    *self = (pyrt_harmonicity){
        .kernels = kernels, .bands = pyrt_bands_at(config->sample_rate), .channels = config->channels};
    const int size = self->bands.window, bins = size / 2 + 1;
    for (int band = 0; band < self->bands.count; band++)
        self->pulse_bins[band] = bins_of(&self->bands, band, MIN_PULSE_BINS);
    self->fft = pyrt_fft_create(arena, kernels, size);
    self->window = PYRT_TAKE(arena, float, size);
    for (int i = 0; self->window && i < size; i++)
        self->window[i] = (float)(1 - cos(2 * PYRT_PI * (i + 0.5) / size)) / (float)size;
    self->samples = PYRT_TAKE(arena, float, size);
    self->power = PYRT_TAKE(arena, float, bins);
    self->cross_re = PYRT_TAKE(arena, float, bins);
    self->cross_im = PYRT_TAKE(arena, float, bins);
    for (int when = NOW; when <= PAST; when++) {
        self->re[when] = PYRT_TAKE(arena, float, bins);
        self->im[when] = PYRT_TAKE(arena, float, bins);
        self->totals[when] = PYRT_TAKE(arena, float, bins);
    }
    self->envelope = PYRT_TAKE(arena, float, (2 * longest / size + 1) * ROW);
}

void pyrt_harmonicity_reset(pyrt_harmonicity *self) {
    for (int band = 0; band < self->bands.count; band++)
        self->valleys[band] = FLT_MAX;
}

/* The pre-emphasis keeps the bass from leaking into the other bands. */
static void transform(pyrt_harmonicity *self, const float *x, int when) {
    const int size = self->bands.window;
    self->kernels->signal->window(x, self->window, 1, size, self->samples);
    pyrt_fft_forward(self->fft, size, self->samples, self->re[when], self->im[when]);
}

static void accumulate_spectra(pyrt_harmonicity *self, float *const *x, int start, int count, int lag) {
    const struct pyrt_spectrum_kernels *spectrum = self->kernels->spectrum;
    const int bins = self->bands.window / 2, hop = bins;
    const float *power = self->power;
    float *total = self->totals[NOW];
    float *sums[] = {total, self->totals[PAST], self->cross_re, self->cross_im};
    for (int i = 0; i < 4; i++)
        memset(sums[i], 0, (size_t)bins * sizeof(float));
    memset(self->envelope, 0, (size_t)count * ROW * sizeof(float));
    for (int i = 0; i < count; i++) {
        for (int channel = 0; channel < self->channels; channel++) {
            const float *now = x[channel] + start + i * hop;
            transform(self, now, NOW);
            if (lag) {
                transform(self, now - lag, PAST);
                spectrum->power(self->re[PAST], self->im[PAST], self->totals[PAST], bins, true);
                spectrum->cross(self->re[NOW], self->im[NOW], self->re[PAST], self->im[PAST], self->cross_re,
                                self->cross_im, bins, true);
            }
            spectrum->power(self->re[NOW], self->im[NOW], self->power, bins, channel > 0);
        }
        for (int bin = 0; bin < bins; bin++)
            total[bin] += power[bin];
        spectrum->ranges(self->power, self->pulse_bins, self->bands.count, self->envelope + i * ROW);
    }
}

/* Only the magnitude of each bin's cross-spectrum counts, so the lag may be a little off. */
static void measure_coherence(const pyrt_harmonicity *self, int band, int count,
                              pyrt_band_features *features) {
    const pyrt_bin_range bins = bins_of(&self->bands, band, 0);
    double power = TINY_POWER, squares = 0, coherent = 0, incoherent = 0;
    for (int bin = bins.from; bin < bins.to; bin++) {
        const double now = self->totals[NOW][bin], past = self->totals[PAST][bin];
        const double re = self->cross_re[bin], im = self->cross_im[bin];
        const double coherence = (re * re + im * im) / (now * past + 1e-300);
        power += now;
        squares += now * now;
        /* What was not there a period ago does not repeat. */
        coherent += fmin(now, MAX_SWELL_POWER_RATIO * past) * coherence;
        incoherent += now * (1 - sqrt(coherence));
    }
    /* Overlapping spectra count for a little less than as many independent ones, and bins likewise. */
    const double chance = fmin(1.1 / count, 0.99);
    features->power = (float)(power / count);
    features->coherence = coherent > 0 ? (float)((coherent / power - chance) / (1 - chance)) : 0;
    features->variance = (float)(chance * chance * fmin(1.5 * squares / (power * power), 1));
    features->max_noise_share = (float)fmin(fmax(incoherent, 0) / power / (1 - sqrt(chance)), 1);
}

/* A pulse is what stands well above an earlier valley. */
static void measure_pulses(pyrt_harmonicity *self, int band, int count, pyrt_band_features *features) {
    const pyrt_bin_range bins = self->pulse_bins[band];
    const float margin = 1 + PULSE_POWER_RATIO / sqrtf((float)(bins.to - bins.from));
    const float *now = self->envelope + band;
    float valley = self->valleys[band], lowest = FLT_MAX, total = TINY_POWER, pulses = 0;
    for (int i = 0; i < count; i++) {
        const int at = i * ROW, neighbour = (i ? i - 1 : pyrt_min(1, count - 1)) * ROW;
        pulses += pyrt_maxf(now[at] - margin * pyrt_minf(valley, now[at]), 0);
        total += now[at];
        lowest = pyrt_minf(lowest, (now[at] + now[neighbour]) / 2);
        valley = pyrt_minf(valley, lowest);
    }
    self->valleys[band] = lowest;
    features->pulse_share = pulses / total;
    features->max_noise_share =
        pyrt_minf(features->max_noise_share, sqrtf(margin) * lowest * (float)count / total);
}

void pyrt_harmonicity_measure(pyrt_harmonicity *self, float *const *x, int start, int end, int lag,
                              pyrt_band_features features[PYRT_MAX_BANDS]) {
    const int hop = self->bands.window / 2, count = (end - start) / hop - 1;
    PYRT_ASSERT(count > 0);
    accumulate_spectra(self, x, end - (count + 1) * hop, count, lag);
    for (int band = 0; band < self->bands.count; band++) {
        measure_coherence(self, band, count, features + band);
        measure_pulses(self, band, count, features + band);
    }
}
