#include "pitch/limiter.h"
#include "dsp/follower.h"
#include "dsp/smoother.h"
#include "kernels/channels.h"
#include "pitch/tuning.h"
#include <math.h>

static const float SETTLED_GAIN = 0.999f;

void pyrt_limiter_init(pyrt_limiter *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int max_length) {
    *self = (pyrt_limiter){.kernels = kernels,
                           .sample_rate = (float)sample_rate,
                           .smoothing = pyrt_smoother_coefficient(GATE_SMOOTHING_SECONDS * sample_rate),
                           .window = (int)(sample_rate * LIMITER_WINDOW_SECONDS),
                           .peaks = PYRT_TAKE(arena, float, max_length + 1)};
}

static float peak_of(const pyrt_limiter *self, float *const *x, int channels, int from, int to) {
    return pyrt_channels_peak(self->kernels, x, channels, from, to - from);
}

static float headroom_of(const pyrt_sound *sound) {
    return sound->harmonic ? HARMONIC_HEADROOM_GAIN : SINUSOIDAL_HEADROOM_GAIN;
}

void pyrt_limiter_process(pyrt_limiter *self, const pyrt_sound *sound, const pyrt_shift_step *segment,
                          bool full_band, float *const *shifted) {
    const int count = segment->to - segment->from, advance = pyrt_max(segment->next - segment->from, 1);
    const float seconds = (float)advance / self->sample_rate;
    const float local_peak =
        peak_of(self, sound->samples, sound->channels, pyrt_max(-self->window, sound->start),
                pyrt_min(self->window, sound->end));
    self->source_peak =
        pyrt_follow_peak(self->source_peak, local_peak, pyrt_one_pole(seconds, LIMITER_PEAK_DECAY_SECONDS));
    const float ceiling = headroom_of(sound) * self->source_peak;
    const float max_gain =
        full_band ? ceiling / (peak_of(self, shifted, sound->channels, 0, count) + 1e-30f) : 1;
    const float first = pyrt_minf(self->gain, max_gain);
    self->gain =
        pyrt_minf(pyrt_follow(self->gain, 1, pyrt_one_pole(seconds, LIMITER_RELEASE_SECONDS)), max_gain);
    if (self->gain > SETTLED_GAIN)
        self->gain = 1;
    const float slope = (self->gain - first) / (float)advance;
    for (int channel = 0; first < 1 && channel < sound->channels; channel++)
        for (int i = 0; i < count; i++)
            shifted[channel][i] *= pyrt_minf(first + slope * (float)i, max_gain);
}

void pyrt_limiter_blend(const pyrt_limiter *self, const pyrt_sound *sound, float *const *dry,
                        const pyrt_shift_step *segment, float *const *difference) {
    const int count = segment->to - segment->from;
    const float ceiling =
        headroom_of(sound) * peak_of(self, dry, sound->channels, sound->start,
                                     pyrt_min(pyrt_max(self->window, segment->to), sound->end));
    float wet = 1;
    for (int channel = 0; channel < sound->channels; channel++)
        for (int i = 0; i < pyrt_min(count, sound->end - segment->from); i++) {
            const float x = dry[channel][segment->from + i], change = difference[channel][i];
            if (fabsf(x + wet * change) > ceiling && change)
                wet = pyrt_maxf((copysignf(ceiling, change) - x) / change, 0);
        }
    for (int channel = 0; wet < 1 && channel < sound->channels; channel++)
        for (int i = 0; i < count; i++)
            difference[channel][i] *= wet;
}

void pyrt_limiter_release(pyrt_limiter *self, const pyrt_sound *sound, float *const *source, int lag,
                          const pyrt_shift_step *segment, float *const *difference) {
    const int n = sound->end - segment->from, count = segment->to - segment->from;

    float target = 1;
    if (lag && n > 0 && segment->from - lag >= sound->start) {
        const float now = pyrt_channels_energy(self->kernels, source, sound->channels, segment->from, n);
        const float past =
            pyrt_channels_energy(self->kernels, source, sound->channels, segment->from - lag, n);
        target = pyrt_minf(RELEASE_HEADROOM_GAIN * sqrtf(now / past), 1);
    }
    pyrt_smoother gain = self->release;
    if (target == 1 && gain.value > SETTLED_GAIN && gain.first_pole > SETTLED_GAIN) {
        self->release = pyrt_smoother_at(1);
        return;
    }
    const double coefficient = pyrt_smoother_coefficient(RELEASE_SMOOTHING_SECONDS * self->sample_rate);
    for (int i = 0; i < count; i++) {
        const float loss = 1 - (float)pyrt_smoother_step(&gain, target, coefficient);
        if (segment->from + i + 1 == segment->next)
            self->release = gain;
        for (int channel = 0; channel < sound->channels; channel++)
            difference[channel][i] -= loss * (difference[channel][i] + source[channel][segment->from + i]);
    }
}

void pyrt_limiter_gate(pyrt_limiter *self, const pyrt_sound *sound, float *const *source, int known,
                       const pyrt_shift_step *segment, float *const *shifted) {
    const int first = (int)floor(pyrt_source_at(segment, segment->from));
    const int last = (int)ceil(pyrt_source_at(segment, segment->to));
    const int end = pyrt_min(last + self->window, sound->end), count = segment->to - segment->from;
    /* With less than a period of lookahead, the waveform may merely be crossing zero. */
    const float lookahead =
        (float)((sound->stops ? pyrt_min(last + self->window, known) : end) - last) / (float)self->window;
    if (lookahead < GATE_MIN_LOOKAHEAD_WINDOWS)
        return;
    /* A short lookahead may also lie between two of a note's pulses, so it needs much more headroom. */
    const float headroom = GATE_HEADROOM_GAIN / (lookahead * lookahead),
                peak = peak_of(self, shifted, sound->channels, 0, count);
    /* Just before the next hit, the last samples stand for what would have followed. */
    const int shortest = (int)(GATE_MIN_LOOKAHEAD_WINDOWS * (float)self->window);
    float future_peak = peak_of(self, source, sound->channels, pyrt_min(last, end - shortest), end);
    if (headroom * future_peak >= peak)
        return;
    PYRT_ASSERT(first <= last);
    /* Two poles smooth the envelope backwards in time, so that the fade has no corners and is never late. */
    pyrt_smoother envelope = pyrt_smoother_at(future_peak);
    self->peaks[last - first] = future_peak;
    for (int i = last - 1; i >= first; i--) {
        for (int channel = 0; i < sound->end && channel < sound->channels; channel++)
            future_peak = pyrt_maxf(future_peak, fabsf(source[channel][i]));
        self->peaks[i - first] = (float)pyrt_smoother_step(&envelope, future_peak, self->smoothing);
    }
    for (int i = 0; i < count; i++) {
        const int at = (int)ceil(pyrt_source_at(segment, segment->from + i)) - first;
        const float ratio = pyrt_minf(headroom * self->peaks[pyrt_clamp(at, 0, last - first)] / peak, 1);
        const float power = ratio * ratio, gain = power * power * (3 - 2 * power); /* no corner at 1 */
        for (int channel = 0; channel < sound->channels; channel++)
            shifted[channel][i] *= gain;
    }
}
