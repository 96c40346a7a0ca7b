#include "pitch/limiter.h"
#include "dsp/follower.h"
#include "kernels/channels.h"
#include "pitch/tuning.h"
#include <math.h>

static const float SETTLED_GAIN = 0.999f;

void pyrt_limiter_init(pyrt_limiter *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int max_length) {
    *self = (pyrt_limiter){.kernels = kernels,
                           .sample_rate = (float)sample_rate,
                           .smoothing = (float)(1 / (GATE_SMOOTHING_SECONDS * sample_rate)),
                           .window = (int)(sample_rate * LIMITER_WINDOW_SECONDS),
                           .peaks = PYRT_TAKE(arena, float, max_length + 1)};
}

static float peak_of(const pyrt_limiter *self, float *const *x, int channels, int from, int to) {
    return pyrt_channels_peak(self->kernels, x, channels, from, to - from);
}

void pyrt_limiter_process(pyrt_limiter *self, const pyrt_sound *sound, const pyrt_shift_step *segment,
                          bool full_band, float *const *shifted) {
    const int count = segment->to - segment->from, advance = pyrt_max(segment->next - segment->from, 1);
    const float seconds = (float)advance / self->sample_rate;
    const float local_peak =
        peak_of(self, sound->samples, sound->channels, pyrt_max(-self->window, sound->start),
                pyrt_min(self->window, sound->end));
    self->source_peak =
        pyrt_maxf(local_peak, self->source_peak * expf(-seconds / LIMITER_PEAK_DECAY_SECONDS));
    const float ceiling =
        (sound->harmonic ? HARMONIC_HEADROOM_GAIN : SINUSOIDAL_HEADROOM_GAIN) * self->source_peak;
    const float max_gain =
        full_band ? ceiling / (peak_of(self, shifted, sound->channels, 0, count) + 1e-30f) : 1;
    const float first = pyrt_minf(self->gain, max_gain);
    self->gain = pyrt_minf(1 - (1 - self->gain) * expf(-seconds / LIMITER_RELEASE_SECONDS), max_gain);
    if (self->gain > SETTLED_GAIN)
        self->gain = 1;
    const float slope = (self->gain - first) / (float)advance;
    for (int channel = 0; first < 1 && channel < sound->channels; channel++)
        for (int i = 0; i < count; i++)
            shifted[channel][i] *= pyrt_minf(first + slope * (float)i, max_gain);
}

void pyrt_limiter_gate(pyrt_limiter *self, const pyrt_sound *sound, float *const *source,
                       const pyrt_shift_step *segment, float *const *shifted) {
    const int first = (int)floor(pyrt_source_at(segment, segment->from));
    const int last = (int)ceil(pyrt_source_at(segment, segment->to));
    const int end = pyrt_min(last + self->window, sound->end), count = segment->to - segment->from;
    /* With less than a period of lookahead, the waveform may merely be crossing zero. */
    const float lookahead = sound->stops ? 1 : (float)(end - last) / (float)self->window;
    if (lookahead < GATE_MIN_LOOKAHEAD_WINDOWS)
        return;
    const float headroom = GATE_HEADROOM_GAIN / lookahead,
                peak = peak_of(self, shifted, sound->channels, 0, count);
    float future_peak = peak_of(self, source, sound->channels, last, end);
    if (headroom * future_peak >= peak)
        return;
    PYRT_ASSERT(first <= last);
    /* Two poles smooth the envelope backwards in time, so that the fade has no corners and is never late. */
    float first_pole = future_peak, envelope = future_peak;
    self->peaks[last - first] = future_peak;
    for (int i = last - 1; i >= first; i--) {
        for (int channel = 0; i < sound->end && channel < sound->channels; channel++)
            future_peak = pyrt_maxf(future_peak, fabsf(source[channel][i]));
        first_pole = pyrt_follow(first_pole, future_peak, self->smoothing);
        self->peaks[i - first] = envelope = pyrt_follow(envelope, first_pole, self->smoothing);
    }
    for (int i = 0; i < count; i++) {
        const int at = (int)ceil(pyrt_source_at(segment, segment->from + i)) - first;
        const float gain = pyrt_minf(headroom * self->peaks[pyrt_clamp(at, 0, last - first)] / peak, 1);
        for (int channel = 0; channel < sound->channels; channel++)
            shifted[channel][i] *= gain;
    }
}
