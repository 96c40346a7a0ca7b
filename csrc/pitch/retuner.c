#include "pitch/retuner.h"
#include <math.h>
#include <string.h>

static const double GLIDE_SECONDS = 0.012;
static const double MOST = 18.5;     /* semitones: an octave, and the furthest that tuning goes */
static const double ARRIVED = 0.002; /* semitones */

void pyrt_retuner_init(pyrt_retuner *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                       const pyrt_config *config, int guard, int longest) {
    self->channels = config->channels;
    self->sample_rate = config->sample_rate;
    self->reach = pyrt_transposer_half_window(config->sample_rate);
    self->longest = longest;
    self->fade_length = guard;
    self->rest = (int)(config->sample_rate * PYRT_UNWIND_SECONDS * 1.5);
    pyrt_transposer_init(&self->transposer, arena, kernels, config->sample_rate, self->channels);
    self->fade = PYRT_TAKE(arena, float, guard);
    for (int i = 0; self->fade && i < guard; i++)
        self->fade[i] = pyrt_smooth_step(((float)i + 0.5f) / (float)guard);
    for (int channel = 0; channel < self->channels; channel++) {
        self->spare[channel] = PYRT_TAKE(arena, float, self->longest + guard);
        self->change[channel] = PYRT_TAKE(arena, float, self->longest + guard);
        self->tone[channel] = PYRT_TAKE(arena, float, self->longest);
    }
}

void pyrt_retuner_reset(pyrt_retuner *self) {
    for (int channel = 0; channel < self->channels; channel++)
        memset(self->change[channel], 0, (size_t)(self->longest + self->fade_length) * sizeof(float));
    self->length = 0;
    self->semitones = self->tuning = 0;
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

bool pyrt_retuner_is_nimble(const pyrt_retuner *self, const pyrt_retuning *wanted) {
    return (!at_rest(self) || wanted->semitones) && pyrt_transposer_prefers_short_segments(&self->transposer);
}

static void shift(pyrt_retuner *self, const pyrt_stems *due, const pyrt_live_segment *live,
                  const pyrt_retuning *wanted) {
    const int length = live->length;
    const int fade = self->fade_length, middle = (length + fade) / 2;
    const pyrt_stems centred = pyrt_stems_at(due, due->time + middle);
    pyrt_source_mix material = {.stems = &centred,
                                .end = pyrt_max(live->end - middle, 1),
                                .ends = live->ends,
                                .dies = live->dies,
                                .restart = live->restart};
    memcpy(material.gains, wanted->shares, sizeof material.gains);
    const double before = middle - fade / 2, after = length - before;
    const pyrt_segment segment = {.ratio = exp2(fmin(fmax(self->semitones, -MOST), MOST) / 12),
                                  .below_hz = wanted->below_hz,
                                  .from = -middle,
                                  .next = length - middle,
                                  .to = length + fade - middle,
                                  .before = before,
                                  .after = after,
                                  .before_source = before,
                                  .after_source = after,
                                  .onset = live->hit,
                                  .young = live->young};
    pyrt_transposer_process(&self->transposer, &material, &segment, self->spare);
}

void pyrt_retuner_plan(pyrt_retuner *self, const pyrt_stems *due, const pyrt_live_segment *segment,
                       const pyrt_retuning *wanted) {
    const int fade = self->fade_length, length = segment->length;
    if (segment->hit)
        self->semitones += wanted->tuning - self->tuning;
    self->tuning = wanted->tuning;
    glide(self, wanted->semitones + wanted->tuning, length);
    self->idle = at_rest(self);
    if (!self->idle)
        shift(self, due, segment, wanted);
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
    self->length = length;
}

void pyrt_retuner_run(pyrt_retuner *self, pyrt_stems *stems, int offset, int n) {
    PYRT_ASSERT(offset + n <= self->length);
    for (int channel = 0; !self->idle && channel < self->channels; channel++) {
        const float *tone = stems->stem[PYRT_TONE][channel], *change = self->change[channel] + offset;
        float *restrict shifted = self->tone[channel];
        for (int i = 0; i < n; i++)
            shifted[i] = tone[i] + change[i];
        stems->stem[PYRT_TONE][channel] = shifted;
    }
}
