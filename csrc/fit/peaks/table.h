/* What an atom's peak looks like under a Hann window, and which atom makes a given peak (Murray, 2022). */
#ifndef PYRT_PEAKS_TABLE_H
#define PYRT_PEAKS_TABLE_H

#include "kernels/atom.h"

/* With X(f) the integral of window * atom * exp(-2 pi i f t), all at the top of |X|, and f in bins. */
enum {
    PYRT_PEAK_PHASE_SLOPE,     /* of arg X */
    PYRT_PEAK_PHASE_CURVATURE, /* its second derivative */
    PYRT_PEAK_CURVATURE,       /* |X|'' / |X| */
    PYRT_PEAK_OFFSET,          /* of the top from the atom's frequency */
    PYRT_PEAK_LOG_GAIN,        /* ln |X| */
    PYRT_PEAK_PHASE,           /* arg X */
    PYRT_PEAK_TERMS
};
enum { PYRT_PEAK_SLOPES = 28, PYRT_PEAK_SWEEPS = 16 };

typedef struct {
    float nodes[2][PYRT_PEAK_SLOPES][PYRT_PEAK_SWEEPS][PYRT_PEAK_TERMS]; /* exponential, then linear */
} pyrt_peak_table;

/* [main] */
void pyrt_peak_table_init(pyrt_peak_table *self);
/* [audio] The peak of a shape. Its slope and sweep are held to the table's range. */
void pyrt_peak_table_read(const pyrt_peak_table *self, pyrt_shape shape, double peak[PYRT_PEAK_TERMS]);
/* [audio] The shape whose first three terms are nearest to those measured at `cycles`, and its own peak. */
pyrt_shape pyrt_peak_table_invert(const pyrt_peak_table *self, const double measured[3], double cycles,
                                  double peak[PYRT_PEAK_TERMS]);

#endif
