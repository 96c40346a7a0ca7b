#include "pitch/resampler.h"
#include "base/stems.h"
#include "kernels/signal.h"
#include <math.h>
#include <string.h>

enum { TAPS = PYRT_SINC_TAPS, PHASES = PYRT_SINC_PHASES, BLOCK = 32 };

static const double HALF_SECONDS = 0.0005; /* of the low-pass filters, whose edge is then 3 kHz wide */

static double sinc(double x) { return x == 0 ? 1 : sin(PYRT_PI * x) / (PYRT_PI * x); }
/* For u from -1 to 1. */
static double blackman(double u) { return 0.42 + 0.5 * cos(PYRT_PI * u) + 0.08 * cos(2 * PYRT_PI * u); }

static void normalize(float *taps, int n) {
    float sum = 0;
    for (int i = 0; i < n; i++)
        sum += taps[i];
    for (int i = 0; i < n; i++)
        taps[i] /= sum;
}

void pyrt_resampler_init(pyrt_resampler *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         double sample_rate, int channels, int reach) {
    const int half = (int)(sample_rate * HALF_SECONDS);
    *self = (pyrt_resampler){
        .kernels = kernels, .sample_rate = sample_rate, .reach = reach / BLOCK * BLOCK, .half = half};
    self->table = PYRT_TAKE(arena, float, PHASES *TAPS);
    for (int phase = 0; self->table && phase < PHASES; phase++) {
        for (int i = 0; i < TAPS; i++) {
            const double x = i - (TAPS / 2 - 1) - (double)phase / PHASES;
            self->table[phase * TAPS + i] = (float)(sinc(x) * blackman(x / (TAPS / 2)));
        }
        normalize(self->table + phase * TAPS, TAPS);
    }
    self->window = PYRT_TAKE(arena, float, half + 1);
    for (int i = 0; self->window && i <= half; i++)
        self->window[i] = (float)blackman((double)i / (half + 1));
    self->moving = (pyrt_low_pass){-1, PYRT_TAKE(arena, float, 2 * half + 1)};
    self->present = (pyrt_low_pass){-1, PYRT_TAKE(arena, float, 2 * half + 1)};
    for (int channel = 0; channel < channels; channel++)
        self->filtered[channel] = pyrt_history_take(arena, reach, reach);
    self->scratch = PYRT_TAKE(arena, float, 2 * reach);
    self->ready = PYRT_TAKE(arena, bool, 2 * reach / BLOCK);
}

int pyrt_resampler_margin(const pyrt_resampler *self) { return self->half + TAPS / 2; }

static void design(const pyrt_resampler *self, pyrt_low_pass *filter, double hz) {
    const float cutoff = (float)fmin(hz, self->sample_rate / 2);
    if (cutoff == filter->hz)
        return;
    filter->hz = cutoff;
    float *middle = filter->taps + self->half;
    for (int i = 0; i <= self->half; i++)
        middle[i] = middle[-i] = (float)sinc(2 * cutoff / self->sample_rate * i) * self->window[i];
    normalize(filter->taps, 2 * self->half + 1);
}

static void apply(const pyrt_resampler *self, const pyrt_low_pass *filter, int channel, int from, int n,
                  float *out) {
    const float *x = self->sound->samples[channel] + from;
    if (filter->hz >= (float)(self->sample_rate / 2))
        memcpy(out, x, (size_t)n * sizeof *out);
    else
        self->kernels->signal->convolve(x - self->half, filter->taps, 2 * self->half + 1, n, out);
}

void pyrt_resampler_open(pyrt_resampler *self, const pyrt_sound *sound, double speed) {
    /* The filters are flat up to this far below their cutoff, and closed as far above it. */
    const double edge = 1.4 / (2 * HALF_SECONDS), cutoff = sound->top_hz + edge;
    self->sound = sound;
    design(self, &self->present, cutoff);
    design(self, &self->moving, speed > 1 ? fmin(cutoff, self->sample_rate / 2 / speed - edge / 2) : cutoff);
    memset(self->ready, 0, (size_t)(2 * self->reach / BLOCK) * sizeof(bool));
}

void pyrt_resampler_add(pyrt_resampler *self, double from, double to, float first_gain, float last_gain,
                        int n, float *const *out, int offset) {
    const int first = (int)floor(from) - TAPS / 2, last = (int)floor(to) + TAPS / 2 + 1;
    PYRT_ASSERT(from <= to + 1e-6);
    if (first < -self->reach || last >= self->reach || !self->sound->top_hz)
        return;
    for (int block = (first + self->reach) / BLOCK; block <= (last + self->reach) / BLOCK; block++) {
        const int start = block * BLOCK - self->reach;
        for (int channel = 0; !self->ready[block] && channel < self->sound->channels; channel++)
            apply(self, &self->moving, channel, start, BLOCK, self->filtered[channel] + start);
        self->ready[block] = true;
    }
    const pyrt_line position = {(float)(from - floor(from)), (float)((to - from) / n)};
    const pyrt_line gain = {first_gain, (last_gain - first_gain) / (float)n};
    for (int channel = 0; channel < self->sound->channels; channel++)
        self->kernels->signal->resample(self->filtered[channel] + first + 1, self->table, position, gain, n,
                                        out[channel] + offset);
}

void pyrt_resampler_subtract_present(pyrt_resampler *self, int from, int n, float *const *out) {
    for (int channel = 0; self->sound->top_hz && channel < self->sound->channels; channel++) {
        apply(self, &self->present, channel, from, n, self->scratch);
        for (int i = 0; i < n; i++)
            out[channel][i] -= self->scratch[i];
    }
}
