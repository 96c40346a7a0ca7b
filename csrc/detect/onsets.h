/* A causal onset detector for all channels together. An onset is a rise, in any of three tilts of the
   spectrum, well above everything in the last 45 ms: that spans a period of the lowest bass, so that the
   edges of a sawtooth do not count. A short silence after an unbroken sound clears that memory, so that
   gated notes do. */
#ifndef PYRT_ONSETS_H
#define PYRT_ONSETS_H

#include "kernels/kernels.h"

#define PYRT_ATTACK_SECONDS 0.005 /* holds the click and the bend of the envelope */

enum { PYRT_ONSET_TILTS = 3, PYRT_ONSET_GAP = 6, PYRT_ONSET_GROUPS = 17, PYRT_ONSETS_KEPT = 128 };

typedef struct {
    const pyrt_kernels *kernels;
    int channels;
    int step;         /* samples in a step of the detector */
    int wide, narrow; /* lags of the two differences */
    int group_steps;
    struct pyrt_onset_state {
        int64_t now, steps; /* samples and steps seen */
        struct {
            float last, recent[PYRT_ONSET_GAP], groups[PYRT_ONSET_GROUPS], older;
        } tilts[PYRT_ONSET_TILTS];
        bool rising;
        int hushed;         /* steps of near silence in a row */
        int64_t last_break; /* the step of the last onset, or at which a silence last ended */
        int64_t count, times[PYRT_ONSETS_KEPT];
    } state;
} pyrt_onsets;

/* [main] */
void pyrt_onsets_init(pyrt_onsets *self, const pyrt_kernels *kernels, double sample_rate, int channels);
/* [audio] */
void pyrt_onsets_reset(pyrt_onsets *self);
/* How many samples before the last call's end the next one may read. */
static inline int pyrt_onsets_history(const pyrt_onsets *self) { return (PYRT_ONSET_GAP + 6) * self->step; }
/* [audio] Advance to time `end`, in whole steps. x[channel][0] is the sample at time `origin`. */
void pyrt_onsets_advance(pyrt_onsets *self, float *const *x, int64_t origin, int64_t end);
/* [audio] The first recent onset after `time`, or INT64_MAX; and the last one up to it, or INT64_MIN. */
int64_t pyrt_onsets_after(const pyrt_onsets *self, int64_t time);
int64_t pyrt_onsets_until(const pyrt_onsets *self, int64_t time);

#endif
