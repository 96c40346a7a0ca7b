#include "listen/period.h"
#include "dsp/parabola.h"
#include "kernels/channels.h"
#include "kernels/spectrum.h"
#include "listen/tuning.h"
#include <math.h>

#include <string.h>

enum { BAND_BINS = 16, MAX_BANDS = 8, MAX_PEAKS = 80 }; /* The bins are those of the padded spectrum. */

/* The decimated samples that a search over `length` needs. The pre-emphasis reads one more before them. */
static int decimated_length(const pyrt_period *self, int length) {
    return pyrt_max(length / self->step, 1) + self->max_lag / self->step + 1;
}

void pyrt_period_init(pyrt_period *self, pyrt_arena *arena, const pyrt_low_band *low, double sample_rate) {
    const int stride = (int)(low->rate / PERIOD_RATE_HZ + 0.5);
    *self = (pyrt_period){.kernels = low->decimator.kernels,
                          .sample_rate = sample_rate,
                          .channels = low->channels,
                          .stride = stride,
                          .step = stride * low->decimator.step,
                          .window = (int)(sample_rate * PYRT_LOWEST_PERIOD_SECONDS),
                          .min_period = (int)(sample_rate / HIGHEST_FUNDAMENTAL_HZ),
                          .min_lag = (int)(sample_rate * MIN_LAG_SECONDS),
                          .max_lag = (int)(sample_rate * MAX_LAG_SECONDS)};
    const int size = pyrt_next_pow2(decimated_length(self, self->window));
    self->fft = pyrt_fft_create(arena, self->kernels, size);
    self->overlaps = PYRT_TAKE(arena, pyrt_overlap_sums, size);
    self->maxima = PYRT_TAKE(arena, int, size);
    float **buffers[] = {&self->emphasized, &self->products, &self->energies, &self->samples,
                         &self->re,         &self->im,       &self->power};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        *buffers[i] = PYRT_TAKE(arena, float, size);
}

static inline void take_emphasized(float *restrict out, const float *x, int stride, int n,
                                   float pre_emphasis) {
    for (int i = 0; i < n; i++)
        out[i] = x[(i + 1) * stride] - pre_emphasis * x[i * stride];
}

static void pre_emphasize(pyrt_period *self, int channel, int n, float pre_emphasis) {
    const float *x = self->ends[channel] - n * self->stride;
    if (self->stride == 2) /* as at nearly every rate; a constant stride is vectorized */
        take_emphasized(self->emphasized, x, 2, n, pre_emphasis);
    else
        take_emphasized(self->emphasized, x, self->stride, n, pre_emphasis);
}

/* Of the correlations in `products`, whose first is at the longest lag. */
static pyrt_periodicity pick_peak(const pyrt_period *self, int longest_lag, int lags, int min_lag) {
    const float *products = self->products;
    struct {
        float lag, height;
    } best = {(float)self->max_lag, 0}, peaks[MAX_PEAKS];
    int count = 0;
    for (int left = self->kernels->spectrum->peaks(products, 1, lags - 1, 0, self->maxima); left--;) {
        const int i = self->maxima[left];
        const pyrt_vertex peak = pyrt_parabolic_peak(products[i - 1], products[i], products[i + 1]);
        peaks[count].lag = ((float)(longest_lag - i) - peak.offset) * (float)self->step;
        peaks[count].height = peak.height;
        if (peak.height > best.height && longest_lag - i >= min_lag)
            best = peaks[count];
        count += count < MAX_PEAKS - 1;
    }
    /* The period is the shortest lag that fits nearly as well (McLeod and Wyvill 2005). */
    int first = 0;
    while (first < count && peaks[first].height < FUNDAMENTAL_CORRELATION_SHARE * best.height)
        first++;
    const float periods = first < count ? pyrt_maxf(roundf(best.lag / peaks[first].lag), 1) : 1;
    return (pyrt_periodicity){pyrt_min((int)(best.lag + 0.5f), self->max_lag), pyrt_minf(best.height, 1),
                              periods * (float)self->sample_rate / best.lag};
}

/* The highest peak of the decimated copy's autocorrelation. Its lag is in samples at the full rate. */
static pyrt_periodicity autocorrelation_peak(pyrt_period *self, int length, float pre_emphasis) {
    const int n = decimated_length(self, length), longest_lag = self->max_lag / self->step + 1,
              window = n - longest_lag;
    const int lags = longest_lag - self->min_period / self->step + 2;
    float *products = self->products, *energies = self->energies;
    double energy = 0;
    memset(products, 0, (size_t)lags * sizeof *products);
    memset(energies, 0, (size_t)lags * sizeof *energies);
    for (int channel = 0; channel < self->channels; channel++) {
        pre_emphasize(self, channel, n, pre_emphasis);
        self->kernels->signal->correlate(self->emphasized + longest_lag, self->emphasized, window, lags,
                                         products, energies);
        energy += self->kernels->signal->energy(self->emphasized + longest_lag, window);
    }
    const float norm = sqrtf((float)energy);
    for (int i = 0; i < lags; i++)
        products[i] /= norm * sqrtf(energies[i] + 1e-5f * norm * norm) + 1e-30f;
    return pick_peak(self, longest_lag, lags, self->min_lag / self->step);
}

