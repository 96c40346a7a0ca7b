#include "pitch/phase_lock.h"
#include "kernels/spectrum.h"
#include <math.h>

enum { MAX_PARTIALS = 24, MAX_CANDIDATES = 16 }; /* the search tries so many delays on the lowest partials */

/* The cosine of a phase within half a cycle, to 1e-3. */
static float cosine_of(float cycles) {
    const float q = cycles * cycles;
    return 1 + q * (-19.7362f + q * (64.6729f + q * (-82.3908f + q * 45.6466f)));
}

static float coherence_at(const pyrt_phases *partials, int count, double advance, float *restrict errors) {
    partials->kernels->spectrum->phase_error(partials->offset_re, partials->offset_im, partials->frequency,
                                             (float)advance, count, errors);
    float sum, total;
    for (int i = 0; i < count; i++)
        errors[i] = partials->weight[i] * cosine_of(errors[i]);
    partials->kernels->spectrum->totals(errors, count, 1, &sum);
    partials->kernels->spectrum->totals(partials->weight, count, 1, &total);
    return sum / (total + 1e-30f);
}

pyrt_alignment pyrt_phase_lock(const pyrt_phases *partials, double period, float *scratch) {
    const int count = pyrt_min(partials->count, MAX_PARTIALS);
    int strongest = 0;
    for (int i = 1; i < count; i++)
        strongest = partials->weight[i] > partials->weight[strongest] ? i : strongest;
    /* The strongest partial stays as it is, which leaves one delay for each of its cycles. */
    const int harmonic = (int)(partials->frequency[strongest] * period + 0.5);
    const double frequency = harmonic / period;
    if (harmonic)
        partials->frequency[strongest] = (float)frequency;
    const double phase =
        atan2f(partials->offset_im[strongest], partials->offset_re[strongest]) / (2 * PYRT_PI);
    const int candidates = pyrt_min(harmonic, MAX_CANDIDATES);
    pyrt_alignment best = {0, -1};
    for (int i = 0; i < candidates; i++) {
        const double advance = (i - candidates / 2 + phase) / frequency;
        const float coherence = coherence_at(partials, count, advance, scratch);
        if (coherence > best.coherence)
            best = (pyrt_alignment){advance, coherence};
    }
    if (candidates)
        best.coherence = coherence_at(partials, partials->count, best.advance, scratch);
    return best;
}
