/* Gathers the input into frames, and holds each frame's stems while they are played.

   The three lines below share one time axis: index 0 is the sample at `origin`, the first of the frame being
   gathered. The sample that is due as input[fill] arrives is at index fill - latency. */
#ifndef PYRT_SPLITTER_H
#define PYRT_SPLITTER_H

#include "split/tone.h"
#include "split/transient.h"

typedef struct {
    int channels, frame, latency;
    int history; /* samples kept before index 0 */
    float *input[PYRT_MAX_CHANNELS], *tone[PYRT_MAX_CHANNELS], *transient[PYRT_MAX_CHANNELS];
    int64_t origin;
    int fill;
    pyrt_onsets onsets;
    pyrt_tone tone_stage;
    pyrt_transient *transient_stage;
} pyrt_splitter;

/* [main] The lines keep `look_back` samples before the one that is due. False if a setting is wrong.
 * Allocation failures may show only in the arena. */
bool pyrt_splitter_init(pyrt_splitter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        const pyrt_config *config, int look_back, pyrt_error *error);
/* [audio] */
void pyrt_splitter_reset(pyrt_splitter *self);
/* [audio] Once the frame is full: split it, and start the next. */
void pyrt_splitter_turn(pyrt_splitter *self, int atoms, float sensitivity);

#endif
