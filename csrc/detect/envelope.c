#include "detect/envelope.h"
#include <string.h>

enum { WIDTH = 8 }; /* leaves out clicks and hiss from about 750 Hz, and gives the crests enough samples */

static const double DECIMATED_HZ = 6000;
static const double SPAN_SECONDS = 0.041; /* a period of 27 Hz, and the filter's length */

void pyrt_envelope_init(pyrt_envelope *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        double sample_rate) {
    self->decimator = pyrt_decimator_make(arena, kernels, sample_rate, DECIMATED_HZ, WIDTH);
    self->span = (int)(sample_rate * SPAN_SECONDS);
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
    const float before = power[best - 1], after = power[best + 1];
    const float shift = pyrt_clampf((after - before) / (2 * (2 * power[best] - before - after)), -0.5f, 0.5f);
    return (pyrt_crest){sqrtf(power[best] + (after - before) * shift / 4),
                        from + best * decimator->step + decimator->taps / 2};
}
