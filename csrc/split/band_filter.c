#include "split/band_filter.h"
#include "kernels/spectrum.h"
#include <string.h>

void pyrt_band_filter_init(pyrt_band_filter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           const pyrt_config *config, int longest) {
    *self = (pyrt_band_filter){.kernels = kernels, .bands = pyrt_bands_at(config->sample_rate)};
    const int size = pyrt_spectra_size(longest, pyrt_band_filter_padding(&self->bands));
    pyrt_spectra_init(&self->spectra, arena, kernels, pyrt_fft_create(arena, kernels, size), config->channels,
                      size);
}

static int bins_per_edge(const pyrt_band_filter *self, int size) { return size / (2 * self->bands.window); }

void pyrt_band_filter_measure(pyrt_band_filter *self, const pyrt_spectra *spectra,
                              float energy[PYRT_MAX_BANDS]) {
    const int count = self->bands.count, scale = bins_per_edge(self, spectra->size);
    pyrt_bin_range ranges[PYRT_MAX_BANDS];
    for (int band = 0; band < count; band++)
        ranges[band] = (pyrt_bin_range){self->bands.edges[band] * scale, self->bands.edges[band + 1] * scale};
    memset(energy, 0, (size_t)count * sizeof *energy);
    for (int channel = 0; channel < spectra->channels; channel++)
        self->kernels->spectrum->energies(spectra->re[channel], spectra->im[channel], ranges, count, energy);
    for (int band = 0; band < count; band++)
        energy[band] = (float)pyrt_spectra_energy(spectra, energy[band]);
}

void pyrt_band_filter_measure_samples(pyrt_band_filter *self, float *const *x, const float *window, int n,
                                      float energy[PYRT_MAX_BANDS]) {
    const int size = pyrt_spectra_size(n, pyrt_band_filter_padding(&self->bands));
    pyrt_spectra_forward(&self->spectra, x, 0, n, window, size);
    pyrt_band_filter_measure(self, &self->spectra, energy);
}

/* Straight lines between the bands' centres keep the filter's response short. */
void pyrt_band_filter_remove(const pyrt_band_filter *self, const float share[PYRT_MAX_BANDS],
                             pyrt_spectra *spectra) {
    const int count = self->bands.count, size = spectra->size, scale = bins_per_edge(self, size);
    const int *edges = self->bands.edges;
    for (int band = 0, from = 0; band <= count; band++) {
        const int to = band < count ? (edges[band] + edges[band + 1]) * scale / 2 : size / 2 + 1;
        const float first = 1 - share[pyrt_max(band - 1, 0)], last = 1 - share[pyrt_min(band, count - 1)];
        for (int channel = 0; channel < spectra->channels && (first != 1 || last != 1); channel++)
            self->kernels->spectrum->taper(spectra->re[channel] + from, spectra->im[channel] + from, first,
                                           (last - first) / (float)(to - from), to - from);
        from = to;
    }
}
