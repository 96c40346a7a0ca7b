#include "pitch/retuner.h"
#include <math.h>
#include <string.h>

static const double GLIDE_SECONDS = 0.012;
static const double ARRIVED = 0.002; /* semitones */

void pyrt_retuner_init(pyrt_retuner *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                       const pyrt_config *config, int guard) {
    self->channels = config->channels;
    self->sample_rate = config->sample_rate;
    self->reach = pyrt_transposer_reach(config->sample_rate);
    self->hop = pyrt_min((int)(config->sample_rate * PYRT_HOP_SECONDS), config->frame);
    self->young_hop = pyrt_min((int)(config->sample_rate * PYRT_YOUNG_HOP_SECONDS), config->frame);
    self->fade_length = guard;
    self->rest = (int)(config->sample_rate * PYRT_UNWIND_SECONDS * 1.5);
    pyrt_transposer_init(&self->transposer, arena, kernels, config->sample_rate, self->channels);
    self->fade = PYRT_TAKE(arena, float, guard);
    for (int i = 0; self->fade && i < guard; i++)
        self->fade[i] = pyrt_smooth_step(((float)i + 0.5f) / (float)guard);
    for (int channel = 0; channel < self->channels; channel++) {
        self->spare[channel] = PYRT_TAKE(arena, float, self->hop + guard);
        self->change[channel] = PYRT_TAKE(arena, float, self->hop + guard);
        self->tone[channel] = PYRT_TAKE(arena, float, self->hop);
    }
}

void pyrt_retuner_reset(pyrt_retuner *self) {
    for (int channel = 0; channel < self->channels; channel++)
        memset(self->change[channel], 0, (size_t)(self->hop + self->fade_length) * sizeof(float));
    self->played = self->length = 0;
    self->semitones = 0;
    self->onset = INT64_MIN;
    pyrt_transposer_reset(&self->transposer);
    self->resting = self->rest;
    self->fresh = self->idle = true;
}

static bool at_rest(const pyrt_retuner *self) { return self->resting == self->rest; }

static void glide(pyrt_retuner *self, double target, int length) {
    self->semitones =
        target + (self->semitones - target) * exp(-length / (GLIDE_SECONDS * self->sample_rate));
    if (self->fresh || fabs(self->semitones - target) < ARRIVED)
        self->semitones = target;
    self->fresh = false;
    if (self->semitones != 0 && at_rest(self))
        pyrt_transposer_reset(&self->transposer);
    self->resting = self->semitones != 0 ? 0 : pyrt_min(self->resting + length, self->rest);
}

/* The segments divide each frame evenly, so they too start with each hit, a fade ahead of its onset. */
static int length_of(const pyrt_retuner *self, const pyrt_stems *due, const pyrt_onsets *onsets, bool young) {
    int hop = young ? self->young_hop : self->hop;
    /* Whatever a segment lasts comes off the heads' room ahead, which short frames have little of. */
    if (pyrt_transposer_is_nimble(&self->transposer) && due->input_known < 2 * self->hop)
        hop = pyrt_min(hop, due->input_known / 6);
    const int64_t time = due->time + self->fade_length, coming = pyrt_onsets_after(onsets, time);
    const int room = coming < time + due->tone_known ? (int)(coming - time) : due->tone_known;
    return room / ((room + hop - 1) / hop);
}

static void shift(pyrt_retuner *self, const pyrt_stems *due, const pyrt_onsets *onsets, pyrt_retuning wanted,
                  int length, bool young) {
    const int fade = self->fade_length, middle = (length + fade) / 2;
    const pyrt_stems centred = pyrt_stems_at(due, due->time + middle);
    const int64_t last = pyrt_onsets_until(onsets, due->time + fade),
                  coming = pyrt_onsets_next_hit(onsets, due->time + fade);
    const pyrt_onset_kind kind = pyrt_onsets_kind(onsets, last);
    /* No segment may see the next hit. */
    const bool ends = coming < due->time + due->input_known;
    pyrt_material material = {.stems = &centred,
                              .end = ends ? pyrt_max((int)(coming - centred.time), 1) : centred.input_known,
                              .ends = ends,
                              .dies = ends && pyrt_onsets_kind(onsets, coming) == PYRT_ONSET_RESTART,
                              .restart = kind == PYRT_ONSET_RESTART};
    memcpy(material.gains, wanted.shares, sizeof material.gains);
    const double before = middle - fade / 2, after = length - before;
    const pyrt_segment segment = {.ratio = exp2(self->semitones / 12),
                                  .below_hz = wanted.below_hz,
                                  .from = -middle,
                                  .next = length - middle,
                                  .to = length + fade - middle,
                                  .before = before,
                                  .after = after,
                                  .before_source = before,
                                  .after_source = after,
                                  .onset = last > self->onset && kind != PYRT_ONSET_LEGATO &&
                                           last > due->time - self->hop,
                                  .young = young};
    self->onset = last;
    pyrt_transposer_play(&self->transposer, &material, &segment, self->spare);
}

/* Make the next segment, and fade into it from the last one's end. */
static void start_segment(pyrt_retuner *self, const pyrt_stems *due, const pyrt_onsets *onsets,
                          pyrt_retuning wanted) {
    const int fade = self->fade_length;
    const bool young = pyrt_onsets_until(onsets, due->time + fade) >
                       due->time - (int64_t)(PYRT_YOUNG_SECONDS * self->sample_rate);
    const int length = length_of(self, due, onsets, young);
    glide(self, wanted.semitones, length);
    self->idle = at_rest(self);
    if (!self->idle)
        shift(self, due, onsets, wanted, length, young);
    for (int channel = 0; channel < self->channels; channel++) {
        float *old = self->change[channel], *next = self->spare[channel];
        if (at_rest(self))
            memset(next, 0, (size_t)(length + fade) * sizeof *next);
        for (int i = 0; i < fade; i++) {
            next[i] += (1 - self->fade[i]) * (old[self->length + i] - next[i]);
            self->idle &= next[i] == 0;
        }
        self->change[channel] = next;
        self->spare[channel] = old;
    }
    self->played = 0;
    self->length = length;
}

int pyrt_retuner_prepare(pyrt_retuner *self, const pyrt_stems *due, const pyrt_detector *detector,
                         pyrt_retuning wanted) {
    if (self->played == self->length)
        start_segment(self, due, pyrt_detector_onsets(detector), wanted);
    return pyrt_min(self->length - self->played, due->known);
}

void pyrt_retuner_run(pyrt_retuner *self, pyrt_stems *stems, int n) {
    PYRT_ASSERT(self->played + n <= self->length);
    for (int channel = 0; !self->idle && channel < self->channels; channel++) {
        const float *tone = stems->stem[PYRT_TONE][channel], *change = self->change[channel] + self->played;
        float *restrict shifted = self->tone[channel];
        for (int i = 0; i < n; i++)
            shifted[i] = tone[i] + change[i];
        stems->stem[PYRT_TONE][channel] = shifted;
    }
    self->played += n;
}
