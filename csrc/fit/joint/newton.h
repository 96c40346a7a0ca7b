/* D'haes' method: least squares for steady sinusoids under a Blackman-Harris window. Only neighbours in
   frequency overlap, so after the transform each step takes time proportional to their number. */
#ifndef PYRT_JOINT_NEWTON_H
#define PYRT_JOINT_NEWTON_H

#include "fit/frame.h"
#include "fit/joint/band.h"
#include "fit/joint/table.h"

enum { PYRT_NEWTON_MIN_SPAN = 32 }; /* samples; in fewer, the tables' images would overlap */

/* a cos(2 pi cycles t) + b sin(2 pi cycles t) in each channel. */
typedef struct {
    double cycles;
    double weights[2][PYRT_MAX_CHANNELS]; /* a, then b */
} pyrt_sinusoid;

typedef struct {
    pyrt_joint_table table;
    const pyrt_kernels *kernels;
    int channels, length, size;
    float *window, *re[PYRT_MAX_CHANNELS], *im[PYRT_MAX_CHANNELS];
    pyrt_band_row *rows[2];        /* for the weights of the cosines, and of the sines */
    pyrt_band_row *hessian;        /* for a step on the frequencies */
    pyrt_sinusoid *slopes, *trial; /* slopes: the right sides' derivatives by frequency */
    double *x, *step;
} pyrt_newton;

/* [main] */
void pyrt_newton_init(pyrt_newton *self, pyrt_arena *arena, const pyrt_frame *frame);
/* [audio] Take a span of the frame's residual as the signal. `padded` is scratch for its transform. */
void pyrt_newton_load(pyrt_newton *self, const pyrt_frame *frame, pyrt_span span, float *padded);
/* [audio] Solve for the weights, with up to `steps` Gauss-Newton steps on the frequencies. These must be in
   rising order, and stay so. Those that coincide are merged; returns how many are left. */
int pyrt_newton_fit(pyrt_newton *self, pyrt_sinusoid *set, int count, int steps);

#endif
