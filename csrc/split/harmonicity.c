#include "split/harmonicity.h"
#include "kernels/signal.h"
#include "split/tuning.h"
#include <float.h>
#include <math.h>
#include <string.h>

enum { NOW, PAST, ROW = PYRT_MAX_BANDS, BATCH = 6 }; /* so many spectra are taken at a time */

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
    const int size = self->bands.window;
    for (int band = 0; band < self->bands.count; band++) {
        const pyrt_bin_range wide = self->pulse_bins[band] = bins_of(&self->bands, band, MIN_PULSE_BINS);
        self->pulse_margins[band] = 1 + PULSE_POWER_RATIO / sqrtf((float)(wide.to - wide.from));
        self->band_bins[band] = bins_of(&self->bands, band, 0);
    }
    self->fft = pyrt_fft_create(arena, kernels, size);
    self->window = PYRT_TAKE(arena, float, size);
    for (int i = 0; self->window && i < size; i++)
        self->window[i] = (float)(1 - cos(2 * PYRT_PI * (i + 0.5) / size)) / (float)size;
    self->samples = PYRT_TAKE(arena, float, BATCH *size);
    const int stride = size / 2 + PYRT_SLACK;
    self->powers = PYRT_TAKE(arena, float, BATCH *stride);
    for (int when = NOW; when <= PAST; when++)
        self->runs[when] = (pyrt_spectrum_run){PYRT_TAKE(arena, float, BATCH *stride),
                                               PYRT_TAKE(arena, float, BATCH *stride), stride};
    float **arrays[] = {&self->sums.first,    &self->sums.second, &self->sums.cross_re,
                        &self->sums.cross_im, &self->coherent,    &self->incoherent};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        *arrays[i] = PYRT_TAKE(arena, float, size / 2);
    self->envelope = PYRT_TAKE(arena, float, (2 * longest / size + 1) * ROW);
}

void pyrt_harmonicity_reset(pyrt_harmonicity *self) {
    for (int band = 0; band < self->bands.count; band++)
        self->valleys[band] = FLT_MAX;
}

/* The pre-emphasis keeps the bass from leaking into the other bands. */
static void transform(pyrt_harmonicity *self, const float *x, int count, const pyrt_spectrum_run *run) {
    const int size = self->bands.window;
    for (int i = 0; i < count; i++)
        self->kernels->signal->window(x + i * (size / 2), self->window, 1, size, self->samples + i * size);
    for (int i = 0; i < count; i++)
        pyrt_fft_forward(self->fft, size, self->samples + i * size, run->re + i * run->stride,
                         run->im + i * run->stride);
}

static void accumulate_spectra(pyrt_harmonicity *self, float *const *x, int start, int count, int lag) {
    const struct pyrt_spectrum_kernels *spectrum = self->kernels->spectrum;
    const int bins = self->bands.window / 2, hop = bins, stride = self->runs[NOW].stride;
    float *sums[] = {self->sums.first, self->sums.second, self->sums.cross_re, self->sums.cross_im};
    for (int i = 0; i < 4; i++)
        memset(sums[i], 0, (size_t)bins * sizeof(float));
    memset(self->envelope, 0, (size_t)count * ROW * sizeof(float));
    if (!lag) /* With no period, the past counts as silent. */
        spectrum->fill(0, 0, self->runs[PAST].re, self->runs[PAST].im, BATCH * stride);
    for (int first = 0; first < count; first += BATCH) {
        const int batch = pyrt_min(BATCH, count - first);
        memset(self->powers, 0, (size_t)(batch * stride) * sizeof(float));
        for (int channel = 0; channel < self->channels; channel++) {
            const float *now = x[channel] + start + first * hop;
            transform(self, now, batch, self->runs + NOW);
            if (lag)
                transform(self, now - lag, batch, self->runs + PAST);
            spectrum->compare(self->runs, batch, bins, &self->sums, self->powers);
        }
        for (int i = 0; i < batch; i++)
            spectrum->ranges(self->powers + i * stride, self->pulse_bins, self->bands.count,
                             self->envelope + (first + i) * ROW);
    }
}

