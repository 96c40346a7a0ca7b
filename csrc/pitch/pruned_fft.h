/* The phase vocoder's window and its two transforms, each no longer than its job needs.

   For the lowest bins alone, the samples are decimated first. For the middle samples alone, the bins are. The
   same filter does both, and its droop is undone afterwards. It keeps aliasing about 90 dB down within a
   quarter of the shorter transform's size. */
#ifndef PYRT_PRUNED_FFT_H
#define PYRT_PRUNED_FFT_H

#include "kernels/fft.h"

enum { PYRT_MAX_PRUNINGS = 7 };

typedef struct {
    int step, size; /* of the decimation, and of the transform after it */
    float *taps, *gains;
} pyrt_pruning;

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    int size, half_window;
    pyrt_pruning prunings[PYRT_MAX_PRUNINGS]; /* the first decimates nothing */
    int pruning_count;
    float *window, *windowed; /* both with their middle at index 0 */
    float *samples, *re, *im; /* `re` also holds the samples that wrap around */
} pyrt_pruned_fft;

/* [main] The `size` is a power of two that holds the window. */
void pyrt_pruned_fft_init(pyrt_pruned_fft *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                          int half_window, int size);
/* [main] With the window and the scratch of a `longer` one. The `size` is above half the window. The window's
   ends wrap around, so that only the samples within size - half_window of the middle can be had back. */
void pyrt_pruned_fft_init_shorter(pyrt_pruned_fft *self, pyrt_arena *arena, const pyrt_pruned_fft *longer,
                                  int size);
/* [any] How many bins the inverse overwrites below 0 and above size / 2. */
int pyrt_pruned_fft_margin(const pyrt_pruned_fft *self);
/* [audio] At least the lowest `bins` of the windowed signal about x[0], in arrays of size / 2 + 1. Returns
   how many. */
int pyrt_pruned_fft_forward(pyrt_pruned_fft *self, const float *x, int bins, float *re, float *im);
/* [audio] Write samples `from` up to `to`, with the window undone. The bins from `filled` on count as zero.
 */
void pyrt_pruned_fft_inverse(pyrt_pruned_fft *self, float *re, float *im, int filled, int from, int to,
                             float *out);

#endif
