/* Which of the two ways to move a sound suits it. All but the first call are for the audio thread. */
#ifndef PYRT_CHOICE_H
#define PYRT_CHOICE_H

#include "pitch/lag_tracker.h"

typedef struct {
    const pyrt_kernels *kernels;
    double sample_rate;
    int doubted;         /* samples for which the heads have not suited the sound */
    int credit;          /* for which they may do so unblamed, since it was one steady note */
    int waited, trusted; /* since the last look for a period, and for which there has been one again */
    pyrt_lag lag;        /* that period */
} pyrt_choice;

/* [main] */
static inline void pyrt_choice_init(pyrt_choice *self, const pyrt_kernels *kernels, double sample_rate) {
    *self = (pyrt_choice){.kernels = kernels, .sample_rate = sample_rate};
}
/* Whenever the way changes. */
static inline void pyrt_choice_reset(pyrt_choice *self) {
    self->doubted = self->credit = self->waited = self->trusted = 0;
}
static inline void pyrt_choice_meet_hit(pyrt_choice *self) { self->credit = 0; }
/* Whether a new sound is more than one gliding sinusoid, or too little of it is known to tell. */
bool pyrt_choice_is_rich(const pyrt_choice *self, pyrt_lag_tracker *tracker, const pyrt_sound *sound);
/* While the heads play, at this lag: whether they should go on for n more samples. */
bool pyrt_choice_keeps_heads(pyrt_choice *self, const pyrt_sound *sound, pyrt_lag lag, int n);
/* While the shifter plays n samples: the period of a sound that would suit the heads again, or 0. */
double pyrt_choice_period(pyrt_choice *self, pyrt_lag_tracker *tracker, const pyrt_sound *sound, int n);

#endif
