/* A causal onset detector. It decides which rises of the features are onsets, their kind and their start. */
#ifndef PYRT_ONSETS_H
#define PYRT_ONSETS_H

#include "detect/features.h"

#define PYRT_ATTACK_SECONDS 0.005 /* holds the click and the bend of the envelope */

enum { PYRT_ONSETS_KEPT = 128 };

typedef enum {
    PYRT_ONSET_HIT,     /* on top of whatever was sounding */
    PYRT_ONSET_RESTART, /* after a silence, or a dip in which the last note ended */
    PYRT_ONSET_LEGATO,  /* a change of note with no attack */
} pyrt_onset_kind;

typedef struct {
    pyrt_features features;
    float *tilted, *products, *energies; /* scratch, for correlating an edge with the past */
    struct pyrt_onset_state {
        int64_t now; /* samples seen */
        bool rising;
        int64_t edge;      /* the last rise that came too soon after an onset */
        int64_t candidate; /* a rise that may be one of the note's own edges */
        pyrt_feature candidate_feature;
        int wait_steps;  /* until the candidate is resolved */
        int64_t dip;     /* the time of the bottom of a dip that has not ended yet */
        float dip_level; /* 0 if there is no dip */
        int64_t count, times[PYRT_ONSETS_KEPT];
        pyrt_onset_kind kinds[PYRT_ONSETS_KEPT];
    } state;
} pyrt_onsets;

/* [main] Allocation failures show in the arena. */
void pyrt_onsets_init(pyrt_onsets *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                      int channels);
/* [audio] */
void pyrt_onsets_reset(pyrt_onsets *self);
/* [any] How many samples before the last call's end the next one may read, not counting the lag. */
int pyrt_onsets_history(const pyrt_onsets *self);
/* [audio] From now on, expect the sound to repeat after this many samples, or with 0, not to repeat. */
static inline void pyrt_onsets_set_period(pyrt_onsets *self, int lag, bool locked) {
    pyrt_features_set_period(&self->features, lag, locked);
}
/* [audio] Advance to time `end`, in whole steps. x[channel][0] is the sample at time `origin`. */
void pyrt_onsets_advance(pyrt_onsets *self, float *const *x, int64_t origin, int64_t end);
/* [audio] Forget all but the onsets and the time. While there is silence after that, skipping is the same as
   advancing. */
void pyrt_onsets_clear(pyrt_onsets *self);
void pyrt_onsets_skip(pyrt_onsets *self, int64_t end);
/* [audio] The first recent onset after `time`, or INT64_MAX; and the last one up to it, or INT64_MIN. */
int64_t pyrt_onsets_after(const pyrt_onsets *self, int64_t time);
int64_t pyrt_onsets_until(const pyrt_onsets *self, int64_t time);
/* [audio] The first onset after `time` that has an attack. */
int64_t pyrt_onsets_next_hit(const pyrt_onsets *self, int64_t time);
/* [audio] The kind of the last onset up to `time`. */
pyrt_onset_kind pyrt_onsets_kind(const pyrt_onsets *self, int64_t time);

#endif
