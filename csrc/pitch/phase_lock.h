/* A periodic sound keeps its waveform while the phase offsets of its partials amount to one delay. This finds
   the delay that they are nearest to (after Roebel's shape-invariant phase vocoder, 2013). */
#ifndef PYRT_PHASE_LOCK_H
#define PYRT_PHASE_LOCK_H

#include "kernels/kernels.h"

/* The arrays have an entry for each partial. */
typedef struct {
    const pyrt_kernels *kernels;
    int count;
    float *frequency; /* in cycles a sample */
    const float *weight;
    const float *offset_re, *offset_im; /* unit phasors */
} pyrt_phases;

typedef struct {
    double advance;  /* samples, within half a period */
    float coherence; /* 1 if that delay explains the offsets entirely */
} pyrt_alignment;

/* [audio] It sets the strongest partial's frequency to the period's nearest harmonic, since an error there
   would move the delay faster than the high partials can follow. `scratch` has room for each partial. */
pyrt_alignment pyrt_phase_lock(const pyrt_phases *partials, double period, float *scratch);

#endif
