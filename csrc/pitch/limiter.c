#include "pitch/limiter.h"
#include "kernels/channels.h"
#include <math.h>

static const double SPAN_SECONDS = 0.022, SMOOTHING_SECONDS = 0.0003;
static const float HOLD_SECONDS = 4, RELEASE_SECONDS = 0.04f;
/* Over the source's peak. A lone sweep that is shifted up reaches the top of its envelope sooner. */
static const float RICH_ROOM = 1.04f, PLAIN_ROOM = 1.1f;
static const float SLACK = 2;         /* over what is to come: no natural decay is faster than this */
static const float LEAST_SEEN = 0.1f; /* of the span */

void pyrt_limiter_init(pyrt_limiter *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int longest) {
    *self = (pyrt_limiter){.kernels = kernels,
                           .sample_rate = (float)sample_rate,
                           .smoothing = (float)(1 / (SMOOTHING_SECONDS * sample_rate)),
                           .span = (int)(sample_rate * SPAN_SECONDS),
                           .peaks = PYRT_TAKE(arena, float, longest + 1)};
}

static float peak_of(const pyrt_limiter *self, float *const *x, int channels, int from, int to) {
    return pyrt_channels_peak(self->kernels, x, channels, from, to - from);
}

void pyrt_limiter_limit(pyrt_limiter *self, const pyrt_sound *sound, const pyrt_segment *segment, bool whole,
                        float *const *moved) {
    const int count = segment->to - segment->from, advance = pyrt_max(segment->next - segment->from, 1);
    const float seconds = (float)advance / self->sample_rate;
    const float near = peak_of(self, sound->samples, sound->channels, pyrt_max(-self->span, sound->start),
                               pyrt_min(self->span, sound->end));
    self->loudest = pyrt_maxf(near, self->loudest * expf(-seconds / HOLD_SECONDS));
    const float ceiling = (sound->rich ? RICH_ROOM : PLAIN_ROOM) * self->loudest;
    const float most = whole ? ceiling / (peak_of(self, moved, sound->channels, 0, count) + 1e-30f) : 1;
    const float first = pyrt_minf(self->gain, most);
    self->gain = pyrt_minf(1 - (1 - self->gain) * expf(-seconds / RELEASE_SECONDS), most);
    if (self->gain > 0.999f)
        self->gain = 1;
    const float slope = (self->gain - first) / (float)advance;
    for (int channel = 0; first < 1 && channel < sound->channels; channel++)
        for (int i = 0; i < count; i++)
            moved[channel][i] *= pyrt_minf(first + slope * (float)i, most);
}

void pyrt_limiter_cut(pyrt_limiter *self, const pyrt_sound *sound, float *const *source,
                      const pyrt_segment *segment, float *const *moved) {
    const int first = (int)floor(pyrt_source_at(segment, segment->from));
    const int last = (int)ceil(pyrt_source_at(segment, segment->to));
    const int end = pyrt_min(last + self->span, sound->end), count = segment->to - segment->from;
    /* With less than a period in sight, the waveform may merely be crossing zero. */
    const float seen = sound->dies ? 1 : (float)(end - last) / (float)self->span;
    if (seen < LEAST_SEEN)
        return;
    const float slack = SLACK / seen, peak = peak_of(self, moved, sound->channels, 0, count);
    float coming = peak_of(self, source, sound->channels, last, end);
    if (slack * coming >= peak)
        return;
    PYRT_ASSERT(first <= last);
    float smooth[2] = {coming,
                       coming}; /* backwards in time, so that the fade has no corners and is never late */
    self->peaks[last - first] = coming;
    for (int i = last - 1; i >= first; i--) {
        for (int channel = 0; i < sound->end && channel < sound->channels; channel++)
            coming = pyrt_maxf(coming, fabsf(source[channel][i]));
        smooth[0] += self->smoothing * (coming - smooth[0]);
        smooth[1] += self->smoothing * (smooth[0] - smooth[1]);
        self->peaks[i - first] = smooth[1];
    }
    for (int i = 0; i < count; i++) {
        const int at = (int)ceil(pyrt_source_at(segment, segment->from + i)) - first;
        const float gain = pyrt_minf(slack * self->peaks[pyrt_clamp(at, 0, last - first)] / peak, 1);
        for (int channel = 0; channel < sound->channels; channel++)
            moved[channel][i] *= gain;
    }
}
