/* A second-order Butterworth low-pass filter, in transposed direct form II. */
#ifndef PYRT_BIQUAD_H
#define PYRT_BIQUAD_H

#include "base/base.h"
#include <math.h>

typedef struct {
    float b0, a1, a2;
} pyrt_biquad;

typedef struct {
    float z1, z2;
} pyrt_biquad_state;

static inline pyrt_biquad pyrt_biquad_low_pass(double hz, double sample_rate) {
    const double k = tan(PYRT_PI * hz / sample_rate), norm = 1 / (1 + sqrt(2) * k + k * k);
    return (pyrt_biquad){(float)(k * k * norm), (float)(2 * (k * k - 1) * norm),
                         (float)((1 - sqrt(2) * k + k * k) * norm)};
}

static inline float pyrt_biquad_step(const pyrt_biquad *self, pyrt_biquad_state *state, float x) {
    const float scaled = self->b0 * x, y = scaled + state->z1;
    state->z1 = 2 * scaled - self->a1 * y + state->z2;
    state->z2 = scaled - self->a2 * y;
    return y;
}

#endif
