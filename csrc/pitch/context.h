/* The sound around a segment, as the shifter should see it. The window reaches further ahead than the input
   is known, and must not reach into the next hit, so from there on the sound is continued by repeating
   itself. */
#ifndef PYRT_CONTEXT_H
#define PYRT_CONTEXT_H

#include "detect/period.h"

typedef struct {
    pyrt_period period;
    pyrt_repeat repeat;
    int reach, uses;
    float *centre[PYRT_MAX_CHANNELS]; /* each with `reach` samples on both sides */
    float *fade;
    int fade_length;
} pyrt_context;

/* [main] */
void pyrt_context_init(pyrt_context *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int channels, int reach);
/* [audio] */
void pyrt_context_reset(pyrt_context *self);
/* [audio] With the samples from `start` up to `end` in place, counted from the centre, silence the past
   before them and fill in the future after them. A `settled` sound's period is sought less often. */
void pyrt_context_complete(pyrt_context *self, int start, int end, bool settled);
/* [audio] Whether the `ahead` samples from x[channel][0] are so much louder than those before that the past
   is better forgotten. It reads `reach` samples back at most. */
bool pyrt_context_is_new(const pyrt_context *self, float *const *x, int ahead);

#endif
