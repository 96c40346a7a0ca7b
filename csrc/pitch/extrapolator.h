/* The sound around a segment, as the shifter should see it. The window reaches further ahead than the input
   is known, and must not reach into the next hit, so from there on the sound is continued by repeating
   itself. */
#ifndef PYRT_EXTRAPOLATOR_H
#define PYRT_EXTRAPOLATOR_H

#include "detect/period.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_period period;
    pyrt_periodicity repeat;
    int channels, reach, uses;
    float *centre[PYRT_MAX_CHANNELS]; /* each with `reach` samples on both sides */
    float *fade;
    int fade_length;
} pyrt_extrapolator;

/* [main] */
void pyrt_extrapolator_init(pyrt_extrapolator *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                            double sample_rate, int channels, int reach);
/* [audio] */
void pyrt_extrapolator_reset(pyrt_extrapolator *self);
/* [audio] Take the sound from `start` up to `end`, counted from the centre, silence the past before that and
   fill in the future after it. A `settled` sound's period is sought less often. */
void pyrt_extrapolator_complete(pyrt_extrapolator *self, float *const *sound, int start, int end,
                                bool settled);
static inline float *const *pyrt_extrapolator_sound(const pyrt_extrapolator *self) { return self->centre; }
/* [audio] Whether the `ahead` samples from x[channel][0] are so much louder than those before that the past
   is better forgotten. It reads `reach` samples back at most. */
bool pyrt_extrapolator_is_new(const pyrt_extrapolator *self, float *const *x, int ahead);
/* [audio] Whether they have lost most of the note that sounded one `lag` earlier. */
bool pyrt_extrapolator_has_stopped(const pyrt_extrapolator *self, float *const *x, int ahead, int lag);

#endif
