#include "stream/governor.h"
#include "base/base.h"
#include <math.h>

enum { FEWEST = 4, TRUSTED = 4 };

/* Shares of the period. The device and its server need some of it too. */
static const double CLOSE = 0.8, AIM = 0.6, CALM = 0.5;
static const double SPREAD = 2; /* the worst frame's atoms cost up to this much more than the best one's */
static const double FORGET_SECONDS = 1;   /* a processor that has slowed down is believed at this pace */
static const double RECOVERY_SECONDS = 1; /* of calm, for each step up */
static const double RECOVERY_STEP = 1.25; /* from below CALM, this cannot reach CLOSE */

void pyrt_governor_observe(pyrt_governor *self, double period, double busy_seconds, pyrt_work work,
                           int wanted) {
    self->atom_seconds *= 1 + period / FORGET_SECONDS;
    self->calm_seconds += period;
    if (work.atoms) {
        const double each = busy_seconds / work.atoms;
        self->atom_seconds = self->measures ? fmin(self->atom_seconds, each) : each;
        self->measures = pyrt_min(self->measures + 1, TRUSTED);
        const double load = fmin(each, SPREAD * self->atom_seconds) * work.atoms / period;
        if (load > CALM)
            self->calm_seconds = 0;
        if (load > CLOSE && self->measures == TRUSTED)
            self->ceiling = pyrt_max((int)(AIM / load * work.atoms / work.frames), FEWEST);
    }
    self->atom_seconds = fmin(self->atom_seconds, 1); /* through a long silence */
    if (self->calm_seconds > RECOVERY_SECONDS) {
        self->ceiling = (int)(self->ceiling * RECOVERY_STEP);
        self->calm_seconds = 0;
    }
    if (self->ceiling >= wanted)
        self->ceiling = PYRT_NO_CEILING;
}
