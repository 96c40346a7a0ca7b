/* Which of the two ways to move a sound suits it. All but the first call are for the audio thread. */
#ifndef PYRT_SELECTOR_H
#define PYRT_SELECTOR_H

#include "pitch/period_tracker.h"

typedef struct {
    const pyrt_kernels *kernels;
    double sample_rate;
    int doubted;         /* samples for which the heads have not suited the sound */
    int credit;          /* for which they may do so unblamed, since it was one steady note */
    int waited, trusted; /* since the last look for a period, and for which there has been one again */
    pyrt_lag lag;        /* that period */
} pyrt_selector;

/* [main] */
static inline void pyrt_selector_init(pyrt_selector *self, const pyrt_kernels *kernels, double sample_rate) {
    *self = (pyrt_selector){.kernels = kernels, .sample_rate = sample_rate};
}
/* Whenever the way changes. */
static inline void pyrt_selector_reset(pyrt_selector *self) {
    self->doubted = self->credit = self->waited = self->trusted = 0;
}
static inline void pyrt_selector_meet_hit(pyrt_selector *self) { self->credit = 0; }
/* Whether a new sound is more than one gliding sinusoid, or too little of it is known to tell. */
bool pyrt_selector_is_rich(const pyrt_selector *self, pyrt_period_tracker *tracker, const pyrt_sound *sound);
/* While the heads play, at this lag: whether they should go on for n more samples. */
bool pyrt_selector_keeps_heads(pyrt_selector *self, const pyrt_sound *sound, pyrt_lag lag, int n);
/* While the shifter plays n samples: the period of a sound that would suit the heads again, or 0. */
double pyrt_selector_period(pyrt_selector *self, pyrt_period_tracker *tracker, const pyrt_sound *sound,
                            int n);

#endif
