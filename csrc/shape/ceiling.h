/* The output's lookahead limiter. The gain ramps down ahead of a peak that the lookahead shows, and drops at
   once on any other. It then holds for longer than a period of the lowest note, so it does not distort it. */
#ifndef PYRT_CEILING_H
#define PYRT_CEILING_H

#include "base/base.h"

typedef struct {
    int channels;
    int hold;      /* samples in each of the two windows that peaks are remembered for */
    float release; /* for each sample */
    struct pyrt_ceiling_state {
        double gain;
        float slope, lowest; /* of the ramp that the gain is on, and its end */
        float peaks[2];      /* of this window and the last */
        int age;             /* of this window */
    } state;
} pyrt_ceiling;

/* [main] */
void pyrt_ceiling_init(pyrt_ceiling *self, const pyrt_config *config);
/* [any] The level for a setting in dBFS: infinity if that is off. */
float pyrt_ceiling_level(double dbfs);

/* The rest are for the audio thread. */

static inline void pyrt_ceiling_reset(pyrt_ceiling *self) {
    self->state = (struct pyrt_ceiling_state){.gain = 1, .lowest = 1};
}
/* The next n samples are likely to be these. */
void pyrt_ceiling_look_ahead(pyrt_ceiling *self, float *const *x, int n, float level);
/* In place. */
void pyrt_ceiling_run(pyrt_ceiling *self, float *const *x, int n, float level);
static inline float pyrt_ceiling_gain(const pyrt_ceiling *self) { return (float)self->state.gain; }

#endif
