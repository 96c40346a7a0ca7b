/* The filters of the undecimated wavelet transform. A sample's value does not depend on where in a call it
   falls, and nothing is written past the n samples asked for. */
#ifndef PYRT_WAVELET_H
#define PYRT_WAVELET_H

#include <stddef.h>

/* Kernels read this many floats at a stretch, so a ring repeats its first ones after its end. */
enum { PYRT_RING_GUARD = 32 };

/* The recent past of a signal: the sample of time t is data[t & mask]. */
typedef struct {
    float *data;
    size_t mask;
} pyrt_wavelet_ring;

/* A pair of filters, whose taps lie `dilation` samples apart. Both are zero before tap `first` and from `end`
 * on. */
typedef struct {
    const float *low, *high;
    int first, end;
    size_t dilation;
} pyrt_wavelet_pair;

struct pyrt_wavelet_kernels {
    /* Copy, with 0 for what is NaN or infinite. */
    void (*copy_finite)(const float *in, float *out, size_t n);
    /* approximation = low * in, and detail = high * in, from `time` on. */
    void (*analyze)(const pyrt_wavelet_pair *pair, const pyrt_wavelet_ring *in, size_t time,
                    float *approximation, float *detail, size_t n);
    /* out = low * approximation + high * (detail, `delay` samples late), from `time` on. */
    void (*synthesize)(const pyrt_wavelet_pair *pair, const pyrt_wavelet_ring *approximation,
                       const pyrt_wavelet_ring *detail, size_t delay, size_t time, float *out, size_t n);
};

#endif
