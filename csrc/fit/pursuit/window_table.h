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
    float slopes[2 * PYRT_TABLE_WIDTH]; /* then their negatives: reversing time conjugates a spectrum */
    float rows[PYRT_WINDOW_ROWS][2][PYRT_TABLE_WIDTH]; /* each spectrum has unit energy within its rows */
} pyrt_window_table;

void pyrt_window_table_init(pyrt_window_table *self);
/* [audio] Find the slope that best matches a peak of a zero-phase spectrum, `offset` bins from re[0] and
   im[0]. The spectrum has at most 8 bins to a cycle, and is mirrored beyond both ends. Returns the match as
   the power that a steady sinusoid of the same energy would have at its peak. */
float pyrt_window_table_match(const pyrt_window_table *self, const pyrt_kernels *kernels, const float *re,
                              const float *im, float offset, float bins_per_cycle, float *slope);

#endif
