/* A periodic sound keeps its waveform while the phase offsets of its partials amount to one delay. This finds
   the delay that they are nearest to (after Roebel's shape-invariant phase vocoder, 2013). */
#ifndef PYRT_PHASE_LOCK_H
#define PYRT_PHASE_LOCK_H

#include "kernels/kernels.h"

/* For each partial. */
typedef struct {
    const pyrt_kernels *kernels;
    int count;
    const float *cycles; /* in a sample */
    const float *weight;
    const float *offset_re, *offset_im; /* of size 1 */
} pyrt_phases;

typedef struct {
    double ahead;    /* samples, within half a period */
    float coherence; /* 1 if that is all there is to the offsets */
} pyrt_lock;

/* [audio] `scratch` has room for each partial. */
pyrt_lock pyrt_phase_lock(const pyrt_phases *partials, double period, float *scratch);

#endif
