/* A parameter smoother of two equal poles, so that a step in the target leaves no corner in the value. */
#ifndef PYRT_SMOOTHER_H
#define PYRT_SMOOTHER_H

#include <math.h>

typedef struct {
    double first_pole, value;
} pyrt_smoother;

/* The coefficient for a time constant of each pole, in steps. */
static inline double pyrt_smoother_coefficient(double steps) { return 1 - exp(-1 / steps); }

static inline pyrt_smoother pyrt_smoother_at(double value) { return (pyrt_smoother){value, value}; }

/* Returns the value one step later. */
static inline double pyrt_smoother_step(pyrt_smoother *self, double target, double coefficient) {
    self->first_pole += coefficient * (target - self->first_pole);
    return self->value += coefficient * (self->first_pole - self->value);
}

/* How far both poles together still are from the target. */
static inline double pyrt_smoother_error(const pyrt_smoother *self, double target) {
    return fabs(target - self->value) + fabs(target - self->first_pole);
}

#endif
