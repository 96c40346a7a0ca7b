#include "pitch/resampler.h"
#include "base/stems.h"
#include "kernels/signal.h"
#include "pitch/tuning.h"
#include <math.h>
#include <string.h>

enum { TAPS = PYRT_SINC_TAPS, PHASES = PYRT_SINC_PHASES, BLOCK = 32 };

static double sinc(double x) { return x == 0 ? 1 : sin(PYRT_PI * x) / (PYRT_PI * x); }
/* For u from -1 to 1. */
static double blackman(double u) {
    const double c = cos(PYRT_PI * u);
    return 0.34 + c * (0.5 + 0.16 * c);
}

static void normalize(float *taps, int n) {
    float sum = 0;
    for (int i = 0; i < n; i++)
        sum += taps[i];
    for (int i = 0; i < n; i++)
        taps[i] /= sum;
}

void pyrt_low_pass_design(float *taps, int half_taps, double cutoff) {
    for (int i = 0; i <= half_taps; i++)
        taps[half_taps + i] = taps[half_taps - i] =
            (float)(sinc(2 * cutoff * i) * blackman((double)i / (half_taps + 1)));
    normalize(taps, 2 * half_taps + 1);
}

/* The second half of the phases mirrors the first. */
static void fill_table(float *table) {
    for (int phase = 0; phase <= PHASES / 2; phase++) {
        float *taps = table + phase * TAPS;
        for (int i = 0; i < TAPS; i++) {
            const double x = i - (TAPS / 2 - 1) - (double)phase / PHASES;
            taps[i] = (float)(sinc(x) * blackman(x / (TAPS / 2)));
        }
        normalize(taps, TAPS);
        for (int i = 0; phase % (PHASES / 2) && i < TAPS; i++)
            table[(PHASES - phase) * TAPS + i] = taps[TAPS - 1 - i];
    }
}

void pyrt_resampler_init(pyrt_resampler *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         double sample_rate, int channels, int half_window) {
    const int half_taps = (int)(sample_rate * LOW_PASS_HALF_SECONDS);
    *self = (pyrt_resampler){.kernels = kernels,
                             .sample_rate = sample_rate,
                             .half_window = half_window / BLOCK * BLOCK,
                             .half_taps = half_taps};
    self->table = PYRT_TAKE(arena, float, PHASES *TAPS);
    if (self->table)
        fill_table(self->table);
    self->window = PYRT_TAKE(arena, float, half_taps + 1);
    for (int i = 0; self->window && i <= half_taps; i++)
        self->window[i] = (float)blackman((double)i / (half_taps + 1));
    self->anti_alias = (pyrt_low_pass){-1, PYRT_TAKE(arena, float, 2 * half_taps + 1)};
    self->original = (pyrt_low_pass){-1, PYRT_TAKE(arena, float, 2 * half_taps + 1)};
    for (int channel = 0; channel < channels; channel++)
        self->filtered[channel] = pyrt_history_take(arena, half_window, half_window);
    self->scratch = PYRT_TAKE(arena, float, half_window);
    self->ready = PYRT_TAKE(arena, bool, 2 * half_window / BLOCK);
}

int pyrt_resampler_margin(const pyrt_resampler *self) { return self->half_taps + TAPS / 2; }

static void design(const pyrt_resampler *self, pyrt_low_pass *filter, double hz) {
    const float cutoff = (float)fmin(hz, self->sample_rate / 2);
    if (cutoff == filter->cutoff_hz)
        return;
    filter->cutoff_hz = cutoff;
    float *middle = filter->taps + self->half_taps;
    for (int i = 0; i <= self->half_taps; i++)
        middle[i] = middle[-i] = (float)sinc(2 * cutoff / self->sample_rate * i) * self->window[i];
    normalize(filter->taps, 2 * self->half_taps + 1);
}

static void apply(const pyrt_resampler *self, const pyrt_low_pass *filter, int channel, int from, int n,
                  float *out) {
    const float *x = self->sound->samples[channel] + from;
    if (filter->cutoff_hz >= (float)(self->sample_rate / 2))
        memcpy(out, x, (size_t)n * sizeof *out);
    else
        self->kernels->signal->convolve(x - self->half_taps, filter->taps, 2 * self->half_taps + 1, n, out);
}

void pyrt_resampler_set_source(pyrt_resampler *self, const pyrt_sound *sound, double speed) {
    /* The filters' transition band extends this far on each side of their cutoff. */
    const double transition = 1.4 / (2 * LOW_PASS_HALF_SECONDS), cutoff = sound->cutoff_hz + transition;
    self->sound = sound;
    design(self, &self->original, cutoff);
    design(self, &self->anti_alias,
           speed > 1 ? fmin(cutoff, self->sample_rate / 2 / speed - transition / 2) : cutoff);
    memset(self->ready, 0, (size_t)(2 * self->half_window / BLOCK) * sizeof(bool));
}

void pyrt_resampler_add(pyrt_resampler *self, double from, double to, float first_gain, float last_gain,
                        int n, float *const *out, int offset) {
    const int first = (int)floor(from) - TAPS / 2, last = (int)floor(to) + TAPS / 2 + 1;
    PYRT_ASSERT(from <= to + 1e-6);
    if (first < -self->half_window || last >= self->half_window || !self->sound->cutoff_hz)
        return;
    for (int block = (first + self->half_window) / BLOCK; block <= (last + self->half_window) / BLOCK;
         block++) {
        const int start = block * BLOCK - self->half_window;
        for (int channel = 0; !self->ready[block] && channel < self->sound->channels; channel++)
            apply(self, &self->anti_alias, channel, start, BLOCK, self->filtered[channel] + start);
        self->ready[block] = true;
    }
    const pyrt_line position = {(float)(from - floor(from)), (float)((to - from) / n)};
    const pyrt_line gain = {first_gain, (last_gain - first_gain) / (float)n};
    for (int channel = 0; channel < self->sound->channels; channel++)
        self->kernels->signal->resample(self->filtered[channel] + first + 1, self->table, position, gain, n,
                                        out[channel] + offset);
}

void pyrt_resampler_subtract_original(pyrt_resampler *self, int from, int n, float *const *out) {
    for (int channel = 0; self->sound->cutoff_hz && channel < self->sound->channels; channel++) {
        apply(self, &self->original, channel, from, n, self->scratch);
        for (int i = 0; i < n; i++)
            out[channel][i] -= self->scratch[i];
    }
}
