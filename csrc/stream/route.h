/* Copies some channels of one interleaved buffer to some channels of another. */
#ifndef PYRT_ROUTE_H
#define PYRT_ROUTE_H

#include "base/base.h"

/* `count` of a buffer's `width` channels. */
typedef struct {
    size_t width, count;
    const int *channels; /* counted from 0; NULL for the first `count` */
} pyrt_channel_map;

static inline pyrt_channel_map pyrt_all_channels(size_t width) {
    return (pyrt_channel_map){width, width, NULL};
}
/* [audio] The shorter map repeats along the longer, and channels that meet are averaged. The channels of
   `out` that are not mapped stay as they were. The buffers must not overlap. */
void pyrt_route(const float *in, pyrt_channel_map from, float *out, pyrt_channel_map to, size_t n);

#endif
