/* Measures a piece's power in each band, and keeps a share of each. */
#ifndef PYRT_BAND_FILTER_H
#define PYRT_BAND_FILTER_H

#include "kernels/fft.h"
#include "split/bands.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    pyrt_bands bands;
    int channels;
    int length, size; /* of the piece that it holds, and of its transform */
    float *samples, *power, *gains, *re[PYRT_MAX_CHANNELS], *im[PYRT_MAX_CHANNELS];
} pyrt_band_filter;

/* [main] */
void pyrt_band_filter_init(pyrt_band_filter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           const pyrt_config *config, int longest);
/* [audio] Hold n samples of each channel, times `window` if there is one, and give each band's energy. */
void pyrt_band_filter_take(pyrt_band_filter *self, float *const *x, const float *window, int n,
                           float energy[PYRT_MAX_BANDS]);
/* [audio] Write the piece back without this share of each band. */
void pyrt_band_filter_remove(pyrt_band_filter *self, const float share[PYRT_MAX_BANDS], float *const *out);

#endif
