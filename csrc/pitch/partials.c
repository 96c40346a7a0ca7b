#include "pitch/partials.h"
#include "kernels/partial.h"
#include <string.h>

/* Powers are ordered as their bits are, and integers can be chosen between without a branch. */
static uint32_t bits_of(float power) {
    uint32_t bits;
    memcpy(&bits, &power, sizeof bits);
    return bits;
}

int pyrt_partials_divide(const pyrt_kernels *kernels, const float *power, int from, int to, float depth,
                         int *edges) {
    /* The extrema are listed in `edges` itself, ahead of the edges that replace them. */
    const int *extrema = edges + 1, extremum_count = kernels->partial->turns(power, from, to, edges + 1);
    int count = 1;
    uint32_t highest = extremum_count ? bits_of(power[extrema[0]]) : 0;
    uint64_t lowest = UINT64_MAX; /* since that peak: a valley's power times the depth, above its edge */
    edges[0] = from;
    for (int i = 1; i + 1 < extremum_count; i += 2) {
        const float *low = power + extrema[i];
        const uint32_t peak = bits_of(power[extrema[i + 1]]),
                       edge = (uint32_t)extrema[i] + (low[-1] > low[1]);
        const uint64_t valley = (uint64_t)bits_of(*low * depth) << 32 | edge;
        lowest = valley < lowest ? valley : lowest;
        const uint32_t divides = lowest >> 32 < (peak < highest ? peak : highest);
        edges[count] = (int)(uint32_t)lowest;
        count += (int)divides;
        highest &= divides - 1;
        lowest |= -(uint64_t)(peak > highest);
        highest = peak > highest ? peak : highest;
    }
    edges[count] = to;
    return count;
}
