/* The onset detection functions, or features: the energy of four spectral tilts, and of the error in
   predicting the sound from its period, in steps of about a third of a millisecond. All channels count
   together.

   A feature rises when it stands well above its prediction. If the sound has a period, that is its level one
   period ago. Otherwise it is the maximum of the last 37 ms, which spans a period of the lowest bass but not
   a 32nd note at 180 BPM. A short silence after an unbroken sound clears that memory, so that gated notes
   count. All but the first call are for the audio thread. */
#ifndef PYRT_FEATURES_H
#define PYRT_FEATURES_H

#include "kernels/listen.h"
#include "kernels/signal.h"

typedef enum {
    PYRT_FEATURE_ENERGY,    /* of the signal itself */
    PYRT_FEATURE_SLOPE,     /* of its first difference */
    PYRT_FEATURE_CURVATURE, /* of its second difference */
    PYRT_FEATURE_TREBLE,    /* of its second difference over a shorter lag */
    PYRT_FEATURE_LAG_ERROR, /* of the error in predicting it from one period ago */
    PYRT_FEATURE_COUNT
} pyrt_feature;

enum {
    PYRT_FEATURE_RING = 512,
    PYRT_FEATURE_GAP = 6,    /* steps in which a rise may build up before it counts against itself */
    PYRT_FEATURE_SWELL = 18, /* likewise for a slow rise, which takes a whole attack */
};

typedef struct {
    const pyrt_kernels *kernels;
    int channels;
    int step;                        /* samples */
    int wide, narrow;                /* lags of the differences */
    int memory, jitter, min_silence; /* steps */
    float smoothing;                 /* of the means */
    struct pyrt_feature_state {
        int64_t steps;
        int lag, lag_steps;           /* a multiple of the period; 0 if there is none */
        bool locked;                  /* the waveform itself repeats at that lag */
        int note_lag, note_lag_steps; /* the last lag that was locked since the last hit, or 0 */
        /* Steps are measured several at once. These were measured with this period, and wait their turn. */
        struct pyrt_measured_steps {
            int64_t next_time;
            int next, count, period;
            float energies[PYRT_FEATURE_COUNT][PYRT_STEPS_AT_ONCE];
        } ahead;
        float last[PYRT_FEATURE_COUNT];  /* the energy of the last step */
        float level[PYRT_FEATURE_COUNT]; /* and of the last two */
        float mean[PYRT_FEATURE_COUNT];
        float gate[PYRT_FEATURE_COUNT]; /* no lower level can be a rise */
        /* The levels, stored twice, so that any run is contiguous. */
        float rings[PYRT_FEATURE_COUNT][2 * PYRT_FEATURE_RING + PYRT_SLACK];
        int silent_steps;   /* steps of near silence in a row */
        int64_t last_break; /* the step of the last onset, or at which a silence last ended */
    } state;
} pyrt_features;

typedef struct {
    float ratio;      /* over the prediction, or 0 if that is under the threshold */
    float base;       /* the level that it rose from, as an energy of two steps */
    bool within_past; /* it is no louder than the recent past, only out of place */
} pyrt_rise;

/* [main] */
void pyrt_features_init(pyrt_features *self, const pyrt_kernels *kernels, double sample_rate, int channels);
static inline void pyrt_features_reset(pyrt_features *self) { self->state = (struct pyrt_feature_state){0}; }
static inline void pyrt_features_set_period(pyrt_features *self, int lag, bool locked) {
    self->state.lag = lag;
    self->state.lag_steps = lag / self->step;
    self->state.locked = locked;
    if (locked) {
        self->state.note_lag = lag;
        self->state.note_lag_steps = self->state.lag_steps;
    }
}
static inline void pyrt_features_mark_onset(pyrt_features *self, bool hit) {
    if (hit)
        self->state.note_lag = 0;
    self->state.last_break = self->state.steps;
}
/* How many steps ago an edge may last have come, in the lowest note with vibrato. */
static inline int pyrt_features_reach(const pyrt_features *self) { return self->memory + self->jitter; }
/* Take the step from time `start`. x[channel][0] is the sample at `origin`, and is known up to `end`. */
void pyrt_features_measure(pyrt_features *self, float *const *x, int64_t origin, int64_t start, int64_t end);
/* Skip steps of silence, straight after a reset. */
static inline void pyrt_features_skip(pyrt_features *self, int64_t steps) { self->state.steps += steps; }
/* Unless a feature stands above its mean it cannot rise, which rules out most steps without a search. */
static inline bool pyrt_features_may_rise(const pyrt_features *self, pyrt_feature feature) {
    return self->state.level[feature] > self->state.gate[feature];
}
/* Whether no tilt may rise. */
static inline bool pyrt_features_are_steady(const pyrt_features *self) {
    for (pyrt_feature feature = 0; feature < PYRT_FEATURE_LAG_ERROR; feature++)
        if (pyrt_features_may_rise(self, feature))
            return false;
    return true;
}
/* `since` is the steps since the last onset. */
pyrt_rise pyrt_features_rise(pyrt_features *self, pyrt_feature feature, int since);
static inline int pyrt_features_period(const pyrt_features *self) {
    return self->state.locked ? self->state.lag : 0;
}
static inline int pyrt_features_last_period(const pyrt_features *self) { return self->state.note_lag; }
/* The energy of the last two steps. */
static inline float pyrt_features_level(const pyrt_features *self) {
    return self->state.level[PYRT_FEATURE_ENERGY];
}
/* The highest level in the period that ended so many samples ago. If no note is known, that is the longest.
 */
float pyrt_features_peak_before(pyrt_features *self, int64_t samples);
/* If the level may rise: the peak that it has risen from by this power ratio in an attack's length, or 0. */
float pyrt_features_slow_rise(pyrt_features *self, float ratio);
/* The age in steps of a rise of the treble within the last attack's length, however faint, or 0. */
int pyrt_features_last_tick(pyrt_features *self, float *base);
static inline float pyrt_features_mean(const pyrt_features *self) {
    return self->state.mean[PYRT_FEATURE_ENERGY];
}
/* Whether the last steps have kept to the waveform of a period ago, but faded to next to nothing. */
bool pyrt_features_have_faded(pyrt_features *self);
/* n samples of the signal whose energy is the feature. */
void pyrt_features_signal(const pyrt_features *self, const float *x, pyrt_feature feature, int n, float *out);

#endif
