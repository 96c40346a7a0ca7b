/* Measures the phase of the fundamental that the listener has found, through its last three periods. A Hann
   window of that length has a null at every other harmonic, so a bass's phase is known within 70 ms of its
   start. */
#ifndef PYRT_FUNDAMENTAL_H
#define PYRT_FUNDAMENTAL_H

#include "listen/listener.h"
#include "sidechain/low_end.h"

typedef struct {
    double hz;           /* 0 if there is none */
    double slope;        /* Hz a second */
    double level;        /* its amplitude */
    double trend;        /* nepers a second */
    double phase;        /* in cycles, at `time` */
    double time;         /* seconds */
    double steady;       /* for how many seconds its frequency has held */
    double settled_hz;   /* the last that did hold, or 0 */
    int64_t hit;         /* the time of the last one that was no bleed */
    bool bleed;          /* it may be another drum's */
    bool measured, held; /* since that hit, it has had a frequency, and has held one */
    bool noteless;       /* the hit before had one that never held */
} pyrt_fundamental;

/* [audio] Analyze the low end up to this time, or to its end. It holds the listener's pitch, moved by
 * `ratio`. Start from {0}. */
void pyrt_fundamental_follow(pyrt_fundamental *self, const pyrt_low_end *low_end, int64_t until,
                             const pyrt_listener *listener, double ratio);
/* [audio] */
static inline double pyrt_fundamental_phase(const pyrt_fundamental *self, double time) {
    return self->phase + self->hz * (time - self->time);
}

#endif
