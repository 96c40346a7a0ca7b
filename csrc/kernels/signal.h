/* Kernels on runs of samples. */
#ifndef PYRT_SIGNAL_H
#define PYRT_SIGNAL_H

#include "kernels/kernels.h"

enum { PYRT_CELL = 8 }; /* samples that share one control value */

struct pyrt_signal_kernels {
    float (*energy)(const float *x, int n);
    /* Add the energy of each of `count` cells to its entry in `sums`. */
    void (*cell_energy)(const float *x, int count, float *sums);
    /* out = x times a gain that moves from gain[i] to gain[i + 1] over cell i. */
    void (*cell_gain)(const float *x, const float *gain, int count, float *out);
    /* Add the energies of x[i], x[i] - x[i - wide] and x[i] - 2 x[i - narrow] + x[i - 2 narrow]. n is a
       multiple of 8. */
    void (*tilted_energy)(const float *x, int n, int wide, int narrow, float sums[3]);
};

#endif
