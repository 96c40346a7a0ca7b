#include "pitch/retuner.h"
#include "chain/gains.h"
#include "pitch/tuning.h"
#include <math.h>

static const double SETTLED_SEMITONES = 0.002;

static void init(void *stage, pyrt_arena *arena, const pyrt_stage_setup *setup) {
    pyrt_retuner *self = stage;
    const int fade = self->fade_length = setup->fade;
    self->channels = setup->config->channels;
    self->sample_rate = setup->config->sample_rate;
    self->rest = (int)(self->sample_rate * PYRT_UNWIND_SECONDS * 1.5);
    pyrt_transposer_init(&self->transposer, arena, setup->kernels, self->sample_rate, self->channels);
    pyrt_change_init(&self->change, arena, PYRT_ADD, 1, self->channels, setup->longest + fade);
    self->fade = PYRT_TAKE(arena, float, fade);
    for (int i = 0; self->fade && i < fade; i++)
        self->fade[i] = pyrt_smooth_step(((float)i + 0.5f) / (float)fade);
    for (int channel = 0; channel < self->channels; channel++)
        self->spare[channel] = PYRT_TAKE(arena, float, setup->longest + fade);
}

static void reset(void *stage) {
    pyrt_retuner *self = stage;
    for (int channel = 0; channel < self->channels; channel++)
        pyrt_history_clear(self->change.added[PYRT_TONE][channel], 0, self->fade_length);
    self->length = 0;
    self->semitones = self->tuning = 0;
    pyrt_transposer_reset(&self->transposer);
    self->resting = self->rest;
    self->fresh = true;
}

static bool at_rest(const pyrt_retuner *self) { return self->resting == self->rest; }

static void glide(pyrt_retuner *self, double target, int length) {
    self->semitones =
        target + (self->semitones - target) * exp(-length / (PITCH_GLIDE_SECONDS * self->sample_rate));
    if (self->fresh || fabs(self->semitones - target) < SETTLED_SEMITONES)
        self->semitones = target;
    self->fresh = false;
    if (self->semitones != 0 && at_rest(self))
        pyrt_transposer_reset(&self->transposer);
    self->resting = self->semitones != 0 ? 0 : pyrt_min(self->resting + length, self->rest);
}

bool pyrt_retuner_prefers_short_segments(const pyrt_retuner *self, const double *params) {
    return (!at_rest(self) || params[PYRT_PITCH]) &&
           pyrt_transposer_prefers_short_segments(&self->transposer);
}

static void shift(pyrt_retuner *self, const pyrt_plan *plan) {
    const pyrt_segment *live = &plan->segment;
    const int length = live->length;
    const int fade = self->fade_length, middle = (length + fade) / 2;
    const pyrt_stems centred = pyrt_stems_at(plan->source, plan->source->time + middle);
    pyrt_source_mix mix = {.stems = &centred,
                           .listener = plan->listener,
                           .onset = live->onset,
                           .end = pyrt_max(live->end - middle, 1),
                           .ends = live->ends,
                           .stops = live->stops};
    for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
        mix.gains[stem] = pyrt_stem_share(plan->params, stem);
    const double before = middle - fade / 2, after = length - before;
    const pyrt_shift_step segment = {
        .ratio = exp2(fmin(fmax(self->semitones, -MAX_SHIFT_SEMITONES), MAX_SHIFT_SEMITONES) / 12),
        .below_hz = plan->params[PYRT_PITCH_BELOW_HZ],
        .from = -middle,
        .next = length - middle,
        .to = length + fade - middle,
        .before = before,
        .after = after,
        .before_source = before,
        .after_source = after,
        .onset = live->hit,
        .may_sweep = live->may_sweep};
    pyrt_transposer_process(&self->transposer, &mix, &segment, self->spare);
}

static const pyrt_change *plan_segment(void *stage, pyrt_plan *plan) {
    pyrt_retuner *self = stage;
    const int fade = self->fade_length, length = plan->segment.length;
    /* The tuning may jump as a hit starts. */
    if (plan->segment.hit)
        self->semitones += plan->tuning - self->tuning;
    self->tuning = plan->tuning;
    glide(self, plan->params[PYRT_PITCH] + plan->tuning, length);
    plan->shift = self->semitones;
    bool idle = at_rest(self);
    if (!idle)
        shift(self, plan);
    for (int channel = 0; channel < self->channels; channel++) {
        float *old = self->change.added[PYRT_TONE][channel], *next = self->spare[channel];
        if (at_rest(self))
            memset(next, 0, (size_t)(length + fade) * sizeof *next);
        for (int i = 0; i < fade; i++) {
            next[i] += (1 - self->fade[i]) * (old[self->length + i] - next[i]);
            idle &= next[i] == 0;
        }
        self->change.added[PYRT_TONE][channel] = next;
        self->spare[channel] = old;
    }
    self->length = length;
    return idle ? NULL : &self->change;
}

const pyrt_stage PYRT_PITCH_STAGE = {init, reset, plan_segment};
