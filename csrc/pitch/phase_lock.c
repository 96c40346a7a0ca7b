#include "pitch/phase_lock.h"
#include "kernels/spectrum.h"
#include <math.h>

enum { MOST_PARTIALS = 24, MOST_TRIES = 16 }; /* the lowest, and the cycles of the strongest in a period */

/* The cosine of a phase within half a cycle, to 1e-3. */
static float cosine_of(float cycles) {
    const float q = cycles * cycles;
    return 1 + q * (-19.7362f + q * (64.6729f + q * (-82.3908f + q * 45.6466f)));
}

static float coherence_at(const pyrt_phases *partials, int count, double ahead, float *restrict errors) {
    partials->kernels->spectrum->shortfall(partials->offset_re, partials->offset_im, partials->cycles,
                                           (float)ahead, count, errors);
    float sum, total;
    for (int i = 0; i < count; i++)
        errors[i] = partials->weight[i] * cosine_of(errors[i]);
    partials->kernels->spectrum->totals(errors, count, 1, &sum);
    partials->kernels->spectrum->totals(partials->weight, count, 1, &total);
    return sum / (total + 1e-30f);
}

pyrt_lock pyrt_phase_lock(const pyrt_phases *partials, double period, float *scratch) {
    const int count = pyrt_min(partials->count, MOST_PARTIALS);
    int strongest = 0;
    for (int i = 1; i < count; i++)
        strongest = partials->weight[i] > partials->weight[strongest] ? i : strongest;
    /* The strongest partial stays as it is, which leaves one delay for each of its cycles. */
    const double cycles = partials->cycles[strongest];
    const double phase =
        atan2f(partials->offset_im[strongest], partials->offset_re[strongest]) / (2 * PYRT_PI);
    const int tries = pyrt_min((int)(cycles * period + 0.5), MOST_TRIES);
    pyrt_lock best = {0, -1};
    for (int i = 0; i < tries; i++) {
        const double ahead = (i - tries / 2 + phase) / cycles;
        const float coherence = coherence_at(partials, count, ahead, scratch);
        if (coherence > best.coherence)
            best = (pyrt_lock){ahead, coherence};
    }
    if (tries)
        best.coherence = coherence_at(partials, partials->count, best.ahead, scratch);
    return best;
}
