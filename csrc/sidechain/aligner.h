/* Pulls the tone into phase with the sidechain by a gliding delay, which keeps its waveform. It aims at the
   phase that a kick will have when its sweep is over. Each hit of the input starts with no delay, so it is on
   time. */
#ifndef PYRT_ALIGNER_H
#define PYRT_ALIGNER_H

#include "detect/segments.h"
#include "sidechain/fundamental.h"
#include "sidechain/tone_change.h"

typedef struct {
    double delay; /* samples */
    float gain;   /* makes up for what the tone has decayed by since */
} pyrt_tap;

typedef struct {
    pyrt_tone_change change;
    pyrt_low_end lows;
    double sample_rate;
    int channels, longest_delay, fade;
    float *mean, *tone[PYRT_MAX_CHANNELS];
    struct pyrt_aligner_state {
        bool running;
        pyrt_fundamental fundamental;
        pyrt_tap tap, old;
        int fading, fade_length;  /* samples for which the old tap is still heard, and was to be */
        double first_pole, speed; /* of the delay */
    } state;
} pyrt_aligner;

/* [main] A hit's segment starts `fade` samples ahead of its onset. */
void pyrt_aligner_init(pyrt_aligner *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                       const pyrt_config *config, int fade, int longest);

/* The rest are for the audio thread. */

void pyrt_aligner_reset(pyrt_aligner *self);
/* Whether the next plan will do any work. */
bool pyrt_aligner_is_busy(const pyrt_aligner *self, double amount);
/* For the segment that the stages so far have `shaped`. */
const pyrt_tone_change *pyrt_aligner_plan(pyrt_aligner *self, const pyrt_stems *shaped,
                                          const pyrt_live_segment *segment, const pyrt_fundamental *key,
                                          double amount);

#endif
