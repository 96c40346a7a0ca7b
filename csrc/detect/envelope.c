#include "detect/envelope.h"
#include "detect/tuning.h"
#include "dsp/parabola.h"
#include <string.h>

void pyrt_envelope_init(pyrt_envelope *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        double sample_rate) {
    self->decimator =
        pyrt_decimator_make(arena, kernels, sample_rate, ENVELOPE_RATE_HZ, ENVELOPE_FILTER_STEPS);
    self->span = (int)(sample_rate * CREST_WINDOW_SECONDS);
    self->decimated = PYRT_TAKE(arena, float, self->span / self->decimator.step + 1);
    self->power = PYRT_TAKE(arena, float, self->span / self->decimator.step + 1);
}

pyrt_crest pyrt_envelope_crest(pyrt_envelope *self, const pyrt_stems *stems, int from, int to) {
    const pyrt_decimator *decimator = &self->decimator;
    PYRT_ASSERT(to - from <= self->span && -from <= stems->past && to <= stems->input_known);
    const int count = pyrt_decimated_count(decimator, to - from);
    float *power = self->power;
    memset(power, 0, (size_t)count * sizeof *power);
    for (int channel = 0; channel < stems->channels; channel++) {
        pyrt_decimate(decimator, stems->input[channel] + from, count, self->decimated);
        for (int i = 0; i < count; i++)
            power[i] += self->decimated[i] * self->decimated[i];
    }
    int best = 0;
    for (int i = 1; i < count - 1; i++)
        if (power[i] > power[i - 1] && power[i] >= power[i + 1] && (!best || power[i] > power[best]))
            best = i;
    if (!best)
        return (pyrt_crest){0, to};
    const pyrt_vertex peak = pyrt_parabolic_peak(power[best - 1], power[best], power[best + 1]);
    return (pyrt_crest){sqrtf(peak.height), from + best * decimator->step + decimator->taps / 2};
}
