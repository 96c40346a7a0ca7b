/* Measures of n samples from x[channel][from] on, over all channels. All may run on the audio thread. */
#ifndef PYRT_CHANNELS_H
#define PYRT_CHANNELS_H

#include "kernels/signal.h"

static inline float pyrt_channels_energy(const pyrt_kernels *kernels, float *const *x, int channels, int from,
                                         int n) {
    float sum = 0;
    for (int channel = 0; channel < channels; channel++)
        sum += kernels->signal->energy(x[channel] + from, n);
    return sum;
}

/* The largest magnitude, or 0 if n is not positive. */
static inline float pyrt_channels_peak(const pyrt_kernels *kernels, float *const *x, int channels, int from,
                                       int n) {
    float peak = 0;
    for (int channel = 0; n > 0 && channel < channels; channel++)
        peak = pyrt_maxf(peak, kernels->signal->peak(x[channel] + from, n));
    return peak;
}

typedef struct {
    float product; /* of the samples with those one lag earlier */
    float energy;  /* of the earlier ones */
} pyrt_lagged;

/* n is a multiple of 8. */
static inline pyrt_lagged pyrt_channels_lagged(const pyrt_kernels *kernels, float *const *x, int channels,
                                               int64_t from, int n, int lag) {
    float sums[2] = {0};
    for (int channel = 0; channel < channels; channel++)
        kernels->signal->lagged_products(x[channel] + from, n, lag, sums);
    return (pyrt_lagged){sums[0], sums[1]};
}

#endif