static float correlation_at(const pyrt_period *self, float *const *x, int end, int length, int lag) {
    const pyrt_lagged past =
        pyrt_channels_lagged(self->kernels, x, self->channels, end - length, length, lag);
    return past.product / (sqrtf(past.energy) + 1e-30f);
}

/* Climb to the best whole lag, at the full rate. */
static int refine(const pyrt_period *self, float *const *x, int end, int length, int lag) {
    const int first = lag;
    float best = correlation_at(self, x, end, length, lag);
    for (int direction = -1; direction <= 1 && lag == first; direction += 2)
        for (int i = 0; i < self->step / 2 && lag + direction <= self->max_lag; i++) {
            const float next = correlation_at(self, x, end, length, lag + direction);
            if (!(next > best))
                break;
            best = next;
            lag += direction;
        }
    return lag;
}

pyrt_periodicity pyrt_period_find(pyrt_period *self, const pyrt_low_band *low, const pyrt_stems *input,
                                  int64_t end, int length) {
    PYRT_ASSERT(length > 0 && length <= self->window);
    for (int channel = 0; channel < self->channels; channel++)
        self->ends[channel] = low->samples[channel] + pyrt_low_band_index(low, end) - 1;
    pyrt_periodicity found = autocorrelation_peak(self, length, PERIOD_PRE_EMPHASIS);
    found.lag = refine(self, input->input, (int)(end - input->time), length / 8 * 8, found.lag);
    return found;
}

pyrt_periodicity pyrt_period_find_since(pyrt_period *self, const pyrt_low_band *low, int64_t start,
                                        int64_t end) {
    const int last = pyrt_low_band_index(low, end) - 1, shortest = self->min_period / self->step - 1;
    const int n = pyrt_min((last - pyrt_low_band_index(low, start + self->min_period)) / self->stride,
                           decimated_length(self, self->window));
    const int longest = pyrt_min(
                  pyrt_min((int)((float)n / (1 + MIN_OVERLAP_PERIODS)), n - self->min_lag / self->step),
                  self->max_lag / self->step + 1),
              lags = longest - shortest + 1;
    if (lags < 3)
        return (pyrt_periodicity){0};
    pyrt_overlap_sums *sums = memset(self->overlaps, 0, (size_t)lags * sizeof *sums);
    for (int channel = 0; channel < self->channels; channel++) {
        self->ends[channel] = low->samples[channel] + last;
        pre_emphasize(self, channel, n, 0);
        for (int i = 0; i < lags; i++) {
            const int lag = longest - i, overlap = pyrt_min(n - lag, pyrt_max(lag, n / 2));
            const float *x = self->emphasized + n - overlap;
            self->kernels->listen->overlap(x, x - lag, overlap, sums + i);
        }
    }
    for (int i = 0; i < lags; i++)
        self->products[i] =
            sums[i].product / (sqrtf(sums[i].late_energy) * sqrtf(sums[i].early_energy) + 1e-30f);
    return pick_peak(self, longest, lags, 0);
}

static bool bass_has_peak(pyrt_period *self, int length, float threshold) {
    const int n = decimated_length(self, length), size = pyrt_next_pow2(n),
              bands = pyrt_min(size / 4 / BAND_BINS, MAX_BANDS - 1);
    float mean[MAX_BANDS], peak[MAX_BANDS];
    memset(self->samples + n, 0, (size_t)(size - n) * sizeof(float));
    for (int channel = 0; channel < self->channels; channel++) {
        pre_emphasize(self, channel, n, 1);
        for (int i = 0; i < n; i++) /* nearly a Hann window */
            self->samples[i] =
                self->emphasized[i] * pyrt_smooth_step(1 - fabsf((float)(2 * i + 1 - n)) / (float)n);
        pyrt_fft_forward(self->fft, size, self->samples, self->re, self->im);
        self->kernels->spectrum->power(self->re, self->im, self->power, size / 2, channel > 0);
    }
    self->kernels->spectrum->bands(self->power, BAND_BINS, bands + 1, mean, peak);
    for (int band = 0; band < bands; band++)
        if (peak[band] > threshold * pyrt_maxf(mean[band], mean[band + 1]))
            return true;
    return false;
}

bool pyrt_period_bass_is_pitched(pyrt_period *self, int length, bool strict) {
    return autocorrelation_peak(self, length, 1).correlation >
               (strict ? STRICT_BASS_CORRELATION : BASS_CORRELATION) ||
           bass_has_peak(self, length, strict ? STRICT_BASS_PEAK_POWER_RATIO : BASS_PEAK_POWER_RATIO);
}
