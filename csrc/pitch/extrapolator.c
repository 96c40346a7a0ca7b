#include "pitch/extrapolator.h"
#include "dsp/history.h"
#include "kernels/channels.h"
#include "pitch/tuning.h"
#include <math.h>

void pyrt_extrapolator_init(pyrt_extrapolator *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                            double sample_rate, int half_window) {
    self->window = (int)(sample_rate * PYRT_LOWEST_PERIOD_SECONDS);
    self->kernels = kernels;
    self->half_window = half_window;
    self->fade_length = (int)(sample_rate * EXTRAPOLATION_FADE_SECONDS);
    self->fade = PYRT_TAKE(arena, float, self->fade_length);
    for (int i = 0; self->fade && i < self->fade_length; i++)
        self->fade[i] = 1 - pyrt_smooth_step((float)(i + 1) / (float)self->fade_length);
}

static float energy_of(const pyrt_extrapolator *self, const pyrt_sound *sound, int from, int n) {
    return pyrt_channels_energy(self->kernels, sound->samples, sound->channels, from, n);
}

void pyrt_extrapolator_extend(const pyrt_extrapolator *self, pyrt_sound *sound, int margin,
                              pyrt_periodicity periodicity) {
    const int half_window = self->half_window, channels = sound->channels, start = sound->start,
              end = sound->end;
    PYRT_ASSERT(-half_window <= start && start <= end && end <= half_window);
    for (int channel = 0; channel < channels; channel++)
        pyrt_history_clear(sound->samples[channel] + start, margin, 0);
    if (end >= half_window)
        return;
    if (!periodicity.lag)
        periodicity.lag = self->window;
    const int length = pyrt_clamp((end - start) / 3, 1, self->window);
    const int lag = periodicity.lag;
    const float decay =
        energy_of(self, sound, end - length, length) / energy_of(self, sound, end - length - lag, length);
    const float gain = pyrt_minf(periodicity.correlation * sqrtf(decay), 1) * (periodicity.correlation > 0);
    for (int channel = 0; channel < channels; channel++) {
        float *x = sound->samples[channel];
        /* The copy starts from where the sound left off, since a step would splatter over weak partials. */
        const float step = x[end - 1] - gain * x[end - 1 - lag];
        for (int from = end; from < half_window; from += lag) {
            float *restrict to = x + from;
            const float *restrict past = x + from - lag;
            const int n = pyrt_min(lag, half_window - from);
            for (int i = 0; i < n; i++)
                to[i] = gain * past[i];
            for (int i = 0; from == end && i < pyrt_min(n, self->fade_length); i++)
                to[i] += step * self->fade[i];
        }
    }
}
