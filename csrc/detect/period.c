#include "detect/period.h"
#include "kernels/channels.h"
#include "kernels/spectrum.h"
#include <math.h>
#include <string.h>

enum { BAND = 16, MAX_BANDS = 8 }; /* padded bins */

static const double DECIMATED_HZ = 3000;
static const double MIN_LAG_SECONDS = 0.008; /* a band of noise resembles its nearer past */
static const double MAX_LAG_SECONDS = 0.04;  /* a period of 25 Hz */
static const float BASS_CORRELATION = 0.65f; /* the best of all lags gives noise about 0.4 */
static const float SCEPTICAL_CORRELATION = 0.75f;
static const float PEAK_MARGIN = 15;      /* over the geometric mean; noise mostly stays below this, */
static const float SCEPTICAL_MARGIN = 40; /* and all but always below this */

/* Of the copy, for a search over `length` samples. One more lies before them, for the lift. */
static int decimated_length(const pyrt_period *self, int length) {
    return pyrt_max(length / self->decimator.step, 1) + self->max_lag / self->decimator.step + 1;
}

void pyrt_period_init(pyrt_period *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                      int channels, int window, float lift) {
    *self = (pyrt_period){.kernels = kernels,
                          .channels = channels,
                          .decimator = pyrt_decimator_make(arena, kernels, sample_rate, DECIMATED_HZ, 3),
                          .window = window,
                          .lift = lift,
                          .min_lag = (int)(sample_rate * MIN_LAG_SECONDS),
                          .max_lag = (int)(sample_rate * MAX_LAG_SECONDS)};
    const int n = decimated_length(self, window);
    const int size = pyrt_next_pow2(n);
    self->fft = pyrt_fft_create(arena, kernels, size);
    for (int channel = 0; channel < channels; channel++)
        self->decimated[channel] = PYRT_TAKE(arena, float, n + 1);
    float **buffers[] = {&self->lifted, &self->products, &self->energies, &self->samples,
                         &self->re,     &self->im,       &self->power};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        *buffers[i] = PYRT_TAKE(arena, float, size);
}

static void take_lifted(pyrt_period *self, int channel, int n, float lift) {
    const float *x = self->decimated[channel] + self->held - 1 - n;
    float *restrict out = self->lifted;
    for (int i = 0; i < n; i++)
        out[i] = x[i + 1] - lift * x[i];
}

/* The highest peak of the copy's correlation. Its lag is in samples of the sound itself. */
static pyrt_periodicity search(pyrt_period *self, int length, float lift) {
    const int n = decimated_length(self, length), own = self->max_lag / self->decimator.step + 1,
              window = n - own;
    const int places = own - self->min_lag / self->decimator.step + 2;
    float *products = self->products, *energies = self->energies;
    double energy = 0;
    memset(products, 0, (size_t)places * sizeof *products);
    memset(energies, 0, (size_t)places * sizeof *energies);
    for (int channel = 0; channel < self->channels; channel++) {
        take_lifted(self, channel, n, lift);
        self->kernels->signal->correlate(self->lifted + own, self->lifted, window, places, products,
                                         energies);
        energy += self->kernels->signal->energy(self->lifted + own, window);
    }
    const float size = sqrtf((float)energy);
    for (int i = 0; i < places; i++)
        products[i] /= size * sqrtf(energies[i] + 1e-5f * size * size) + 1e-30f;
    pyrt_periodicity best = {self->max_lag, 0};
    for (int i = places - 2; i > 0; i--) {
        const float before = products[i - 1], at = products[i], after = products[i + 1];
        if (at <= before || at < after)
            continue;
        const float shift = pyrt_clampf((after - before) / (2 * (2 * at - before - after)), -0.5f, 0.5f);
        const float top = at + (after - before) * shift / 4;
        if (top > best.correlation)
            best = (pyrt_periodicity){(int)(((float)(own - i) - shift) * (float)self->decimator.step + 0.5f),
                                      top};
    }
    return (pyrt_periodicity){pyrt_min(best.lag, self->max_lag), pyrt_minf(best.correlation, 1)};
}

static float match(const pyrt_period *self, float *const *x, int end, int length, int lag) {
    const pyrt_lagged past =
        pyrt_channels_lagged(self->kernels, x, self->channels, end - length, length, lag);
    return past.product / (sqrtf(past.energy) + 1e-30f);
}

/* Climb to the nearest sample, on the sound itself. */
static int refine(const pyrt_period *self, float *const *x, int end, int length, int lag) {
    const int first = lag;
    float best = match(self, x, end, length, lag);
    for (int direction = -1; direction <= 1 && lag == first; direction += 2)
        for (int i = 0; i < self->decimator.step / 2 && lag + direction <= self->max_lag; i++) {
            const float next = match(self, x, end, length, lag + direction);
            if (!(next > best))
                break;
            best = next;
            lag += direction;
        }
    return lag;
}

pyrt_periodicity pyrt_period_find(pyrt_period *self, float *const *x, int end, int length) {
    PYRT_ASSERT(length > 0 && length <= self->window);
    const int n = self->held = decimated_length(self, length) + 1;
    for (int channel = 0; channel < self->channels; channel++)
        pyrt_decimate(&self->decimator,
                      x[channel] + end - self->decimator.taps - (n - 1) * self->decimator.step, n,
                      self->decimated[channel]);
    pyrt_periodicity repeat = search(self, length, self->lift);
    repeat.lag = refine(self, x, end, length / 8 * 8, repeat.lag);
    return repeat;
}

static bool bass_has_peak(pyrt_period *self, int length, float margin) {
    const int n = decimated_length(self, length), size = pyrt_next_pow2(n),
              bands = pyrt_min(size / 4 / BAND, MAX_BANDS - 1);
    float mean[MAX_BANDS], peak[MAX_BANDS];
    memset(self->samples + n, 0, (size_t)(size - n) * sizeof(float));
    for (int channel = 0; channel < self->channels; channel++) {
        take_lifted(self, channel, n, 1);
        for (int i = 0; i < n; i++) /* nearly a Hann window */
            self->samples[i] =
                self->lifted[i] * pyrt_smooth_step(1 - fabsf((float)(2 * i + 1 - n)) / (float)n);
        pyrt_fft_forward(self->fft, size, self->samples, self->re, self->im);
        self->kernels->spectrum->power(self->re, self->im, self->power, size / 2, channel > 0);
    }
    self->kernels->spectrum->bands(self->power, BAND, bands + 1, mean, peak);
    for (int band = 0; band < bands; band++)
        if (peak[band] > margin * pyrt_maxf(mean[band], mean[band + 1]))
            return true;
    return false;
}

bool pyrt_period_bass_is_pitched(pyrt_period *self, int length, bool sceptical) {
    return search(self, length, 1).correlation > (sceptical ? SCEPTICAL_CORRELATION : BASS_CORRELATION) ||
           bass_has_peak(self, length, sceptical ? SCEPTICAL_MARGIN : PEAK_MARGIN);
}