/* Only the magnitude of each bin's cross-spectrum counts, so the lag may be a little off. */
static void divide_bins(pyrt_harmonicity *self) {
    const float *now = self->sums.first, *past = self->sums.second, *re = self->sums.cross_re,
                *im = self->sums.cross_im;
    float *restrict coherent = self->coherent, *restrict incoherent = self->incoherent;
    for (int bin = 0, bins = self->bands.window / 2; bin < bins; bin++) {
        const float scale = 1 / (sqrtf(now[bin]) * sqrtf(past[bin]) + FLT_MIN);
        const float x = scale * re[bin], y = scale * im[bin], coherence = pyrt_minf(x * x + y * y, 1);
        /* What was not there a period ago does not repeat. */
        coherent[bin] = pyrt_minf(now[bin], MAX_SWELL_POWER_RATIO * past[bin]) * coherence;
        incoherent[bin] = now[bin] * (1 - sqrtf(coherence));
    }
}

static void measure_coherence(pyrt_harmonicity *self, int count, pyrt_band_features *features) {
    /* Overlapping spectra count for a little less than as many independent ones, and bins likewise. */
    const float chance = pyrt_minf(1.1f / (float)count, 0.99f), noise_incoherence = 1 - sqrtf(chance);
    divide_bins(self);
    for (int band = 0; band < self->bands.count; band++) {
        const pyrt_bin_range bins = self->band_bins[band];
        float power = TINY_POWER, coherent = 0, incoherent = 0;
        double squares = 0;
        for (int bin = bins.from; bin < bins.to; bin++) {
            const float now = self->sums.first[bin];
            power += now;
            squares += (double)now * now;
            coherent += self->coherent[bin];
            incoherent += self->incoherent[bin];
        }
        features[band].power = power / (float)count;
        features[band].coherence = coherent > 0 ? (coherent / power - chance) / (1 - chance) : 0;
        features[band].variance =
            chance * chance * pyrt_minf((float)(1.5 * squares / ((double)power * power)), 1);
        features[band].max_noise_share = pyrt_minf(incoherent / (power * noise_incoherence), 1);
    }
}

/* A pulse is what stands well above an earlier valley. The bands go side by side, in vectors. */
static void measure_pulses(pyrt_harmonicity *self, int count, pyrt_band_features *features) {
    const int bands = (self->bands.count + 3) & -4;
    const float *margins = self->pulse_margins;
    float lowest[ROW], total[ROW], pulses[ROW];
    for (int band = 0; band < ROW; band++) {
        lowest[band] = FLT_MAX;
        total[band] = TINY_POWER;
        pulses[band] = 0;
    }
    for (int i = 0; i < count; i++) {
        const float *now = self->envelope + i * ROW;
        const float *neighbour = self->envelope + (i ? i - 1 : pyrt_min(1, count - 1)) * ROW;
        for (int band = 0; band < bands; band++) {
            const float valley = pyrt_minf(pyrt_minf(self->valleys[band], lowest[band]), now[band]);
            pulses[band] += pyrt_maxf(now[band] - margins[band] * valley, 0);
            total[band] += now[band];
            lowest[band] = pyrt_minf(lowest[band], (now[band] + neighbour[band]) / 2);
        }
    }
    for (int band = 0; band < self->bands.count; band++) {
        self->valleys[band] = lowest[band];
        features[band].pulse_share = pulses[band] / total[band];
        features[band].max_noise_share = pyrt_minf(
            features[band].max_noise_share, sqrtf(margins[band]) * lowest[band] * (float)count / total[band]);
    }
}

void pyrt_harmonicity_measure(pyrt_harmonicity *self, float *const *x, int start, int end, int lag,
                              pyrt_band_features features[PYRT_MAX_BANDS]) {
    const int hop = self->bands.window / 2, count = (end - start) / hop - 1;
    PYRT_ASSERT(count > 0);
    accumulate_spectra(self, x, end - (count + 1) * hop, count, lag);
    measure_coherence(self, count, features);
    measure_pulses(self, count, features);
}
