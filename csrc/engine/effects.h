/* The stages that change stems, in their order. Each plans a segment as it falls due, and then plays it in as
   many parts as the caller's blocks cut it into. */
#ifndef PYRT_EFFECTS_H
#define PYRT_EFFECTS_H

#include "pitch/retuner.h"
#include "shape/attack_shaper.h"
#include "shape/decay_shaper.h"
#include "shape/tuner.h"
#include "sidechain/aligner.h"
#include "sidechain/ducker.h"
#include "sidechain/key.h"

typedef struct {
    pyrt_segmenter segmenter;
    pyrt_tuner tuner;
    pyrt_retuner retuner;
    pyrt_decay_shaper decay;
    pyrt_attack_shaper attack;
    pyrt_aligner aligner;
    pyrt_ducker ducker;
    pyrt_retuning retuning;
    const pyrt_gain_line *decay_gains, *attack_gains;
    const pyrt_tone_change *aligning, *ducking;
} pyrt_effects;

/* [main] Allocation failures show in the arena. */
void pyrt_effects_init(pyrt_effects *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                       const pyrt_config *config);
/* [any] How far back they read, and the most samples in a segment. */
static inline int pyrt_effects_history(const pyrt_effects *self) {
    return pyrt_retuner_history(&self->retuner);
}
static inline int pyrt_effects_longest(const pyrt_effects *self) {
    return pyrt_segmenter_longest(&self->segmenter);
}

/* The rest are for the audio thread. */

void pyrt_effects_reset(pyrt_effects *self);
/* Call it whenever a parameter has changed. */
void pyrt_effects_take_params(pyrt_effects *self, const double *params);
/* Plan the segment that starts with the stems that are `due`. If it will not be `heard`, the costly stages
   come to rest. Returns its length. */
int pyrt_effects_plan(pyrt_effects *self, const pyrt_stems *due, const pyrt_onsets *onsets, pyrt_key *key,
                      const double *params, bool heard);
/* n samples of the stems, which lie `offset` into the segment. */
pyrt_stems pyrt_effects_run(pyrt_effects *self, pyrt_stems stems, int offset, int n);
static inline void pyrt_effects_foretell(pyrt_effects *self, const pyrt_hit *hit) {
    pyrt_tuner_foretell(&self->tuner, hit);
}
static inline pyrt_note pyrt_effects_note(const pyrt_effects *self) { return pyrt_tuner_note(&self->tuner); }
static inline const pyrt_ducker *pyrt_effects_ducker(const pyrt_effects *self) { return &self->ducker; }

#endif
