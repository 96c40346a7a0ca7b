#include "stream/route.h"
#include <string.h>

static size_t channel(pyrt_channel_map map, size_t k) {
    const size_t found = map.channels ? (size_t)map.channels[k] : k;
    PYRT_ASSERT(k < map.count && found < map.width);
    return found;
}

static bool is_whole(pyrt_channel_map map) { return !map.channels && map.count == map.width; }

void pyrt_route(const float *in, pyrt_channel_map from, float *out, pyrt_channel_map to, size_t n) {
    PYRT_ASSERT(from.count > 0 && to.count > 0);
    if (is_whole(from) && is_whole(to) && from.width == to.width) {
        memcpy(out, in, n * from.width * sizeof *in);
        return;
    }
    for (size_t k = 0; k < to.count; k++) {
        const size_t target = channel(to, k), first = channel(from, k % from.count);
        for (size_t i = 0; i < n; i++)
            out[i * to.width + target] = in[i * from.width + first];
        int summed = 1;
        for (size_t j = k + to.count; j < from.count; j += to.count) {
            const size_t source = channel(from, j);
            for (size_t i = 0; i < n; i++)
                out[i * to.width + target] += in[i * from.width + source];
            summed++;
        }
        if (summed > 1)
            for (size_t i = 0; i < n; i++)
                out[i * to.width + target] /= (float)summed;
    }
}
