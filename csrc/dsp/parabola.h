/* Parabolic interpolation of a peak from three equally spaced values. */
#ifndef PYRT_PARABOLA_H
#define PYRT_PARABOLA_H

#include "base/base.h"

typedef struct {
    float offset; /* from the middle value, within half a step */
    float height;
} pyrt_vertex;

static inline pyrt_vertex pyrt_parabolic_peak(float before, float at, float after) {
    const float curvature = 2 * at - before - after;
    const float offset = curvature ? pyrt_clampf((after - before) / (2 * curvature), -0.5f, 0.5f) : 0;
    return (pyrt_vertex){offset, at + (after - before) * offset / 4};
}

#endif
