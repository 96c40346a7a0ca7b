/* An inverse FFT that gives only the middle of a long window. Smoothing the bins tapers the signal, after
   which every second bin can be dropped without aliasing in the middle. So a far shorter transform will
   do. */
#ifndef PYRT_PRUNED_IFFT_H
#define PYRT_PRUNED_IFFT_H

#include "kernels/fft.h"

enum { PYRT_MAX_HALVINGS = 2 };

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    int size;
    float *re[PYRT_MAX_HALVINGS], *im[PYRT_MAX_HALVINGS], *samples;
    float *gains[PYRT_MAX_HALVINGS + 1]; /* these undo the window and the tapers, from the middle outwards */
} pyrt_pruned_ifft;

/* [main] `scratch` holds `size` floats. The window is even, and `window` holds its `half_window` samples from
 * the middle on. */
void pyrt_pruned_ifft_init(pyrt_pruned_ifft *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           pyrt_fft *fft, int size, const float *window, int half_window, float *scratch);
/* [audio] Write samples `from` up to `to`, with the window undone. The bins are zero from `filled` on, and
   need three to spare at each end, which it leaves at zero. */
void pyrt_pruned_ifft_render(pyrt_pruned_ifft *self, float *re, float *im, int filled, int from, int to,
                             float *out);

#endif
