/* Chooses between the splicer and the phase vocoder. All but the first call are for the audio thread. */
#ifndef PYRT_SELECTOR_H
#define PYRT_SELECTOR_H

#include "listen/period.h"
#include "pitch/period_tracker.h"

typedef struct {
    const pyrt_kernels *kernels;
    double sample_rate;
    int aperiodic_for;              /* samples for which the sound has not suited the splicer */
    int grace;                      /* aperiodic samples that will be tolerated, after a steady note */
    int since_search, periodic_for; /* samples since the last search for a period, and with one */
    pyrt_lag lag;                   /* that period */
} pyrt_selector;

/* [main] */
static inline void pyrt_selector_init(pyrt_selector *self, const pyrt_kernels *kernels, double sample_rate) {
    *self = (pyrt_selector){.kernels = kernels, .sample_rate = sample_rate};
}
/* Call this whenever the method changes. */
static inline void pyrt_selector_reset(pyrt_selector *self) {
    self->aperiodic_for = self->grace = self->since_search = self->periodic_for = 0;
}
static inline void pyrt_selector_onset(pyrt_selector *self) { self->grace = 0; }
/* Whether a new sound is more than one gliding sinusoid, or too little of it is known to tell. */
bool pyrt_selector_is_harmonic(const pyrt_selector *self, pyrt_period_tracker *tracker,
                               const pyrt_sound *sound);
/* While the splicer runs at this lag: whether it should go on for n more samples. */
bool pyrt_selector_keeps_splicer(pyrt_selector *self, const pyrt_sound *sound, pyrt_lag lag, int n);
/* While the vocoder runs for n samples: the period of a sound that would suit the splicer again, or 0. It
   searches only if the listener has `heard` one. */
double pyrt_selector_period(pyrt_selector *self, pyrt_period_tracker *tracker, const pyrt_sound *sound,
                            pyrt_periodicity heard, int n);

#endif
