/* A causal onset detector for all channels together.

   An onset is a rise, in any of four tilts of the spectrum, well above what the past leads one to expect. If
   the sound has a period, that is its level one period ago. Otherwise it is the most in the last 37 ms, which
   spans a period of the lowest bass but not a 32nd note at 180 BPM. A sound that stops following its period
   has an onset too: a change of note. A short silence after an unbroken sound clears the memory, so that
   gated notes count. */
#ifndef PYRT_ONSETS_H
#define PYRT_ONSETS_H

#include "kernels/signal.h"

#define PYRT_ATTACK_SECONDS 0.005 /* holds the click and the bend of the envelope */

enum { PYRT_ONSET_CUES = PYRT_TILTS + 1, PYRT_ONSET_RING = 512, PYRT_ONSETS_KEPT = 128 };

typedef struct {
    const pyrt_kernels *kernels;
    int channels;
    int step;         /* samples in a step of the detector */
    int wide, narrow; /* lags of the differences */
    int memory;       /* in steps, like the next two */
    int jitter, hush;
    struct pyrt_onset_state {
        int64_t now, steps; /* samples and steps seen */
        int lag;            /* a multiple of the period; 0 if there is none */
        bool sure;          /* the waveform itself repeats at that lag */
        int64_t edge;       /* the last rise that came too soon after an onset */
        struct {
            float last, mean, ring[PYRT_ONSET_RING];
        } cues[PYRT_ONSET_CUES];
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
/* [any] How many samples before the last call's end the next one may read, not counting the lag. */
int pyrt_onsets_history(const pyrt_onsets *self);
/* [audio] From now on, expect the sound to repeat after this many samples. 0 for no such thing. */
static inline void pyrt_onsets_expect(pyrt_onsets *self, int lag, bool sure) {
    self->state.lag = lag;
    self->state.sure = sure;
}
/* [audio] Advance to time `end`, in whole steps. x[channel][0] is the sample at time `origin`. */
void pyrt_onsets_advance(pyrt_onsets *self, float *const *x, int64_t origin, int64_t end);
/* [audio] The first recent onset after `time`, or INT64_MAX; and the last one up to it, or INT64_MIN. */
int64_t pyrt_onsets_after(const pyrt_onsets *self, int64_t time);
int64_t pyrt_onsets_until(const pyrt_onsets *self, int64_t time);

#endif
