#include "stretch/transients.h"
#include "stretch/tuning.h"
#include <math.h>

void pyrt_transients_init(pyrt_transients *self, pyrt_arena *arena, const pyrt_timeline *timeline,
                          int channels) {
    *self = (pyrt_transients){.channels = channels,
                              .size = pyrt_next_pow2((int)(timeline->lookahead * (2 * timeline->factor + 3))),
                              .max_burst = (int)(timeline->sample_rate * MAX_BURST_SECONDS),
                              .gap = (int)(timeline->sample_rate * BURST_GAP_SECONDS),
                              .source = timeline->next.source,
                              .onset = INT64_MIN};
    self->age = self->max_burst;
    for (int channel = 0; channel < channels; channel++)
        self->ring[channel] = PYRT_TAKE(arena, float, self->size);
}

void pyrt_transients_place(pyrt_transients *self, const pyrt_timeline *timeline, const pyrt_onsets *onsets,
                           const pyrt_grain *grain, float *const *transient) {
    for (; self->source < grain->source + timeline->lookahead - timeline->fade; self->source++) {
        const int64_t index = self->source - grain->source;
        bool silent = true;
        for (int channel = 0; channel < self->channels; channel++)
            silent &= transient[channel][index] == 0;
        self->age = pyrt_min(self->age + 1, self->max_burst);
        if (silent) {
            self->silence = pyrt_min(self->silence + 1, self->gap);
            continue;
        }
        /* A hit's click stays with its attack, which starts a fade ahead of the onset. */
        const int64_t onset = pyrt_onsets_until(onsets, self->source + timeline->fade);
        const bool in_attack = onset > self->source - (int64_t)pyrt_timeline_attack(timeline);
        if (in_attack ? onset != self->onset : self->age == self->max_burst || self->silence == self->gap) {
            const int64_t anchor = in_attack ? onset : self->source;
            self->offset = pyrt_timeline_scale(timeline, anchor) - anchor;
            self->onset = onset;
            self->age = 0;
        }
        self->silence = 0;
        const int64_t time = self->source + self->offset;
        for (int channel = 0; time >= grain->begin && channel < self->channels; channel++)
            self->ring[channel][time & (self->size - 1)] += transient[channel][index];
    }
}

void pyrt_transients_add(const pyrt_transients *self, int64_t time, int n, float gain, float *const *out) {
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = 0; i < n; i++)
            out[channel][i] += gain * self->ring[channel][(time + i) & (self->size - 1)];
}

void pyrt_transients_clear(pyrt_transients *self, int64_t time, int n) {
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = 0; i < n; i++)
            self->ring[channel][(time + i) & (self->size - 1)] = 0;
}
