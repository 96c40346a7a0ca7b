/* Symmetric banded systems, solved in time proportional to their size. For the audio thread. */
#ifndef PYRT_JOINT_BAND_H
#define PYRT_JOINT_BAND_H

enum { PYRT_BAND = 64 }; /* diagonals, counting the main one */

/* Row i of the lower triangle: at[d] is in column i - d, for d up to `bandwidth`. The row must not begin
   further left than the one before it. */
typedef struct {
    double at[PYRT_BAND];
    int bandwidth;
} pyrt_band_row;

/* Factor as L D L' in place. An unknown that the earlier ones make redundant will come out as 0. */
void pyrt_band_factor(pyrt_band_row *rows, int count);
/* Replace the right side by the solution. */
void pyrt_band_solve(const pyrt_band_row *rows, int count, double *x);

#endif
