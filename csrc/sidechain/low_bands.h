/* Bands 50 Hz apart, of zero phase, which sum to a signal's low end. The first reaches down to 0 Hz. */
#ifndef PYRT_LOW_BANDS_H
#define PYRT_LOW_BANDS_H

#include "sidechain/low_end.h"

enum { PYRT_LOW_BANDS = 7 };
#define PYRT_LOW_BAND_HZ 50.0f

typedef struct {
    const pyrt_kernels *kernels;
    float rate;
    int half_length; /* samples on each side */
    float *pass[PYRT_LOW_BANDS], *cosine[PYRT_LOW_BANDS], *sine[PYRT_LOW_BANDS];
} pyrt_low_bands;

/* A band's power, turned by the phase that it gains in a sample. Sums of them keep that meaning. */
typedef struct {
    float re, im;
} pyrt_band_reading;

/* [main] For low ends like this one. */
void pyrt_low_bands_init(pyrt_low_bands *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         const pyrt_low_end *low_end);

/* The rest are for the audio thread. They read `half_length` samples to each side. */

static inline int pyrt_low_bands_half_length(const pyrt_low_bands *self) { return self->half_length; }
/* n samples of one band. */
void pyrt_low_bands_pass(const pyrt_low_bands *self, int band, const float *x, int n, float *out);
/* Add `weight` times each band's reading between x[-1] and x[0]. */
void pyrt_low_bands_read(const pyrt_low_bands *self, const float *x, float weight,
                         pyrt_band_reading *readings);
/* Add those of a low end about sample `index`, or as near to it as that has come. */
void pyrt_low_bands_read_at(const pyrt_low_bands *self, const pyrt_low_end *low_end, int64_t index,
                            pyrt_band_reading *readings);
static inline float pyrt_band_power(pyrt_band_reading reading) { return hypotf(reading.re, reading.im); }
static inline float pyrt_band_hz(const pyrt_low_bands *self, pyrt_band_reading reading) {
    return fabsf(atan2f(reading.im, reading.re)) * self->rate / (float)(2 * PYRT_PI);
}

#endif
