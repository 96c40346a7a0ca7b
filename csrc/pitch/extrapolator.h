/* Fills the phase vocoder's window. The window extends beyond the known input, and must not include the next
   hit, so the sound is extrapolated from there on by repeating its last period. */
#ifndef PYRT_EXTRAPOLATOR_H
#define PYRT_EXTRAPOLATOR_H

#include "listen/period.h"
#include "pitch/shift_step.h"

typedef struct {
    const pyrt_kernels *kernels;
    int half_window;
    int window; /* over which the decay is measured */
    float *fade;
    int fade_length;
} pyrt_extrapolator;

/* [main] */
void pyrt_extrapolator_init(pyrt_extrapolator *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                            double sample_rate, int half_window);

/* [audio] Put silence in the `margin` before the sound's start, and the extrapolation after its end. The
   period may reach back by two half windows. */
void pyrt_extrapolator_extend(const pyrt_extrapolator *self, pyrt_sound *sound, int margin,
                              pyrt_periodicity periodicity);

#endif
