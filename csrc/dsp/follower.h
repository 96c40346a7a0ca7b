/* One-pole level followers. A coefficient is the share of the way to the input that one step covers. */
#ifndef PYRT_FOLLOWER_H
#define PYRT_FOLLOWER_H

#include "base/base.h"
#include <math.h>

/* The coefficient for a step of this length. Both arguments have the same unit. */
static inline float pyrt_one_pole(float step, float time_constant) { return 1 - expf(-step / time_constant); }

/* Returns the level one step later. */
static inline float pyrt_follow(float level, float input, float coefficient) {
    return level + coefficient * (input - level);
}

/* The same with an instant attack. */
static inline float pyrt_follow_peak(float level, float input, float release) {
    return pyrt_maxf(input, pyrt_follow(level, input, release));
}

#endif
