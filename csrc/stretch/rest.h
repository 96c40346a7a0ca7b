/* With focus on the kick, the stretcher's source is divided ahead of the grains: into the kick, which goes
   through the chain, and all that passes it by. All but the first call are for the audio thread. */
#ifndef PYRT_REST_H
#define PYRT_REST_H

#include "chain/gains.h"
#include "focus/focus.h"
#include "split/splitter.h"

typedef struct {
    pyrt_segmenter segmenter;
    pyrt_focus focus;
    pyrt_stem_buffer
        rest; /* with the dry sound, after their gains; index 0 is the first sample still to come */
    float whole_gain, kick_gain;
} pyrt_rest;

/* [main] It keeps `history` samples. */
void pyrt_rest_init(pyrt_rest *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                    const pyrt_config *config, int latency, int history, pyrt_gains gains);
/* Divide all that has its lookahead. Returns the time up to which the source is now divided. */
int64_t pyrt_rest_advance(pyrt_rest *self, const pyrt_splitter *splitter, const pyrt_onsets *onsets);

#endif
