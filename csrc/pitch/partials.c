#include "pitch/partials.h"
#include "kernels/spectrum.h"

int pyrt_partials_divide(const pyrt_kernels *kernels, const float *power, int from, int to, float depth,
                         int *edges) {
    /* The peaks are listed in `edges` itself, one place ahead of the edges that replace them. */
    const int peaks = kernels->spectrum->peaks(power, from, to, 0, edges + 1);
    int count = 1, valley = edges[1], bin = valley;
    float top = peaks ? power[bin] : 0;
    edges[0] = from;
    for (int i = 2; i <= peaks; i++) {
        const int peak = edges[i];
        float lowest = power[valley];
        for (; bin < peak; bin++) {
            valley = power[bin] < lowest ? bin : valley;
            lowest = pyrt_minf(power[bin], lowest);
        }
        if (lowest * depth < pyrt_minf(top, power[peak])) {
            edges[count++] = valley + (power[valley - 1] > power[valley + 1]);
            top = 0;
        }
        if (power[peak] > top)
            top = power[valley = peak];
    }
    edges[count] = to;
    return count;
}
