/* The live pitch stage: has each segment shifted as it falls due, and fades it into the next. By then the
   input has run one latency ahead, so looking ahead costs nothing more. */
#ifndef PYRT_RETUNER_H
#define PYRT_RETUNER_H

#include "chain/stage.h"
#include "pitch/transposer.h"

typedef struct {
    pyrt_transposer transposer;
    pyrt_change change; /* the shifted tone less the tone, with a fade's length beyond the segment */
    int channels, fade_length;
    int rest; /* samples that every phase offset needs to unwind */
    double sample_rate;
    float *fade, *spare[PYRT_MAX_CHANNELS];
    int length; /* of the last segment */
    double semitones, tuning;
    int resting; /* samples since the pitch reached zero, up to `rest` */
    bool fresh;
} pyrt_retuner;

extern const pyrt_stage PYRT_PITCH_STAGE;

/* [audio] Whether it is at work, or about to be, and short segments would cost no more than long ones. */
bool pyrt_retuner_prefers_short_segments(const pyrt_retuner *self, const double *params);

#endif
