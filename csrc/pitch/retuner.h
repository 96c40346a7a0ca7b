/* The live pitch stage: cuts the stream into segments and has each shifted as it falls due. By then the input
   has run one latency ahead, so looking ahead costs nothing more.

   The segments divide the frames, which start with each hit. So a hit is treated alike whenever it comes. */
#ifndef PYRT_RETUNER_H
#define PYRT_RETUNER_H

#include "detect/detector.h"
#include "pitch/transposer.h"

typedef struct {
    pyrt_transposer transposer;
    int channels, reach, hop, young_hop, fade_length;
    int rest; /* samples that every phase offset needs to unwind */
    double sample_rate;
    float *fade, *spare[PYRT_MAX_CHANNELS];
    float *change[PYRT_MAX_CHANNELS]; /* the shifted tone less the tone */
    float *tone[PYRT_MAX_CHANNELS];   /* what the stage gives */
    int played, length;               /* of the run in `change` */
    bool idle;                        /* that run is all zeros */

    double semitones;
    int resting; /* samples since the pitch reached zero, up to `rest` */
    bool fresh;
    int64_t onset; /* the last that a segment has started with */
} pyrt_retuner;

typedef struct {
    double semitones, below_hz;
    float shares[PYRT_STEM_COUNT]; /* of each stem among the tone's partials, which moves with them */
} pyrt_retuning;

/* [main] The tone starts up to `guard` samples ahead of an onset. */
void pyrt_retuner_init(pyrt_retuner *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                       const pyrt_config *config, int guard);
/* [audio] */
void pyrt_retuner_reset(pyrt_retuner *self);
/* [any] How far back it reads. */
static inline int pyrt_retuner_history(const pyrt_retuner *self) { return self->reach + self->hop; }
/* [audio] Get ready to play the stems that are due. Returns how many samples may be played before the next
 * call. */
int pyrt_retuner_prepare(pyrt_retuner *self, const pyrt_stems *due, const pyrt_detector *detector,
                         pyrt_retuning wanted);
/* [audio] Shift n samples of the tone. */
void pyrt_retuner_run(pyrt_retuner *self, pyrt_stems *stems, int n);

#endif
