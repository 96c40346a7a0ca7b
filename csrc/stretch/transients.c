#include "stretch/transients.h"
#include "kernels/channels.h"
#include "stretch/tuning.h"
#include <string.h>

void pyrt_transients_init(pyrt_transients *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                          const pyrt_timeline *timeline, int channels) {
    *self = (pyrt_transients){.kernels = kernels,
                              .channels = channels,
                              .size = pyrt_next_pow2((int)(timeline->lookahead * (2 * timeline->factor + 3))),
                              .max_burst = (int)(timeline->sample_rate * MAX_BURST_SECONDS),
                              .gap = (int)(timeline->sample_rate * BURST_GAP_SECONDS),
                              .source = timeline->next.source,
                              .onset = INT64_MIN,
                              .placed_until = INT64_MIN};
    self->age = self->max_burst;
    for (int channel = 0; channel < channels; channel++)
        self->ring[channel] = PYRT_TAKE(arena, float, self->size);
}

static void pass_silence(pyrt_transients *self, int n) {
    self->age = pyrt_min(self->age + n, self->max_burst);
    self->silence = pyrt_min(self->silence + n, self->gap);
}

void pyrt_transients_place(pyrt_transients *self, const pyrt_timeline *timeline, const pyrt_onsets *onsets,
                           const pyrt_grain *grain, float *const *transient) {
    const int64_t end = grain->source + timeline->lookahead - timeline->fade;
    const int64_t attack = (int64_t)pyrt_timeline_attack(timeline);
    const int n = (int)(end - self->source);
    if (n > 0 && pyrt_channels_peak(self->kernels, transient, self->channels,
                                    (int)(self->source - grain->source), n) == 0) {
        pass_silence(self, n);
        self->source = end;
    }
    for (; self->source < end; self->source++) {
        const int64_t index = self->source - grain->source;
        bool silent = true;
        for (int channel = 0; channel < self->channels; channel++)
            silent &= transient[channel][index] == 0;
        if (silent) {
            pass_silence(self, 1);
            continue;
        }
        self->age = pyrt_min(self->age + 1, self->max_burst);
        /* A hit's click stays with its attack, which starts a fade ahead of the onset. */
        const int64_t onset = pyrt_onsets_until(onsets, self->source + timeline->fade);
        const bool in_attack = onset > self->source - attack;
        if (in_attack ? onset != self->onset : self->age == self->max_burst || self->silence == self->gap) {
            const int64_t anchor = in_attack ? onset : self->source;
            self->offset = pyrt_timeline_scale(timeline, anchor) - anchor;
            self->onset = onset;
            self->age = 0;
        }
        self->silence = 0;
        const int64_t time = self->source + self->offset;
        self->placed_until = time < self->placed_until ? self->placed_until : time + 1;
        for (int channel = 0; time >= grain->begin && channel < self->channels; channel++)
            self->ring[channel][time & (self->size - 1)] += transient[channel][index];
    }
}

void pyrt_transients_take(pyrt_transients *self, int64_t time, int n, float gain, float *const *out) {
    const int placed = self->placed_until <= time ? 0 : pyrt_min((int)(self->placed_until - time), n);
    for (int channel = 0; channel < self->channels; channel++) {
        for (int i = 0; i < placed; i++) {
            float *sample = self->ring[channel] + ((time + i) & (self->size - 1));
            out[channel][i] = gain * *sample;
            *sample = 0;
        }
        memset(out[channel] + placed, 0, (size_t)(n - placed) * sizeof(float));
    }
}
