/* What onsets are found from: the recent energy of four tilts of the spectrum, and of the sound's departure
   from its period, in steps of about a third of a millisecond. All channels count together.

   A cue rises when it stands well above what the past leads one to expect. If the sound has a period, that is
   its level one period ago. Otherwise it is the most in the last 37 ms, which spans a period of the lowest
   bass but not a 32nd note at 180 BPM. A short silence after an unbroken sound clears that memory, so that
   gated notes count. All but the first call are for the audio thread. */
#ifndef PYRT_FEATURES_H
#define PYRT_FEATURES_H

#include "kernels/signal.h"

typedef enum {
    PYRT_FEATURE_WHOLE,
    PYRT_FEATURE_SLOPE,
    PYRT_FEATURE_BEND,
    PYRT_FEATURE_TOP,
    PYRT_FEATURE_CHANGE,
    PYRT_FEATURE_COUNT
} pyrt_feature;

enum {
    PYRT_FEATURE_RING = 512,
    PYRT_FEATURE_GAP = 6, /* steps in which a rise may build up before it counts against itself */
};

typedef struct {
    const pyrt_kernels *kernels;
    int channels;
    int step;                 /* samples */
    int wide, narrow;         /* lags of the differences */
    int memory, jitter, hush; /* steps */
    struct pyrt_feature_state {
        int64_t steps;
        int lag;   /* a multiple of the period; 0 if there is none */
        bool sure; /* the waveform itself repeats at that lag */
        struct {
            float last, mean,
                ring[2 * PYRT_FEATURE_RING + PYRT_SLACK]; /* twice over, so that any run is in one piece */
        } cues[PYRT_FEATURE_COUNT];
        int hushed;         /* steps of near silence in a row */
        int64_t last_break; /* the step of the last onset, or at which a silence last ended */
    } state;
} pyrt_features;

typedef struct {
    float rise; /* over what was expected, if that is an onset's worth; else 0 */
    float base; /* that it rose from, as an energy of two steps */
    bool usual; /* it is no louder than the recent past, only out of its place */
} pyrt_rise;

/* [main] */
void pyrt_features_init(pyrt_features *self, const pyrt_kernels *kernels, double sample_rate, int channels);
static inline void pyrt_features_reset(pyrt_features *self) { self->state = (struct pyrt_feature_state){0}; }
static inline void pyrt_features_expect(pyrt_features *self, int lag, bool sure) {
    self->state.lag = lag;
    self->state.sure = sure;
}
static inline void pyrt_features_meet_onset(pyrt_features *self) {
    self->state.last_break = self->state.steps;
}
/* Take the step at x[channel][start]. */
void pyrt_features_measure(pyrt_features *self, float *const *x, int64_t start);
/* Steps of silence, straight after a reset. */
static inline void pyrt_features_skip(pyrt_features *self, int64_t steps) { self->state.steps += steps; }
/* Whether none of the tilts can have risen. It is far quicker than asking each. */
bool pyrt_features_are_calm(pyrt_features *self);
/* `since` is the steps since the last onset. */
pyrt_rise pyrt_features_rise(pyrt_features *self, pyrt_feature cue, int since);
static inline int pyrt_features_period(const pyrt_features *self) {
    return self->state.sure ? self->state.lag : 0;
}
/* The energy of the last two steps. */
float pyrt_features_level(pyrt_features *self);
static inline float pyrt_features_mean(const pyrt_features *self) {
    return self->state.cues[PYRT_FEATURE_WHOLE].mean;
}
/* Whether the last steps have kept to the waveform of a period ago, but faded to next to nothing. */
bool pyrt_features_have_faded(pyrt_features *self);
/* n samples of one of the tilts. */
void pyrt_features_tilt(const pyrt_features *self, const float *x, pyrt_feature cue, int n, float *out);
/* One sample of a cue. */
float pyrt_features_sample(const pyrt_features *self, const float *x, pyrt_feature cue);

#endif
