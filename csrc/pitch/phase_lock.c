#include "pitch/phase_lock.h"
#include <math.h>

enum { MOST_PARTIALS = 24, MOST_TRIES = 16 }; /* the lowest, and the cycles of the strongest in a period */

float pyrt_phase_lock_error(const pyrt_phases *partials, int partial, double ahead) {
    const double error = partials->cycles[partial] * ahead -
                         atan2f(partials->offset_im[partial], partials->offset_re[partial]) / (2 * PYRT_PI);
    return (float)(error - round(error));
}

static float coherence_at(const pyrt_phases *partials, int count, double ahead) {
    float sum = 0, total = 1e-30f;
    for (int i = 0; i < count; i++) {
        const float angle = (float)(2 * PYRT_PI * partials->cycles[i] * ahead);
        sum += partials->weight[i] *
               (cosf(angle) * partials->offset_re[i] + sinf(angle) * partials->offset_im[i]);
        total += partials->weight[i];
    }
    return sum / total;
}

pyrt_lock pyrt_phase_lock(const pyrt_phases *partials, double period) {
    const int count = pyrt_min(partials->count, MOST_PARTIALS);
    int strongest = 0;
    for (int i = 1; i < count; i++)
        strongest = partials->weight[i] > partials->weight[strongest] ? i : strongest;
    /* The strongest partial stays as it is, which leaves one delay for each of its cycles. */
    const double cycles = partials->cycles[strongest];
    const int tries = pyrt_min((int)(cycles * period + 0.5), MOST_TRIES);
    pyrt_lock best = {0, -1};
    for (int i = 0; i < tries; i++) {
        const double ahead = (i - tries / 2 - pyrt_phase_lock_error(partials, strongest, 0)) / cycles;
        const float coherence = coherence_at(partials, count, ahead);
        if (coherence > best.coherence)
            best = (pyrt_lock){ahead, coherence};
    }
    if (tries)
        best.coherence = coherence_at(partials, partials->count, best.ahead);
    return best;
}
