/* Pulls the tone into phase with the sidechain by a gliding delay, which keeps its waveform. It aims at the
   phase that a kick will have when its sweep is over. Each hit of the input starts with no delay, so it is on
   time. */
#ifndef PYRT_ALIGNER_H
#define PYRT_ALIGNER_H

#include "chain/stage.h"
#include "dsp/smoother.h"
#include "sidechain/fundamental.h"

typedef struct {
    double delay;        /* samples */
    pyrt_smoother speed; /* of the delay */
    float gain;          /* makes up for what the tone has decayed by since */
} pyrt_tap;

typedef struct {
    pyrt_change change;
    pyrt_low_end lows;
    double sample_rate;
    int channels, longest_delay, fade;
    float *mean, *tone[PYRT_MAX_CHANNELS];
    struct pyrt_aligner_state {
        bool running;
        pyrt_fundamental fundamental;
        pyrt_tap tap, old;
        int fading, fade_length; /* samples left of the crossfade from the old tap, and in all */
    } state;
} pyrt_aligner;

extern const pyrt_stage PYRT_ALIGN_STAGE;

#endif
