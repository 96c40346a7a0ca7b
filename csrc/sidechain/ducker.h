/* Turns down the low bands in which the sidechain competes with the input. A band goes by the frequency of
   what it holds, so a note just above the kick is spared. The filters look 20 ms ahead: at the input as far
   as it is known, and at a forecast of the rest and of what the earlier stages change. */
#ifndef PYRT_DUCKER_H
#define PYRT_DUCKER_H

#include "sidechain/low_bands.h"
#include "sidechain/tone_change.h"

enum { PYRT_SPLINE_POINTS = 4 };

typedef struct {
    pyrt_tone_change change;
    pyrt_low_bands bands;
    pyrt_low_end dry[PYRT_MAX_CHANNELS], changed[PYRT_MAX_CHANNELS];
    int channels;
    float *difference, *band, *spline;
    float *lows[PYRT_MAX_CHANNELS];  /* the sum of the two lines, about this segment */
    float *cuts[PYRT_LOW_BANDS];     /* the share of each band that goes */
    float *taken[PYRT_MAX_CHANNELS]; /* the last segment's last points, then this one's */
    struct pyrt_ducker_state {
        bool running;
        int64_t next; /* the first point that is still to be made */
        pyrt_band_reading input[PYRT_LOW_BANDS];
        float wanted[PYRT_LOW_BANDS], first_pole[PYRT_LOW_BANDS], cut[PYRT_LOW_BANDS];
    } state;
} pyrt_ducker;

typedef struct {
    double decibels, release_ms;
} pyrt_ducking;

/* [main] */
void pyrt_ducker_init(pyrt_ducker *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                      const pyrt_config *config, int longest);

/* The rest are for the audio thread. */

void pyrt_ducker_reset(pyrt_ducker *self);
/* Whether the next plan will do any work. */
bool pyrt_ducker_is_busy(const pyrt_ducker *self, const pyrt_low_end *key, pyrt_ducking wanted);
/* For the segment of n samples that is `due`, and that the stages so far have `shaped`. */
const pyrt_tone_change *pyrt_ducker_plan(pyrt_ducker *self, const pyrt_stems *due, const pyrt_stems *shaped,
                                         int n, const pyrt_low_end *key, pyrt_ducking wanted);
/* The gain of the low end as a whole. */
float pyrt_ducker_gain(const pyrt_ducker *self);
static inline float pyrt_ducker_band_gain(const pyrt_ducker *self, int band) {
    return 1 - self->state.cut[band];
}

#endif
