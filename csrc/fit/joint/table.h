/* Oversampled transforms of the four-term Blackman-Harris window w: W of w itself, and Y of its square. With
   time running from -1/2 to 1/2 both are real and even. */
#ifndef PYRT_JOINT_TABLE_H
#define PYRT_JOINT_TABLE_H

#include "kernels/lobe.h"

/* Places in a row. The digit counts derivatives by frequency. */
enum { PYRT_W0, PYRT_W1, PYRT_Y0, PYRT_Y1, PYRT_Y2 };

enum {
    PYRT_W_HALF_WIDTH = 4, /* bins; W stays below -92 dB from there on */
    PYRT_Y_HALF_WIDTH = 8,
    PYRT_JOINT_OVERSAMPLING = 96, /* interpolation errs by about as much as the side lobes left out */
    PYRT_JOINT_ROWS = PYRT_Y_HALF_WIDTH * PYRT_JOINT_OVERSAMPLING + 2,
};

typedef struct {
    float rows[PYRT_JOINT_ROWS * PYRT_LOBE_WIDTH];
} pyrt_joint_table;

/* [main] */
void pyrt_joint_table_init(pyrt_joint_table *self);
/* [audio] The window at the middles of n equal steps. */
void pyrt_joint_window(float *window, int n);

#endif
