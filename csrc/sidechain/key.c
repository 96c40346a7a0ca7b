#include "sidechain/key.h"
#include "base/samples.h"
#include "sidechain/tuning.h"
#include <string.h>

void pyrt_key_init(pyrt_key *self, pyrt_arena *arena, const pyrt_kernels *kernels, const pyrt_config *config,
                   int latency, int longest, pyrt_key_detail detail) {
    pyrt_low_end_init(&self->low_end, arena, kernels, config->sample_rate, latency);
    if (detail >= PYRT_KEY_HITS && (self->feed = PYRT_TAKE(arena, pyrt_feed, 1)))
        pyrt_feed_init(self->feed, arena, kernels, config->sample_rate, 1, 0);
    self->lookahead = (int)(config->sample_rate * KEY_LOOKAHEAD_SECONDS);
    self->channels = config->channels;
    self->mean = PYRT_TAKE(arena, float, longest);
}

void pyrt_key_reset(pyrt_key *self) {
    pyrt_low_end_reset(&self->low_end, 0);
    self->fundamental = (pyrt_fundamental){0};
    self->listening = self->analyzing = false;
}

void pyrt_key_listen(pyrt_key *self, const pyrt_stems *due, pyrt_key_detail detail) {
    const bool wanted = detail >= PYRT_KEY_LOW_END, hits = detail >= PYRT_KEY_HITS;
    if (self->listening && !wanted)
        pyrt_key_reset(self);
    if (wanted && !self->listening)
        pyrt_low_end_reset(&self->low_end, due->time + due->input_known);
    self->listening = wanted;
    if (hits && !self->analyzing)
        pyrt_feed_reset(self->feed, due->time + due->input_known);
    self->analyzing = hits;
    const int64_t until = due->time + self->lookahead;
    if (detail == PYRT_KEY_FUNDAMENTAL)
        pyrt_fundamental_follow(&self->fundamental, &self->low_end, until, &self->feed->listener, 1);
    else
        self->fundamental = (pyrt_fundamental){0};
}

void pyrt_key_take(pyrt_key *self, const pyrt_input *sidechain, size_t start, int n) {
    if (!self->listening)
        return;
    int given = 0;
    for (int channel = 0; channel < self->channels; channel++)
        given += sidechain->channels[channel] != NULL;
    memset(self->mean, 0, (size_t)n * sizeof *self->mean);
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = 0; sidechain->channels[channel] && i < n; i++)
            self->mean[i] +=
                pyrt_safe_sample(sidechain->channels[channel][(start + (size_t)i) * sidechain->stride]) /
                (float)given;
    pyrt_low_end_push(&self->low_end, self->mean, n);
    for (int done = 0; self->analyzing && done < n;)
        done += pyrt_feed_write(self->feed, self->mean + done, (size_t)(n - done));
}
