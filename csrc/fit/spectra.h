/* A span's spectrum in every channel, with its middle sample (length / 2) at time zero. */
#ifndef PYRT_SPECTRA_H
#define PYRT_SPECTRA_H

#include "kernels/fft.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    int channels;
    int length, size; /* of the span, and of its transform */
    float scale;      /* the factor from the inverse transform to the samples */
    float *padded, *re[PYRT_MAX_CHANNELS], *im[PYRT_MAX_CHANNELS];
} pyrt_spectra;

/* [any] The size that leaves at least `padding` after a span, and is at least twice that. */
static inline int pyrt_spectra_size(int length, int padding) {
    return pyrt_next_pow2(pyrt_max(length, padding) + padding);
}
/* [main] For transforms of up to `size` points, which `fft` must serve. */
void pyrt_spectra_init(pyrt_spectra *self, pyrt_arena *arena, const pyrt_kernels *kernels, pyrt_fft *fft,
                       int channels, int size);

/* The rest are for the audio thread. */

/* Zero-pad `length` samples to `size`, times `window` if there is one, with their middle at time zero. */
void pyrt_zero_phase_pad(const float *x, const float *window, int length, int size, float *padded);
/* Transform `length` samples from x[channel][start] on, times `window` if there is one. */
void pyrt_spectra_forward(pyrt_spectra *self, float *const *x, int start, int length, const float *window,
                          int size);
/* Transform the spectra back to the samples from x[channel][start] on. */
void pyrt_spectra_inverse(pyrt_spectra *self, float *const *x, int start);
/* Mirror the spectrum so that the bins from `from` up to `to` are valid. They may pass an end by size / 2. */
void pyrt_spectra_mirror(pyrt_spectra *self, int from, int to);
/* The samples' energy, for a sum of the bins' powers. */
static inline double pyrt_spectra_energy(const pyrt_spectra *self, double power) {
    return 2 * power * self->size * self->scale * self->scale;
}

#endif
