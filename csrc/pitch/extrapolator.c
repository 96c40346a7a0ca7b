#include "pitch/extrapolator.h"
#include "base/stems.h"
#include "kernels/channels.h"
#include <math.h>
#include <string.h>

enum { USES = 3 }; /* segments of a settled sound that one search for the period serves */

static const double MATCH_SECONDS = 0.034; /* must hold an edge of the lowest sawtooth */
static const double JOIN_SECONDS = 0.006;
static const float NEW_SOUND = 6;       /* in power, over the last 32 ms, */
static const float AFTER_SILENCE = 300; /* or over the last 4 */
static const float GONE = 0.5f;         /* of a note's amplitude */

void pyrt_extrapolator_init(pyrt_extrapolator *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                            double sample_rate, int channels, int reach) {
    pyrt_period_init(&self->period, arena, kernels, sample_rate, channels, (int)(sample_rate * MATCH_SECONDS),
                     0);
    self->kernels = kernels;
    self->channels = channels;
    self->reach = reach;
    self->fade_length = (int)(sample_rate * JOIN_SECONDS);
    self->fade = PYRT_TAKE(arena, float, self->fade_length);
    for (int i = 0; self->fade && i < self->fade_length; i++)
        self->fade[i] = 1 - pyrt_smooth_step((float)(i + 1) / (float)self->fade_length);
    /* The search for the period may look back from a little before the centre. */
    for (int channel = 0; channel < channels; channel++)
        self->centre[channel] = pyrt_history_take(arena, 2 * reach, reach);
}

void pyrt_extrapolator_reset(pyrt_extrapolator *self) { self->repeat = (pyrt_periodicity){0}; }

static float energy_of(const pyrt_extrapolator *self, float *const *x, int from, int n) {
    return pyrt_channels_energy(self->kernels, x, self->channels, from, n);
}

void pyrt_extrapolator_complete(pyrt_extrapolator *self, float *const *sound, int start, int end,
                                bool settled) {
    const int reach = self->reach, channels = self->channels;
    PYRT_ASSERT(-reach <= start && start <= end && end <= reach);
    for (int channel = 0; channel < channels; channel++) {
        memset(self->centre[channel] - reach, 0, (size_t)(start + reach) * sizeof(float));
        memcpy(self->centre[channel] + start, sound[channel] + start, (size_t)(end - start) * sizeof(float));
    }
    if (end >= reach)
        return;
    const int length = pyrt_clamp((end - start) / 3, 1, self->period.window);
    self->uses = settled && self->repeat.lag && self->uses < USES ? self->uses + 1 : 1;
    if (self->uses == 1)
        self->repeat = pyrt_period_find(&self->period, self->centre, end, length);
    const pyrt_periodicity repeat = self->repeat;
    const int lag = repeat.lag;
    const float decay = energy_of(self, self->centre, end - length, length) /
                        energy_of(self, self->centre, end - length - lag, length);
    const float gain = pyrt_minf(repeat.correlation * sqrtf(decay), 1) * (repeat.correlation > 0);
    for (int channel = 0; channel < channels; channel++) {
        float *x = self->centre[channel];
        /* The copy starts from where the sound left off, since a step would splatter over weak partials. */
        const float step = x[end - 1] - gain * x[end - 1 - lag];
        for (int from = end; from < reach; from += lag) {
            float *restrict to = x + from;
            const float *restrict past = x + from - lag;
            const int n = pyrt_min(lag, reach - from);
            for (int i = 0; i < n; i++)
                to[i] = gain * past[i];
            for (int i = 0; from == end && i < pyrt_min(n, self->fade_length); i++)
                to[i] += step * self->fade[i];
        }
    }
}

bool pyrt_extrapolator_is_new(const pyrt_extrapolator *self, float *const *x, int ahead) {
    const int back = self->reach / 2;
    ahead = pyrt_min(ahead, back);
    const float power = energy_of(self, x, 0, ahead) / (float)ahead;
    return power * (float)back > NEW_SOUND * energy_of(self, x, -back, back) ||
           power * (float)(back / 8) > AFTER_SILENCE * energy_of(self, x, -back / 8, back / 8);
}

bool pyrt_extrapolator_has_stopped(const pyrt_extrapolator *self, float *const *x, int ahead, int lag) {
    const int n = pyrt_min(ahead, self->reach / 4) / 8 * 8;
    const pyrt_lagged past = pyrt_channels_lagged(self->kernels, x, self->channels, 0, n, lag);
    return past.product < GONE * past.energy;
}
