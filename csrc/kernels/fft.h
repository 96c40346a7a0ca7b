/* The FFT of real signals whose length is a power of two. */
#ifndef PYRT_FFT_H
#define PYRT_FFT_H

#include "kernels/kernels.h"

enum { PYRT_FFT_MIN_SIZE = 32, PYRT_FFT_MAX_SIZE = 1 << 24 };

typedef struct pyrt_fft pyrt_fft;

/* [main] Serves every power of two from PYRT_FFT_MIN_SIZE to max_size. NULL if the arena fails. An arena's
   users share one if it is large enough, and so must run on one thread. */
pyrt_fft *pyrt_fft_create(pyrt_arena *arena, const pyrt_kernels *kernels, int max_size);
/* [audio] Bins 0 to size / 2 of X[k] = sum of in[n] exp(-2 pi i k n / size). */
void pyrt_fft_forward(pyrt_fft *self, int size, const float *in, float *re, float *im);
/* [audio] `size` times the signal with these bins. The first and last of `im` count as 0. `out` must not
   overlap the bins. */
void pyrt_fft_inverse(pyrt_fft *self, int size, const float *re, const float *im, float *out);

#endif
