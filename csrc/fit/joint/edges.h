/* A window hides a span's edges, but they are heard. So the joint fit ends with a rectangular window. */
#ifndef PYRT_JOINT_EDGES_H
#define PYRT_JOINT_EDGES_H

#include "fit/joint/newton.h"

typedef struct {
    pyrt_band_row rows[2][PYRT_BAND];
    float *ones;
    /* These are for a step on the frequencies, which only the analyzer takes. */
    double (*cross)[PYRT_BAND], (*solved)[PYRT_BAND];
    pyrt_band_row *hessian;
    float *ramp; /* scratch: the phase's derivative by frequency, at each sample */
} pyrt_edges;

/* [main] */
void pyrt_edges_init(pyrt_edges *self, pyrt_arena *arena, const pyrt_frame *frame);
/* [audio] `residual` is n samples of the signal less the set. Move what the set can explain of it into the
   weights. This is least squares for up to PYRT_BAND sinusoids, and approaches it for more. */
void pyrt_edges_fit(pyrt_edges *self, pyrt_frame *frame, pyrt_sinusoid *set, int count,
                    float *const *residual, int n);
/* [audio] After that fit of up to PYRT_BAND sinusoids, a Gauss-Newton step on their frequencies, in which the
   weights follow (Kaufman 1975). `damping` is a share of the diagonal. They stay in order and apart. */
void pyrt_edges_step(pyrt_edges *self, pyrt_frame *frame, pyrt_sinusoid *set, int count,
                     float *const *residual, int n, double damping);

#endif
