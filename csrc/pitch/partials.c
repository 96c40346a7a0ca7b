#include "pitch/partials.h"
#include "kernels/partial.h"

int pyrt_partials_divide(const pyrt_kernels *kernels, const float *power, int from, int to, float depth,
                         int *edges) {
    /* The extrema are listed in `edges` itself, ahead of the edges that replace them. */
    const int *extrema = edges + 1, extremum_count = kernels->partial->turns(power, from, to, edges + 1);
    int count = 1, valley = from;
    float highest = extremum_count ? power[extrema[0]] : 0, lowest = highest;
    edges[0] = from;
    for (int i = 1; i + 1 < extremum_count; i += 2) {
        const float low = power[extrema[i]], peak = power[extrema[i + 1]];
        valley = low <= lowest ? extrema[i] : valley;
        lowest = pyrt_minf(low, lowest);
        const bool divides = lowest * depth < pyrt_minf(highest, peak), new_peak = divides | (peak > highest);
        edges[count] = valley + (power[valley - 1] > power[valley + 1]);
        count += divides;
        highest = new_peak ? peak : highest;
        lowest = new_peak ? peak : lowest;
    }
    edges[count] = to;
    return count;
}
