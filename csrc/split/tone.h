/* The engine's tone: the atoms of each subframe, and the overtones beyond them. */
#ifndef PYRT_TONE_H
#define PYRT_TONE_H

#include "fit/method.h"
#include "split/attack.h"
#include "split/framer.h"

typedef struct {
    const pyrt_framer *framer;
    pyrt_fitter fitter;
    pyrt_band_filter filter;
    pyrt_overtones overtones;
    pyrt_attack attack;
    pyrt_bands bands;
    float *overlap_add[PYRT_MAX_CHANNELS]; /* between calls, the last frame's part of the crossfade */
    float *noise_shares;                   /* the share of each atom that is not tone */
} pyrt_tone;

/* [main] Returns false if the method is unknown. Allocation failures show in the arena. */
bool pyrt_tone_init(pyrt_tone *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                    const pyrt_config *config, const pyrt_framer *framer, pyrt_error *error);
/* [audio] */
void pyrt_tone_reset(pyrt_tone *self);
/* [any] */
static inline const char *pyrt_tone_method(const pyrt_tone *self) { return self->fitter.method->name; }
/* [audio] The frame that was fitted last, with its atoms. */
static inline const pyrt_frame *pyrt_tone_frame(const pyrt_tone *self) { return &self->fitter.frame; }
/* [audio] Write one hop of the tone of the frame at index 0. It is as bright as `atoms` asks, and is fitted
   with `budget` of them at most. Returns how many that took. */
int pyrt_tone_fit(pyrt_tone *self, const pyrt_stems *stems, const pyrt_frame_layout *layout,
                  const pyrt_listener *listener, int atoms, int budget);

#endif
