/* The stages in their order, as the engine and the stretcher both run them. */
#ifndef PYRT_CHAIN_H
#define PYRT_CHAIN_H

#include "shape/attack_shaper.h"
#include "shape/decay_shaper.h"
#include "shape/tuner.h"
#include "sidechain/aligner.h"
#include "sidechain/ducker.h"
#include "synth/synth.h"

typedef struct {
    const pyrt_stage *stage;
    void *self;
} pyrt_link;

typedef struct {
    pyrt_tuner tuner;
    pyrt_synth synth;
    pyrt_decay_shaper decay;
    pyrt_attack_shaper attack;
    pyrt_aligner aligner;
    pyrt_ducker ducker;
    pyrt_link links[PYRT_MAX_STAGES];
    const pyrt_change *changes[PYRT_MAX_STAGES];
} pyrt_chain;

/* [main] The owner brings the `pitch` stage: the engine's retunes, and the stretcher's also stretches. */
void pyrt_chain_init(pyrt_chain *self, pyrt_arena *arena, const pyrt_stage_setup *setup, pyrt_link pitch);
/* [audio] */
void pyrt_chain_reset(pyrt_chain *self);
/* [audio] Have each stage plan the next segment. */
void pyrt_chain_plan(pyrt_chain *self, pyrt_plan *plan);
/* [audio] n samples of the stems after all stages. They lie `offset` into the segment. */
pyrt_stems pyrt_chain_run(const pyrt_chain *self, pyrt_stems stems, int offset, int n);

#endif
