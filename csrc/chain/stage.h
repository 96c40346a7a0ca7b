/* The calls that every stage has. A stage plans a whole segment as it falls due, and returns its change to
   the stems. The chain then runs that change in as many parts as the caller's blocks cut the segment into. */
#ifndef PYRT_STAGE_H
#define PYRT_STAGE_H

#include "chain/change.h"
#include "chain/segments.h"
#include "listen/listener.h"

enum { PYRT_MAX_STAGES = 8 };

typedef struct {
    const pyrt_kernels *kernels;
    const pyrt_config *config;
    int fade;    /* samples by which a hit's segment starts ahead of its onset */
    int longest; /* samples in a segment */
} pyrt_stage_setup;

/* What the stages plan a segment from. */
typedef struct {
    pyrt_segment segment;
    const pyrt_stems *source; /* with index 0 where the segment starts in the input */
    const pyrt_listener *listener;
    const struct pyrt_key *key; /* NULL in a stretch */
    const double *params;
    double tuning; /* semitones, from the tuner */
    double shift;  /* all the semitones that the pitch stage moves the note by */
    /* The changes of the stages so far, and the stems with the first `applied` of them. */
    const pyrt_change *changes[PYRT_MAX_STAGES];
    int planned, applied;
    pyrt_stems stems;
} pyrt_plan;

typedef struct {
    /* [main] Allocation failures show in the arena. */
    void (*init)(void *self, pyrt_arena *arena, const pyrt_stage_setup *setup);
    /* [audio] */
    void (*reset)(void *self);
    /* [audio] The change lasts until the next call. It is NULL while the stage is idle. */
    const pyrt_change *(*plan)(void *self, pyrt_plan *plan);
} pyrt_stage;

/* [audio] The stems as the earlier stages will leave them. They are computed only for a stage that asks. */
static inline const pyrt_stems *pyrt_plan_stems(pyrt_plan *plan) {
    while (plan->applied < plan->planned)
        pyrt_change_apply(plan->changes[plan->applied++], &plan->stems, 0, plan->segment.length);
    return &plan->stems;
}

#endif
