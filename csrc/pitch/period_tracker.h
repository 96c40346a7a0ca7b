/* Tracks the lag at which the waveform repeats, to a fraction of a sample. The detector's period describes
   the past, and is steady. This one describes a given position, and may glide by octaves a second. */
#ifndef PYRT_PERIOD_TRACKER_H
#define PYRT_PERIOD_TRACKER_H

#include "dsp/decimator.h"
#include "pitch/shift_step.h"
#include <math.h>

typedef struct {
    double lag;        /* between the points half of it before and after `middle`; 0 if none was found */
    double middle;     /* in the source */
    float slope;       /* of the lag, over the source's time */
    float trend;       /* the slope that successive lags have shown */
    float correlation; /* normalized, at that lag; the bass dominates it */
    float emphasized;  /* the same after pre-emphasis, so that all harmonics to 3 kHz count alike */
} pyrt_lag;

/* A low-passed copy of the sound. */
typedef struct {
    pyrt_decimator decimator;
    float *samples[PYRT_MAX_CHANNELS];
    double first; /* where sample 0 lies in the sound */
    int count;
} pyrt_decimated_sound;

typedef struct {
    const pyrt_kernels *kernels;
    double sample_rate;
    int min_lag, max_lag; /* in samples */
    int min_window;
    pyrt_decimated_sound coarse, fine;
    float *correlations, *runs[2];
} pyrt_period_tracker;

/* [main] For sounds of up to `half_window` samples on each side of their centre. */
void pyrt_period_tracker_init(pyrt_period_tracker *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                              double sample_rate, int channels, int half_window);
/* [audio] Search for the lag about this index of the sound. */
pyrt_lag pyrt_period_tracker_search(pyrt_period_tracker *self, const pyrt_sound *sound, double middle);
/* [audio] Follow a lag to this index, or as near to it as the sound is known. */
pyrt_lag pyrt_period_tracker_follow(pyrt_period_tracker *self, const pyrt_sound *sound, pyrt_lag last,
                                    double middle);
/* [audio] How much of the sound a single sinusoid leaves unexplained: 0 for a sinusoid, and 0.2 with a third
   harmonic 20 dB down. */
float pyrt_period_tracker_harmonic_share(pyrt_period_tracker *self, const pyrt_sound *sound, int from,
                                         int to);

static inline bool pyrt_period_tracker_is_too_short(const pyrt_period_tracker *self, pyrt_lag lag) {
    return lag.lag < self->min_lag;
}

/* The slope, limited to what the trend confirms. */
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
