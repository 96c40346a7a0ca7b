/* A window hides a span's edges, and they are played. So the weights are solved once more with no window. */
#ifndef PYRT_JOINT_EDGES_H
#define PYRT_JOINT_EDGES_H

#include "analysis/joint_newton.h"

typedef struct {
    pyrt_band_row rows[2][PYRT_BAND];
    float *ones;
} pyrt_edges;

/* [main] */
void pyrt_edges_init(pyrt_edges *self, pyrt_arena *arena, const pyrt_frame *frame);
/* [audio] `rest` is n samples of the signal less the set. Move what more it can explain into its weights.
   This is least squares for up to PYRT_BAND sinusoids, and approaches it for more. */
void pyrt_edges_fit(pyrt_edges *self, pyrt_frame *frame, pyrt_sinusoid *set, int count, float *const *rest,
                    int n);

#endif
