/* A decimator: a Hann low-pass filter that keeps one sample in every `step`. Its response is 6 dB down at the
   new rate over `width`, and its taps span `width` steps. */
#ifndef PYRT_DECIMATOR_H
#define PYRT_DECIMATOR_H

#include "kernels/signal.h"
#include <math.h>

typedef struct {
    const pyrt_kernels *kernels;
    int step, taps;
    float *filter;
} pyrt_decimator;

/* [main] To about `hz` samples a second. Allocation failures show in the arena. */
static inline pyrt_decimator pyrt_decimator_make(pyrt_arena *arena, const pyrt_kernels *kernels,
                                                 double sample_rate, double hz, int width) {
    const int step = pyrt_max((int)(sample_rate / hz + 0.5), 1), taps = width * step;
    float *filter = PYRT_TAKE(arena, float, taps);
    for (int i = 0; filter && i < taps; i++)
        filter[i] = (float)(1 - cos(2 * PYRT_PI * (i + 0.5) / taps)) / (float)taps;
    return (pyrt_decimator){kernels, step, taps, filter};
}

/* [any] How many samples so many of the input give. */
static inline int pyrt_decimated_count(const pyrt_decimator *self, int n) {
    return n < self->taps ? 0 : (n - self->taps) / self->step + 1;
}

/* [audio] out[i] is made from the taps that start at x[i * step]. */
static inline void pyrt_decimate(const pyrt_decimator *self, const float *x, int count, float *out) {
    self->kernels->signal->decimate(x, self->filter, self->taps, self->step, count, out);
}

#endif
