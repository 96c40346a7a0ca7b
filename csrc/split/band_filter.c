#include "split/band_filter.h"
#include "kernels/spectrum.h"

void pyrt_band_filter_init(pyrt_band_filter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           const pyrt_config *config, pyrt_fft *fft, int size) {
    *self = (pyrt_band_filter){.kernels = kernels, .bands = pyrt_bands_at(config->sample_rate)};
    pyrt_spectra_init(&self->spectra, arena, kernels, fft, config->channels, size);
    self->power = PYRT_TAKE(arena, float, size / 2 + 1);
    self->gains = PYRT_TAKE(arena, float, size / 2 + 1);
}

static int bin_of(const pyrt_band_filter *self, int size, int band) {
    return self->bands.edges[band] * (size / (2 * self->bands.window));
}

void pyrt_band_filter_measure(pyrt_band_filter *self, const pyrt_spectra *spectra,
                              float energy[PYRT_MAX_BANDS]) {
    const int size = spectra->size;
    for (int channel = 0; channel < spectra->channels; channel++)
        self->kernels->spectrum->power(spectra->re[channel], spectra->im[channel], self->power, size / 2,
                                       channel > 0);
    for (int band = 0; band < self->bands.count; band++) {
        const int from = bin_of(self, size, band);
        self->kernels->spectrum->totals(self->power + from, bin_of(self, size, band + 1) - from, 1,
                                        energy + band);
        energy[band] = (float)pyrt_spectra_energy(spectra, energy[band]);
    }
}

void pyrt_band_filter_measure_samples(pyrt_band_filter *self, float *const *x, const float *window, int n,
                                      float energy[PYRT_MAX_BANDS]) {
    const int size = pyrt_spectra_size(n, pyrt_band_filter_padding(&self->bands));
    pyrt_spectra_forward(&self->spectra, x, 0, n, window, size);
    pyrt_band_filter_measure(self, &self->spectra, energy);
}

/* Straight lines between the bands' centres keep the filter's response short. */
static void interpolate_gains(pyrt_band_filter *self, int size, const float share[PYRT_MAX_BANDS]) {
    const int count = self->bands.count;
    float *restrict gains = self->gains;
    for (int band = 0, from = 0; band <= count; band++) {
        const int to =
            band < count ? (bin_of(self, size, band) + bin_of(self, size, band + 1)) / 2 : size / 2 + 1;
        const float first = 1 - share[pyrt_max(band - 1, 0)];
        const float slope = (1 - share[pyrt_min(band, count - 1)] - first) / (float)(to - from);
        for (int bin = from; bin < to; bin++)
            gains[bin] = first + slope * (float)(bin - from);
        from = to;
    }
}

void pyrt_band_filter_remove(pyrt_band_filter *self, const float share[PYRT_MAX_BANDS],
                             pyrt_spectra *spectra) {
    interpolate_gains(self, spectra->size, share);
    const float *gains = self->gains;
    for (int channel = 0; channel < spectra->channels; channel++) {
        float *restrict re = spectra->re[channel], *restrict im = spectra->im[channel];
        for (int bin = 0, bins = spectra->size / 2 + 1; bin < bins; bin++) {
            re[bin] *= gains[bin];
            im[bin] *= gains[bin];
        }
    }
}
