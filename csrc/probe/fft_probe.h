/* The FFT by itself, for tests and benchmarks. cffi reads this file. */
#ifndef PYRT_FFT_PROBE_H
#define PYRT_FFT_PROBE_H

#include "pyrt.h"

typedef struct pyrt_fft_probe pyrt_fft_probe;

/* [main] `simd` names an instruction set; NULL for the default. NULL on failure. */
pyrt_fft_probe *pyrt_fft_probe_create(const char *simd, int max_size, pyrt_error *error);
void pyrt_fft_probe_destroy(pyrt_fft_probe *self);
/* [audio] As in kernels/fft.h, done `repeats` times so that a timing can leave out the cost of the call. */
void pyrt_fft_probe_forward(pyrt_fft_probe *self, int size, const float *in, float *re, float *im,
                            int repeats);
void pyrt_fft_probe_inverse(pyrt_fft_probe *self, int size, const float *re, const float *im, float *out,
                            int repeats);

#endif
