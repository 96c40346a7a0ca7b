#include "pitch/click.h"
#include "kernels/signal.h"
#include "pitch/resampler.h"
#include "pitch/tuning.h"

void pyrt_click_init(pyrt_click *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                     int channels) {
    const int length = (int)(CLICK_END_SECONDS.to * sample_rate),
              half_taps = (int)(2 * LOW_PASS_HALF_SECONDS * sample_rate);
    *self = (pyrt_click){.kernels = kernels, .length = length, .half_taps = half_taps};
    self->taps = PYRT_TAKE(arena, float, 2 * half_taps + 1);
    self->window = PYRT_TAKE(arena, float, length);
    for (int channel = 0; channel < channels; channel++)
        self->treble[channel] = PYRT_TAKE(arena, float, length);
    if (!self->taps || !self->window)
        return;
    pyrt_low_pass_design(self->taps, half_taps, CLICK_CUTOFF_HZ / sample_rate);
    for (int i = 0; i < length; i++)
        self->window[i] = 1 - pyrt_soft_threshold(CLICK_END_SECONDS, (float)(i / sample_rate));
}

static float treble_energy(const pyrt_sound *sound, int from, int to) {
    float energy = 0;
    for (int channel = 0; channel < sound->channels; channel++)
        for (const float *x = sound->samples[channel] + from; x < sound->samples[channel] + to; x++)
            energy += (x[0] - x[-1]) * (x[0] - x[-1]);
    return energy;
}

bool pyrt_click_is_present(const pyrt_click *self, const pyrt_sound *sound) {
    const int half = pyrt_min(self->length, (sound->end - sound->start) / 2), middle = sound->start + half;
    return 2 * half < self->length || treble_energy(sound, sound->start, middle) >
                                          CLICK_POWER_RATIO * treble_energy(sound, middle, middle + half);
}

void pyrt_click_remove(pyrt_click *self, pyrt_sound *sound) {
    self->from = sound->start;
    self->to = pyrt_min(sound->start + self->length, sound->end);
    const int n = self->to - self->from;
    for (int channel = 0; channel < sound->channels; channel++) {
        float *restrict x = sound->samples[channel] + self->from, *restrict treble = self->treble[channel];
        self->kernels->signal->convolve(x - self->half_taps, self->taps, 2 * self->half_taps + 1, n, treble);
        for (int i = 0; i < n; i++) {
            treble[i] = self->window[i] * (x[i] - treble[i]);
            x[i] -= treble[i];
        }
    }
}

void pyrt_click_add(const pyrt_click *self, const pyrt_shift_step *segment, int channels, float *const *out) {
    for (int channel = 0; channel < channels; channel++)
        for (int i = pyrt_max(segment->from, self->from); i < pyrt_min(segment->to, self->to); i++)
            out[channel][i - segment->from] += self->treble[channel][i - self->from];
}
