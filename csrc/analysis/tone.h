/* The engine's tone: atoms fitted to each frame, with the seams blended.

   A frame is fitted with `guard` extra samples on each side, and fades into the next over the 2 * guard
   samples that both cover. The same kind of seam cuts a frame just ahead of an onset, and after its attack.
 */
#ifndef PYRT_TONE_H
#define PYRT_TONE_H

#include "analysis/method.h"
#include "analysis/onsets.h"

typedef struct {
    pyrt_fitter fitter;
    int frame, guard;
    int attack;                               /* samples */
    float *fade, *short_fade;                 /* rising over 2 * guard samples, and over guard */
    float *fitted, *tails[PYRT_MAX_CHANNELS]; /* the last frame's part of the coming seam */
} pyrt_tone;

/* [main] False if the method is unknown. Allocation failures show in the arena. */
bool pyrt_tone_init(pyrt_tone *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                    const pyrt_config *config, pyrt_error *error);
/* [audio] */
void pyrt_tone_reset(pyrt_tone *self);
/* [audio] From frame + 2 * guard samples of `in`, which start at `time`, the tone of the first `frame`. */
void pyrt_tone_fit(pyrt_tone *self, float *const *in, int64_t time, const pyrt_onsets *onsets, int atoms,
                   float *const *tone);

#endif
