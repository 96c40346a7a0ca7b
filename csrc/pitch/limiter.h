/* Holds a moved sound to the level of its source. Partials that drift apart in phase would add up to higher
   peaks. And moving draws on the sound around a moment, so it would ring on after a note is cut off. */
#ifndef PYRT_LIMITER_H
#define PYRT_LIMITER_H

#include "kernels/kernels.h"
#include "pitch/segment.h"

typedef struct {
    const pyrt_kernels *kernels;
    float sample_rate, smoothing;
    int span;            /* about a period of a low note */
    float loudest, gain; /* the note's peak so far, and what holds the result to it */
    float *peaks;        /* of the source, from each sample on */
} pyrt_limiter;

/* [main] For segments that last up to `longest` samples in the source. */
void pyrt_limiter_init(pyrt_limiter *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int longest);
/* [audio] For a new note. */
static inline void pyrt_limiter_reset(pyrt_limiter *self) {
    self->loudest = 0;
    self->gain = 1;
}
/* [audio] Turn a segment down if it peaks above the sound, provided that the `whole` of it was moved. */
void pyrt_limiter_limit(pyrt_limiter *self, const pyrt_sound *sound, const pyrt_segment *segment, bool whole,
                        float *const *moved);
/* [audio] Fade it out where nothing as loud is still to come in `source`, which lines up with the sound. */
void pyrt_limiter_cut(pyrt_limiter *self, const pyrt_sound *sound, float *const *source,
                      const pyrt_segment *segment, float *const *moved);

#endif
