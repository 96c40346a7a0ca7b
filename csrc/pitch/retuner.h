/* The live pitch stage: has each segment shifted as it falls due, and fades it into the next. By then the
   input has run one latency ahead, so looking ahead costs nothing more. */
#ifndef PYRT_RETUNER_H
#define PYRT_RETUNER_H

#include "detect/segments.h"
#include "pitch/transposer.h"

typedef struct {
    pyrt_transposer transposer;
    int channels, reach, longest, fade_length;
    int rest; /* samples that every phase offset needs to unwind */
    double sample_rate;
    float *fade, *spare[PYRT_MAX_CHANNELS];
    float *change[PYRT_MAX_CHANNELS]; /* the shifted tone less the tone */
    float *tone[PYRT_MAX_CHANNELS];   /* what the stage gives */
    int length;                       /* of the run in `change` */
    bool idle;                        /* that run is all zeros */

    double semitones, tuning;
    int resting; /* samples since the pitch reached zero, up to `rest` */
    bool fresh;
} pyrt_retuner;

typedef struct {
    double semitones, below_hz;
    double tuning;                 /* further semitones, which may jump as a hit starts */
    float shares[PYRT_STEM_COUNT]; /* of each stem among the tone's partials, which moves with them */
} pyrt_retuning;

/* [main] The tone starts up to `guard` samples ahead of an onset, and segments last up to `longest`. */
void pyrt_retuner_init(pyrt_retuner *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                       const pyrt_config *config, int guard, int longest);
/* [audio] */
void pyrt_retuner_reset(pyrt_retuner *self);
/* [any] How far back it reads. */
static inline int pyrt_retuner_history(const pyrt_retuner *self) { return self->reach + self->longest; }
/* [audio] Whether it is at work, and short segments would cost no more than long ones. */
bool pyrt_retuner_is_nimble(const pyrt_retuner *self, const pyrt_retuning *wanted);
/* [audio] Shift the segment that starts with the stems that are due. */
void pyrt_retuner_plan(pyrt_retuner *self, const pyrt_stems *due, const pyrt_live_segment *segment,
                       const pyrt_retuning *wanted);
/* [audio] Give n samples of the shifted tone, from `offset` into the segment. */
void pyrt_retuner_run(pyrt_retuner *self, pyrt_stems *stems, int offset, int n);

#endif
