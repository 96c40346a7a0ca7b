/* A causal onset detector. It decides which rises of the features are onsets, their articulation and their
 * start. */
#ifndef PYRT_ONSET_DETECTOR_H
#define PYRT_ONSET_DETECTOR_H

#include "listen/features.h"
#include "listen/onsets.h"

typedef struct {
    pyrt_onsets onsets;
    pyrt_features features;
    float *tilted, *edge, *products, *energies; /* scratch */
    struct pyrt_onset_state {
        int64_t now;                  /* samples seen */
        int64_t last_onset, last_hit; /* a hit is an onset that is not legato */
        bool rising;
        bool after_tick;    /* the last onset is known to have started no sound */
        float level_before; /* the peak before the last onset */
        int64_t edge;       /* the last rise that came within a period of a hit */
        float swell_level;  /* that makes the edge an onset; 0 if none is awaited */
        int64_t candidate;  /* a rise that may be one of the note's own edges */
        pyrt_feature candidate_feature;
        int wait_steps;  /* until the candidate is resolved */
        int64_t dip;     /* the time of the bottom of a dip that has not ended yet */
        float dip_level; /* 0 if there is no dip */
    } state;
} pyrt_onset_detector;

/* [main] It starts at time 0. Allocation failures show in the arena. */
void pyrt_onset_detector_init(pyrt_onset_detector *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                              double sample_rate, int channels);
/* [audio] */
void pyrt_onset_detector_reset(pyrt_onset_detector *self, int64_t time);
/* [any] How many samples before the last call's end the next one may read, not counting the lag. */
int pyrt_onset_detector_history(const pyrt_onset_detector *self);
/* [audio] From now on, expect the sound to repeat after this many samples, or with 0, not to repeat. */
static inline void pyrt_onset_detector_set_period(pyrt_onset_detector *self, int lag, bool locked) {
    pyrt_features_set_period(&self->features, lag, locked);
}
/* [audio] Say whether the last onset has started a sound so far. */
static inline void pyrt_onset_detector_set_new_sound(pyrt_onset_detector *self, bool new_sound) {
    self->state.after_tick = !new_sound;
}
/* [audio] Take one step, unless that would pass time `end`. x[channel][0] is the sample at time `origin`. */
bool pyrt_onset_detector_step(pyrt_onset_detector *self, float *const *x, int64_t origin, int64_t end);
/* [audio] Forget all but the onsets and the time. While there is silence after that, skipping is the same as
   advancing. */
void pyrt_onset_detector_clear(pyrt_onset_detector *self);
void pyrt_onset_detector_skip(pyrt_onset_detector *self, int64_t end);
#endif
