/* Kernels that read a table of even functions and their derivatives. A row holds all of them at one distance,
   so one load fetches them together. Only distances from 0 up are stored. */
#ifndef PYRT_LOBE_H
#define PYRT_LOBE_H

#include "kernels/kernels.h"

/* The functions in the odd places of a row are odd, and the others even. */
enum { PYRT_LOBE_WIDTH = 8 };

struct pyrt_lobe_kernels {
    /* The table at a row of either sign, interpolated linearly. */
    void (*lookup)(const float *table, float row, float values[PYRT_LOBE_WIDTH]);
    /* The sums over n bins of bin i times the table at row + i * row_step. */
    void (*correlate)(const float *table, float row, float row_step, const float *re, const float *im, int n,
                      float sum_re[PYRT_LOBE_WIDTH], float sum_im[PYRT_LOBE_WIDTH]);
};

#endif
