#include "stream/governor.h"
#include "base/base.h"
#include <math.h>

enum { MIN_ATOMS = 4, MIN_MEASUREMENTS = 4 };

/* A load is a share of the period. The device and its server need some of the period too. */
static const double SHEDDING_LOAD = 0.8, TARGET_LOAD = 0.6, RECOVERY_LOAD = 0.5;
/* The worst frame's atoms cost up to this multiple of the best one's. */
static const double MAX_COST_RATIO = 2;
/* The least cost of an atom rises with this time constant, to follow a processor that slows down. */
static const double COST_RISE_SECONDS = 1;
/* After each such time below RECOVERY_LOAD the limit grows by this ratio, which cannot reach
   SHEDDING_LOAD. */
static const double RECOVERY_SECONDS = 1, RECOVERY_RATIO = 1.25;

void pyrt_governor_observe(pyrt_governor *self, double period, double busy_seconds, pyrt_work work,
                           int wanted) {
    self->atom_seconds *= 1 + period / COST_RISE_SECONDS;
    self->low_load_seconds += period;
    if (work.atoms) {
        const double cost = busy_seconds / work.atoms;
        self->atom_seconds = self->measurements ? fmin(self->atom_seconds, cost) : cost;
        self->measurements = pyrt_min(self->measurements + 1, MIN_MEASUREMENTS);
        const double load = fmin(cost, MAX_COST_RATIO * self->atom_seconds) * work.atoms / period;
        if (load > RECOVERY_LOAD)
            self->low_load_seconds = 0;
        if (load > SHEDDING_LOAD && self->measurements == MIN_MEASUREMENTS)
            self->atom_limit = pyrt_max((int)(TARGET_LOAD / load * work.atoms / work.frames), MIN_ATOMS);
    }
    self->atom_seconds = fmin(self->atom_seconds, 1); /* it would overflow in a long silence */
    if (self->low_load_seconds > RECOVERY_SECONDS) {
        self->atom_limit = (int)(self->atom_limit * RECOVERY_RATIO);
        self->low_load_seconds = 0;
    }
    if (self->atom_limit >= wanted)
        self->atom_limit = PYRT_NO_ATOM_LIMIT;
}
