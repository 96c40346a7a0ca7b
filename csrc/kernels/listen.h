/* The listener's kernels. Those that take x[channel] measure all channels together, from index `from` on. */
#ifndef PYRT_LISTEN_KERNELS_H
#define PYRT_LISTEN_KERNELS_H

#include "kernels/kernels.h"

enum { PYRT_TILTS = 4, PYRT_STEPS_AT_ONCE = 8 };

/* All in samples. */
typedef struct {
    int length;       /* a multiple of 8 */
    int wide, narrow; /* the lags of the differences */
    int period;       /* or 0 */
} pyrt_step_shape;

typedef struct {
    float product, late_energy, early_energy;
} pyrt_overlap_sums;

struct pyrt_listen_kernels {
    /* The energies, in each of `count` steps, of x, of its first and second differences over the wide lag,
       of its second difference over the narrow one, and of what x one period earlier does not predict at any
       gain up to 1. They do not depend on a step's place in the call. */
    void (*steps)(float *const *x, int channels, ptrdiff_t from, const pyrt_step_shape *shape, int count,
                  float energies[PYRT_TILTS + 1][PYRT_STEPS_AT_ONCE]);
    /* The largest ratio of x[i] to the largest of `floor` and the `width` values from past[i] on. */
    float (*excess)(const float *x, const float *past, int width, float floor, int n);
    /* Where the power has its highest local maximum, counted from `from`, or -1. It reads one sample more
       on either side. */
    int (*crest)(float *const *x, int channels, int from, int n);
    /* Add the sums over n samples of late * early, and of the square of each. */
    void (*overlap)(const float *late, const float *early, int n, pyrt_overlap_sums *sums);
};

#endif
