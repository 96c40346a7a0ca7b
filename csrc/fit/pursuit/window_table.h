/* Oversampled spectra of a rectangular window under exponential envelopes. Matching them against the bins
   around a peak tries many atoms at once, with no pass over the samples. */
#ifndef PYRT_WINDOW_TABLE_H
#define PYRT_WINDOW_TABLE_H

#include "kernels/atom.h"
#include "kernels/spectrum.h"

enum {
    PYRT_WINDOW_HALF_WIDTH = 4, /* unpadded bins on each side: 95% of a steady sinusoid's energy */
    PYRT_WINDOW_OVERSAMPLING = 16,
    PYRT_WINDOW_PADDING = 8, /* the most that a spectrum may be padded by */
    PYRT_WINDOW_ROWS = 2 * PYRT_WINDOW_HALF_WIDTH * PYRT_WINDOW_OVERSAMPLING + 1,
};

typedef struct {
    float slopes[PYRT_TABLE_WIDTH];
    float rows[PYRT_WINDOW_ROWS][2][PYRT_TABLE_WIDTH]; /* each spectrum has unit energy within its rows */
} pyrt_window_table;

void pyrt_window_table_init(pyrt_window_table *self);
/* [audio] Set the slope of a shape at shape->cycles to the one that best matches a zero-phase spectrum,
   whose bins are `spacing` cycles apart (at least 1/8) and mirrored beyond both ends. Returns the match as
   the power that a steady sinusoid of the same energy would have at its peak. */
float pyrt_window_table_match(const pyrt_window_table *self, const pyrt_kernels *kernels, const float *re,
                              const float *im, float spacing, pyrt_shape *shape);

#endif
