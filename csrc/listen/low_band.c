#include "listen/low_band.h"
#include "dsp/parabola.h"
#include "kernels/listen.h"
#include "listen/tuning.h"

void pyrt_low_band_init(pyrt_low_band *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        double sample_rate, int channels, int history) {
    self->decimator =
        pyrt_decimator_make(arena, kernels, sample_rate, LOW_BAND_RATE_HZ, LOW_BAND_FILTER_STEPS);
    self->rate = sample_rate / self->decimator.step;
    self->channels = channels;
    self->kept = history / self->decimator.step + 1;
    for (int channel = 0; channel < channels; channel++)
        self->samples[channel] = pyrt_history_take(arena, self->kept, self->kept);
}

void pyrt_low_band_reset(pyrt_low_band *self, int64_t time) {
    for (int channel = 0; channel < self->channels; channel++)
        pyrt_history_clear(self->samples[channel], self->kept, 0);
    self->count = 0;
    self->origin = time + self->decimator.step;
}

void pyrt_low_band_extend(pyrt_low_band *self, const pyrt_stems *input, int64_t until) {
    const int step = self->decimator.step;
    for (int64_t next; (next = self->origin + self->count * step) <= until;) {
        if (self->count == self->kept) {
            for (int channel = 0; channel < self->channels; channel++)
                pyrt_history_slide(self->samples[channel], self->kept, 0, self->count);
            self->origin = next;
            self->count = 0;
        }
        const int n = pyrt_min((int)(until - next) / step + 1, self->kept - self->count);
        const int from = (int)(next - input->time) - self->decimator.taps;
        PYRT_ASSERT(-from <= input->past);
        for (int channel = 0; channel < self->channels; channel++)
            pyrt_decimate(&self->decimator, input->input[channel] + from, n,
                          self->samples[channel] + self->count);
        self->count += n;
    }
}

int pyrt_low_band_index(const pyrt_low_band *self, int64_t time) {
    const int step = self->decimator.step;
    const int64_t first = self->origin - (int64_t)(self->kept + 1) * step;
    if (time >= self->origin + self->count * step)
        return self->count;
    return time < first ? -self->kept : (int)(time - first) / step - self->kept;
}

void pyrt_low_band_align(pyrt_low_band *self, int64_t onset, int history) {
    const int step = self->decimator.step, at = pyrt_low_band_index(self, onset);
    self->origin = onset - (at - 1) * step;
    self->count = pyrt_max(at - history / step, -self->kept);
}

static float power_at(const pyrt_low_band *self, int i) {
    float power = 0;
    for (int channel = 0; channel < self->channels; channel++)
        power += self->samples[channel][i] * self->samples[channel][i];
    return power;
}

pyrt_crest pyrt_low_band_crest(const pyrt_low_band *self, int64_t from, int64_t to) {
    /* A crest has a sample on either side. */
    const int taps = self->decimator.taps, first = pyrt_low_band_index(self, from + taps - 1) + 1;
    const int found = self->decimator.kernels->listen->crest(self->samples, self->channels, first,
                                                             pyrt_low_band_index(self, to) - 1 - first);
    if (found < 0)
        return (pyrt_crest){0, to};
    const int best = first + found;
    const pyrt_vertex peak =
        pyrt_parabolic_peak(power_at(self, best - 1), power_at(self, best), power_at(self, best + 1));
    return (pyrt_crest){sqrtf(peak.height), self->origin + best * self->decimator.step - taps / 2};
}
