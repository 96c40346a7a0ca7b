#include "pitch/retuner.h"
#include <math.h>
#include <string.h>

static const double YOUNG_HOP_SECONDS = 0.005; /* a kick's sweep is followed in steps this long */
static const double HOP_SECONDS = 0.008;
static const double GLIDE_SECONDS = 0.012;
static const double ARRIVED = 0.002;      /* semitones */
static const double YOUNG_SECONDS = 0.08; /* by this age, it is settled which of a hit's partials are tone */

void pyrt_retuner_init(pyrt_retuner *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                       const pyrt_config *config, int guard) {
    self->channels = config->channels;
    self->sample_rate = config->sample_rate;
    self->hop = pyrt_min((int)(config->sample_rate * HOP_SECONDS), config->frame);
    self->young_hop = pyrt_min((int)(config->sample_rate * YOUNG_HOP_SECONDS), config->frame);
    self->fade_length = guard;
    self->rest = (int)(config->sample_rate * PYRT_UNWIND_SECONDS * 1.5);
    pyrt_shifter_init(&self->shifter, arena, kernels, config->sample_rate, self->channels);
    pyrt_context_init(&self->context, arena, kernels, config->sample_rate, self->channels,
                      self->shifter.reach);
    self->fade = PYRT_TAKE(arena, float, guard);
    for (int i = 0; self->fade && i < guard; i++)
        self->fade[i] = pyrt_smooth_step(((float)i + 0.5f) / (float)guard);
    for (int channel = 0; channel < self->channels; channel++) {
        self->spare[channel] = PYRT_TAKE(arena, float, self->hop + guard);
        self->change[channel] = PYRT_TAKE(arena, float, self->hop + guard);
    }
}

void pyrt_retuner_reset(pyrt_retuner *self) {
    for (int channel = 0; channel < self->channels; channel++)
        memset(self->change[channel], 0, (size_t)(self->hop + self->fade_length) * sizeof(float));
    self->played = self->length = 0;
    self->semitones = 0;
    self->resting = self->rest;
    self->forgotten = self->segment.stop = INT64_MIN;
    self->fresh = true;
}

static void glide(pyrt_retuner *self, double target, int length) {
    self->semitones =
        target + (self->semitones - target) * exp(-length / (GLIDE_SECONDS * self->sample_rate));
    if (self->fresh || fabs(self->semitones - target) < ARRIVED)
        self->semitones = target;
    self->fresh = false;
    if (self->semitones != 0 && self->resting == self->rest) {
        pyrt_shifter_reset(&self->shifter);
        pyrt_context_reset(&self->context);
    }
    self->resting = self->semitones != 0 ? 0 : pyrt_min(self->resting + length, self->rest);
}

/* Show the shifter the residual, as far as it is known. */
static void exclude_residual(pyrt_retuner *self, const pyrt_retuning *now) {
    const int middle = (int)(self->segment.centre - now->time), start = self->segment.start;
    const int known = pyrt_min(now->tone_known - middle, self->segment.end);
    for (int channel = 0; channel < self->channels; channel++) {
        const float *input = now->input[channel] + middle, *tone = now->tone[channel] + middle;
        float *restrict residual = self->context.centre[channel];
        for (int i = start; i < known; i++)
            residual[i] = input[i] - tone[i];
    }
    pyrt_shifter_exclude(&self->shifter, self->context.centre, start, known, self->segment.end);
}

static void start_segment(pyrt_retuner *self, const pyrt_retuning *now) {
    const int fade = self->fade_length, reach = self->shifter.reach;
    /* A hit's segment fades in just ahead of its onset, and the one before must not see that far. */
    const int64_t time = now->time + fade, coming = pyrt_onsets_after(now->onsets, time),
                  last = pyrt_onsets_until(now->onsets, time);
    const int known = coming < time + now->input_known ? (int)(coming - time) : now->input_known;
    const bool young = last > time - (int64_t)(YOUNG_SECONDS * self->sample_rate);
    const int length = pyrt_min(young ? self->young_hop : self->hop, known), middle = (length + fade) / 2;
    self->segment.stop = now->time + length;
    self->segment.centre = now->time + middle;
    glide(self, now->semitones, length);
    if (self->resting == self->rest)
        return;

    if (last == time && pyrt_context_is_new(&self->context, now->input, known)) {
        self->forgotten = now->time;
        pyrt_shifter_reset(&self->shifter);
    }
    const int start = self->segment.start = self->forgotten > self->segment.centre - reach
                                                ? (int)(self->forgotten - self->segment.centre)
                                                : -reach;
    const int end = self->segment.end = pyrt_min(known - middle, reach);
    for (int channel = 0; channel < self->channels; channel++)
        memcpy(self->context.centre[channel] + start, now->input[channel] + middle + start,
               (size_t)(end - start) * sizeof(float));
    pyrt_context_complete(&self->context, start, end, !young);
    pyrt_shifter_listen(&self->shifter, self->context.centre);
    exclude_residual(self, now);
    const double before = middle - fade / 2, after = length - before;
    pyrt_shifter_plan(&self->shifter, &(pyrt_segment){.ratio = exp2(self->semitones / 12),
                                                      .below_hz = now->below_hz,
                                                      .before = before,
                                                      .after = after,
                                                      .before_source = before,
                                                      .after_source = after,
                                                      .onset = last == time,
                                                      .thorough = young});
}

void pyrt_retuner_next(pyrt_retuner *self, const pyrt_retuning *now) {
    /* A segment that outlasts the known tone is rendered again once there is more. */
    if (now->time >= self->segment.stop)
        start_segment(self, now);
    else if (self->resting < self->rest)
        exclude_residual(self, now);
    const int fade = self->fade_length, length = pyrt_min((int)(self->segment.stop - now->time), now->room);
    const int from = (int)(now->time - self->segment.centre);
    if (self->resting < self->rest)
        pyrt_shifter_render(&self->shifter, from, from + length + fade, self->spare);
    for (int channel = 0; channel < self->channels; channel++) {
        float *old = self->change[channel], *next = self->spare[channel];
        if (self->resting == self->rest)
            memset(next, 0, (size_t)(length + fade) * sizeof *next);
        for (int i = 0; i < fade; i++)
            next[i] += (1 - self->fade[i]) * (old[self->length + i] - next[i]);
        self->change[channel] = next;
        self->spare[channel] = old;
    }
    self->played = 0;
    self->length = length;
}
