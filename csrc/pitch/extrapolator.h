/* Fills the phase vocoder's window. The window extends beyond the known input, and must not include the next
   hit, so the sound is extrapolated from there on by repeating its last period. */
#ifndef PYRT_EXTRAPOLATOR_H
#define PYRT_EXTRAPOLATOR_H

#include "listen/period.h"

typedef struct {
    const pyrt_kernels *kernels;
    int channels, half_window;
    int window;                        /* over which the decay is measured */
    float *samples[PYRT_MAX_CHANNELS]; /* each with `half_window` samples on both sides */
    float *fade;
    int fade_length;
} pyrt_extrapolator;

/* [main] */
void pyrt_extrapolator_init(pyrt_extrapolator *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                            double sample_rate, int channels, int half_window);

/* [audio] Copy the sound from `start` up to `end`, counted from the centre, with silence before it and the
   extrapolation after it.  */
void pyrt_extrapolator_extend(pyrt_extrapolator *self, float *const *sound, int start, int end,
                              pyrt_periodicity periodicity);
static inline float *const *pyrt_extrapolator_sound(const pyrt_extrapolator *self) { return self->samples; }

#endif
