#include "split/band_filter.h"
#include "kernels/spectrum.h"
#include <string.h>

/* The padding takes most of the filter's response. */
static int size_for(const pyrt_bands *bands, int length) {
    return pyrt_max(pyrt_next_pow2(length + 2 * bands->window), 4 * bands->window);
}

void pyrt_band_filter_init(pyrt_band_filter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           const pyrt_config *config, int longest) {
    *self = (pyrt_band_filter){
        .kernels = kernels, .bands = pyrt_bands_at(config->sample_rate), .channels = config->channels};
    const int size = size_for(&self->bands, longest), bins = size / 2 + 1;
    self->fft = pyrt_fft_create(arena, kernels, size);
    self->samples = PYRT_TAKE(arena, float, size);
    self->power = PYRT_TAKE(arena, float, bins);
    self->gains = PYRT_TAKE(arena, float, bins);
    for (int channel = 0; channel < self->channels; channel++) {
        self->re[channel] = PYRT_TAKE(arena, float, bins);
        self->im[channel] = PYRT_TAKE(arena, float, bins);
    }
}

static int bin_of(const pyrt_band_filter *self, int band) {
    return self->bands.edges[band] * (self->size / (2 * self->bands.window));
}

void pyrt_band_filter_take(pyrt_band_filter *self, float *const *x, const float *window, int n,
                           float energy[PYRT_MAX_BANDS]) {
    self->length = n;
    self->size = size_for(&self->bands, n);
    float *restrict samples = self->samples;
    const float scale = 1 / (float)self->size;
    memset(samples + n, 0, (size_t)(self->size - n) * sizeof *samples);
    for (int channel = 0; channel < self->channels; channel++) {
        const float *from = x[channel];
        for (int i = 0; i < n; i++)
            samples[i] = scale * from[i];
        for (int i = 0; window && i < n; i++)
            samples[i] *= window[i];
        pyrt_fft_forward(self->fft, self->size, samples, self->re[channel], self->im[channel]);
        self->kernels->spectrum->power(self->re[channel], self->im[channel], self->power, self->size / 2,
                                       channel > 0);
    }
    for (int band = 0; band < self->bands.count; band++) {
        const int from = bin_of(self, band);
        self->kernels->spectrum->totals(self->power + from, bin_of(self, band + 1) - from, 1, energy + band);
        energy[band] *= 2 * (float)self->size;
    }
}

/* Straight lines between the bands' centres keep the filter's response short. */
static void draw_gains(pyrt_band_filter *self, const float share[PYRT_MAX_BANDS]) {
    const int count = self->bands.count;
    float *restrict gains = self->gains;
    for (int band = 0, from = 0; band <= count; band++) {
        const int to = band < count ? (bin_of(self, band) + bin_of(self, band + 1)) / 2 : self->size / 2 + 1;
        const float first = 1 - share[pyrt_max(band - 1, 0)];
        const float slope = (1 - share[pyrt_min(band, count - 1)] - first) / (float)(to - from);
        for (int bin = from; bin < to; bin++)
            gains[bin] = first + slope * (float)(bin - from);
        from = to;
    }
}

void pyrt_band_filter_remove(pyrt_band_filter *self, const float share[PYRT_MAX_BANDS], float *const *out) {
    draw_gains(self, share);
    const float *gains = self->gains;
    for (int channel = 0; channel < self->channels; channel++) {
        float *restrict re = self->re[channel], *restrict im = self->im[channel];
        for (int bin = 0, bins = self->size / 2 + 1; bin < bins; bin++) {
            re[bin] *= gains[bin];
            im[bin] *= gains[bin];
        }
        pyrt_fft_inverse(self->fft, self->size, re, im, self->samples);
        memcpy(out[channel], self->samples, (size_t)self->length * sizeof(float));
    }
}
