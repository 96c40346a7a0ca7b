/* A limiter and a gate, which hold a shifted sound to the level of its source. Partials that drift apart in
   phase would add up to higher peaks. A shift also reads the sound around each moment, so it would ring on
   after a note is cut off. */
#ifndef PYRT_LIMITER_H
#define PYRT_LIMITER_H

#include "dsp/smoother.h"
#include "kernels/kernels.h"
#include "pitch/shift_step.h"

typedef struct {
    const pyrt_kernels *kernels;
    float sample_rate;
    double smoothing;
    int window;              /* about a period of a low note */
    float source_peak, gain; /* the note's peak so far, and the gain that holds the output to it */
    pyrt_smoother release;   /* the gain that follows a note's fade */
    float *peaks;            /* of the source, from each sample on */
} pyrt_limiter;

/* [main] For segments that last up to `max_length` samples in the source. */
void pyrt_limiter_init(pyrt_limiter *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int max_length);
/* [audio] Call this at each new note. */
static inline void pyrt_limiter_reset(pyrt_limiter *self) {
    self->source_peak = 0;
    self->gain = 1;
    self->release = pyrt_smoother_at(1);
}
/* [audio] Turn a segment down if it peaks above the sound, provided that the `full_band` was shifted. */
void pyrt_limiter_process(pyrt_limiter *self, const pyrt_sound *sound, const pyrt_shift_step *segment,
                          bool full_band, float *const *shifted);
/* [audio] A shifted body and an unshifted click may add up to more than the `dry` sound's peak. Blend the
   segment towards that sound until they do not, which leaves the click as it is. */
void pyrt_limiter_blend(const pyrt_limiter *self, const pyrt_sound *sound, float *const *dry,
                        const pyrt_shift_step *segment, float *const *difference);
/* [audio] Without lookahead the splicer's taps read up to a `lag` behind, and so miss a note's release. Fade
   the segment as `source` has faded since one lag ago. A lag of 0 lets the gain recover. */
void pyrt_limiter_release(pyrt_limiter *self, const pyrt_sound *sound, float *const *source, int lag,
                          const pyrt_shift_step *segment, float *const *difference);
/* [audio] Fade a segment out where nothing as loud follows in `source`, which lines up with the sound and is
 * `known` so far. */
void pyrt_limiter_gate(pyrt_limiter *self, const pyrt_sound *sound, float *const *source, int known,
                       const pyrt_shift_step *segment, float *const *shifted);

#endif
