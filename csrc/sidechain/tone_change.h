/* What a stage plans to add to the tone over a segment. */
#ifndef PYRT_TONE_CHANGE_H
#define PYRT_TONE_CHANGE_H

#include "base/stems.h"

typedef struct {
    bool idle; /* it adds nothing, and `added` is not filled in */
    float *added[PYRT_MAX_CHANNELS], *tone[PYRT_MAX_CHANNELS];
} pyrt_tone_change;

/* [main] */
static inline void pyrt_tone_change_init(pyrt_tone_change *self, pyrt_arena *arena, int channels,
                                         int longest) {
    self->idle = true;
    for (int channel = 0; channel < channels; channel++) {
        self->added[channel] = PYRT_TAKE(arena, float, longest);
        self->tone[channel] = PYRT_TAKE(arena, float, longest);
    }
}

/* [audio] To n samples, which lie `offset` into the segment. */
static inline void pyrt_tone_change_run(const pyrt_tone_change *self, pyrt_stems *stems, int offset, int n) {
    for (int channel = 0; !self->idle && channel < stems->channels; channel++) {
        const float *from = stems->stem[PYRT_TONE][channel], *added = self->added[channel] + offset;
        float *restrict to = stems->stem[PYRT_TONE][channel] = self->tone[channel];
        for (int i = 0; i < n; i++)
            to[i] = from[i] + added[i];
    }
}

#endif
