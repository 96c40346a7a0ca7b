/* Measures a subframe's power in each band, and removes a share of each. */
#ifndef PYRT_BAND_FILTER_H
#define PYRT_BAND_FILTER_H

#include "fit/spectra.h"
#include "split/bands.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_bands bands;
    pyrt_spectra spectra;
} pyrt_band_filter;

/* [any] The padding that takes most of the filter's response. A spectrum must have twice as many points. */
static inline int pyrt_band_filter_padding(const pyrt_bands *bands) { return 2 * bands->window; }
/* [main] It measures up to `longest` samples, and spectra of any size. */
void pyrt_band_filter_init(pyrt_band_filter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           const pyrt_config *config, int longest);
/* [audio] Each band's energy. */
void pyrt_band_filter_measure(pyrt_band_filter *self, const pyrt_spectra *spectra,
                              float energy[PYRT_MAX_BANDS]);
/* [audio] The same for n samples of each channel, times a window. */
void pyrt_band_filter_measure_samples(pyrt_band_filter *self, float *const *x, const float *window, int n,
                                      float energy[PYRT_MAX_BANDS]);
/* [audio] Remove this share of each band. */
void pyrt_band_filter_remove(const pyrt_band_filter *self, const float share[PYRT_MAX_BANDS],
                             pyrt_spectra *spectra);

#endif
