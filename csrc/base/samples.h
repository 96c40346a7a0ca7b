/* Input from outside, made safe. */
#ifndef PYRT_SAMPLES_H
#define PYRT_SAMPLES_H

#include "base/base.h"
#include <float.h>
#include <math.h>

/* Unscaled 32-bit integers pass, and sums of squares still fit in a float. */
#define PYRT_MAX_SAMPLE 4294967296.0f

static inline float pyrt_safe_sample(float x) {
    return pyrt_clampf(fabsf(x) <= FLT_MAX ? x : 0, -PYRT_MAX_SAMPLE, PYRT_MAX_SAMPLE);
}

/* Copy n samples that lie `stride` apart. NaN and infinity become silence. */
static inline void pyrt_take_samples(float *restrict to, const float *from, size_t stride, int n) {
    if (stride == 1)
        for (int i = 0; i < n; i++)
            to[i] = pyrt_safe_sample(from[i]);
    else if (stride == 2)
        for (int i = 0; i < n; i++)
            to[i] = pyrt_safe_sample(from[2 * i]);
    else
        for (int i = 0; i < n; i++)
            to[i] = pyrt_safe_sample(from[(size_t)i * stride]);
}

#endif
