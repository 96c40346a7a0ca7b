/* Follows the lag between two like places in the waveform, to a fraction of a sample. The detector's period
   is for the past, and steady; this one is for a given place, and may be sliding by octaves a second. */
#ifndef PYRT_PERIOD_TRACKER_H
#define PYRT_PERIOD_TRACKER_H

#include "dsp/decimator.h"
#include "pitch/segment.h"
#include <math.h>

typedef struct {
    double lag;        /* between the places half of it before and after `middle`; 0 if none was found */
    double middle;     /* in the source */
    float slope;       /* of the lag, over the source's time */
    float trend;       /* the same, as successive lags have shown it */
    float correlation; /* of the two, with the bass first */
    float sameness;    /* likewise, with all harmonics to 3 kHz counting alike */
} pyrt_lag;

/* A low-passed copy of the sound. */
typedef struct {
    pyrt_decimator by;
    float *samples[PYRT_MAX_CHANNELS];
    double first; /* where sample 0 lies in the sound */
    int count;
} pyrt_decimated;

typedef struct {
    const pyrt_kernels *kernels;
    double sample_rate;
    int shortest, longest; /* lags */
    int least_window;
    pyrt_decimated coarse, fine;
    float *correlations, *pair[2];
} pyrt_period_tracker;

/* [main] For sounds of up to `reach` samples on each side of their centre. */
void pyrt_period_tracker_init(pyrt_period_tracker *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                              double sample_rate, int channels, int reach);
/* [audio] Search for the lag about this index of the sound. */
pyrt_lag pyrt_lag_find(pyrt_period_tracker *self, const pyrt_sound *sound, double middle);
/* [audio] Follow a lag to this index, or as near to it as the sound is known. */
pyrt_lag pyrt_lag_follow(pyrt_period_tracker *self, const pyrt_sound *sound, pyrt_lag last, double middle);
/* [audio] How far the sound from `from` on is from a single sinusoid: 0 for one, and 0.2 with a third
   harmonic 20 dB down. */
float pyrt_lag_richness(pyrt_period_tracker *self, const pyrt_sound *sound, int from, int to);

static inline bool pyrt_lag_is_short(const pyrt_period_tracker *self, pyrt_lag lag) {
    return lag.lag < self->shortest;
}

/* The slope, as far as the trend bears it out. */
static inline float pyrt_lag_rate(pyrt_lag lag) {
    return lag.slope * lag.trend <= 0                ? 0
           : fabsf(lag.slope) < 2 * fabsf(lag.trend) ? lag.slope
                                                     : 2 * lag.trend;
}

/* The lag at another time in the source. */
static inline double pyrt_lag_at(pyrt_lag lag, double middle) {
    return lag.lag + pyrt_lag_rate(lag) * (middle - lag.middle);
}

#endif
