/* The level of the low end, from the crests of its waveform. The highest crest within a period is the same
   all through a held note, so unlike a follower's level this does not ripple. */
#ifndef PYRT_ENVELOPE_H
#define PYRT_ENVELOPE_H

#include "base/stems.h"
#include "dsp/decimator.h"

typedef struct {
    pyrt_decimator decimator;
    int span; /* samples in which there is sure to be a crest */
    float *decimated, *power;
} pyrt_envelope;

typedef struct {
    float level; /* 0 if there is none */
    int at;      /* an index of the input */
} pyrt_crest;

/* [main] */
void pyrt_envelope_init(pyrt_envelope *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        double sample_rate);
static inline int pyrt_envelope_window(const pyrt_envelope *self) { return self->span; }
/* [audio] The highest crest of the input from `from` up to `to`, which are a span apart at most. */
pyrt_crest pyrt_envelope_crest(pyrt_envelope *self, const pyrt_stems *stems, int from, int to);

#endif
