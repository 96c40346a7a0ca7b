#include "pitch/partials.h"
#include "kernels/partial.h"

int pyrt_partials_divide(const pyrt_kernels *kernels, const float *power, int from, int to, float depth,
                         int *edges) {
    /* The turns are listed in `edges` itself, ahead of the edges that replace them. */
    const int *turns = edges + 1, turn_count = kernels->partial->turns(power, from, to, edges + 1);
    int count = 1, valley = from;
    float top = turn_count ? power[turns[0]] : 0, lowest = top;
    edges[0] = from;
    for (int i = 1; i + 1 < turn_count; i += 2) {
        const float low = power[turns[i]], peak = power[turns[i + 1]];
        valley = low <= lowest ? turns[i] : valley;
        lowest = pyrt_minf(low, lowest);
        const bool parts = lowest * depth < pyrt_minf(top, peak), leads = parts | (peak > top);
        edges[count] = valley + (power[valley - 1] > power[valley + 1]);
        count += parts;
        top = leads ? peak : top;
        lowest = leads ? peak : lowest;
    }
    edges[count] = to;
    return count;
}
