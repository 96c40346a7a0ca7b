#include "chain/chain.h"

void pyrt_chain_init(pyrt_chain *self, pyrt_arena *arena, const pyrt_stage_setup *setup, pyrt_link pitch) {
    const pyrt_link links[PYRT_MAX_STAGES] = {
        {&PYRT_TUNE_STAGE, &self->tuner},    pitch,
        {&PYRT_SYNTH_STAGE, &self->synth},   {&PYRT_DECAY_STAGE, &self->decay},
        {&PYRT_ATTACK_STAGE, &self->attack}, {&PYRT_ALIGN_STAGE, &self->aligner},
        {&PYRT_DUCK_STAGE, &self->ducker},
    };
    memcpy(self->links, links, sizeof links);
    for (int i = 0; i < PYRT_MAX_STAGES && links[i].stage; i++)
        links[i].stage->init(links[i].self, arena, setup);
}

void pyrt_chain_reset(pyrt_chain *self) {
    memset(self->changes, 0, sizeof self->changes);
    for (int i = 0; i < PYRT_MAX_STAGES && self->links[i].stage; i++)
        self->links[i].stage->reset(self->links[i].self);
}

void pyrt_chain_plan(pyrt_chain *self, pyrt_plan *plan) {
    for (int i = 0; i < PYRT_MAX_STAGES && self->links[i].stage; i++, plan->planned++)
        self->changes[i] = plan->changes[i] = self->links[i].stage->plan(self->links[i].self, plan);
}

pyrt_stems pyrt_chain_run(const pyrt_chain *self, pyrt_stems stems, int offset, int n) {
    for (int i = 0; i < PYRT_MAX_STAGES; i++)
        pyrt_change_apply(self->changes[i], &stems, offset, n);
    return stems;
}
