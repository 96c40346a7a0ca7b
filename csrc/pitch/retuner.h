/* The live pitch shift: cuts the stream into segments and has each shifted as it falls due. By then the input
   has run one latency ahead, so looking ahead costs nothing more.

   The segments are counted from the last onset, and their partials are found in the input, not in the tone.
   So a hit is treated alike wherever it falls in a frame. */
#ifndef PYRT_RETUNER_H
#define PYRT_RETUNER_H

#include "detect/onsets.h"
#include "pitch/context.h"
#include "pitch/shifter.h"

typedef struct {
    pyrt_shifter shifter;
    pyrt_context context;
    int channels, hop, young_hop, fade_length;
    int rest; /* samples that every turn needs to unwind */
    double sample_rate;
    float *fade, *spare[PYRT_MAX_CHANNELS];
    float *change[PYRT_MAX_CHANNELS]; /* the shifted tone less the tone; zeros while there is no shift */
    int played, length;               /* of the run in `change` */

    double semitones;
    int resting; /* samples since the pitch reached zero, up to `rest` */
    bool fresh;
    int64_t forgotten; /* the sound before this time is ignored */
    struct {
        int64_t centre, stop;
        int start, end; /* of the known sound, counted from the centre */
    } segment;
} pyrt_retuner;

/* What is known when a run falls due. The lines start at its first sample, `time`. */
typedef struct {
    int64_t time;
    float *const *tone, *const *input;
    int tone_known, input_known;
    int room; /* samples until more of the tone is known */
    const pyrt_onsets *onsets;
    double semitones, below_hz;
} pyrt_retuning;

/* [main] The tone starts up to `guard` samples ahead of an onset. */
void pyrt_retuner_init(pyrt_retuner *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                       const pyrt_config *config, int guard);
/* [audio] */
void pyrt_retuner_reset(pyrt_retuner *self);
/* How far back pyrt_retuner_next() reads. */
static inline int pyrt_retuner_history(const pyrt_retuner *self) { return self->shifter.reach + self->hop; }
/* [audio] Once the last run has been played, make the next: no longer than `room`. */
void pyrt_retuner_next(pyrt_retuner *self, const pyrt_retuning *now);

#endif
