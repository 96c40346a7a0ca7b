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
        self->residual[channel] = pyrt_take_line(arena, self->reach, self->reach);
    }
}

void pyrt_retuner_reset(pyrt_retuner *self) {
    for (int channel = 0; channel < self->channels; channel++)
        memset(self->change[channel], 0, (size_t)(self->hop + self->fade_length) * sizeof(float));
    self->played = self->length = 0;
    self->semitones = 0;
    self->resting = self->rest;
    self->segment.stop = INT64_MIN;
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

/* Show the transposer the residual, as far as it is known. */
static void exclude_residual(pyrt_retuner *self, const pyrt_stems *due) {
    const pyrt_stems centred = pyrt_stems_at(due, self->segment.centre);
    const int start = pyrt_transposer_start(&self->transposer, centred.time);
    const int known = pyrt_min(centred.tone_known, self->segment.end);
    PYRT_ASSERT(-start <= centred.past);
    for (int channel = 0; channel < self->channels; channel++) {
        const float *input = centred.input[channel], *tone = centred.stem[PYRT_TONE][channel];
        float *restrict residual = self->residual[channel];
        for (int i = start; i < known; i++)
            residual[i] = input[i] - tone[i];
    }
    pyrt_transposer_exclude(&self->transposer, self->residual, known);
}

static void start_segment(pyrt_retuner *self, const pyrt_stems *due, const pyrt_onsets *onsets,
                          pyrt_retuning wanted) {
    const int fade = self->fade_length;
    /* A hit's segment fades in just ahead of its onset, and the one before must not see that far. */
    const int64_t time = due->time + fade;
    const int64_t coming = pyrt_onsets_after(onsets, time);
    const int64_t last = pyrt_onsets_until(onsets, time);
    const int known = coming < time + due->input_known ? (int)(coming - time) : due->input_known;
    const bool young = last > time - (int64_t)(PYRT_YOUNG_SECONDS * self->sample_rate);
    const int length = pyrt_min(young ? self->young_hop : self->hop, known);
    const int middle = (length + fade) / 2;
    self->segment.stop = due->time + length;
    self->segment.centre = due->time + middle;
    self->segment.end = pyrt_min(known - middle, self->reach);
    glide(self, wanted.semitones, length);
    if (at_rest(self))
        return;

    if (last == time)
        pyrt_transposer_meet_onset(&self->transposer, due, known);
    const pyrt_stems centred = pyrt_stems_at(due, self->segment.centre);
    pyrt_transposer_listen(&self->transposer, centred.input, centred.time, self->segment.end, !young);
    exclude_residual(self, due);
    const double before = middle - fade / 2, after = length - before;
    pyrt_transposer_plan(&self->transposer, &(pyrt_segment){.ratio = exp2(self->semitones / 12),
                                                            .below_hz = wanted.below_hz,
                                                            .before = before,
                                                            .after = after,
                                                            .before_source = before,
                                                            .after_source = after,
                                                            .onset = last == time,
                                                            .thorough = young});
}

/* Make the next run, and fade into it from the last one's end. */
static void render(pyrt_retuner *self, const pyrt_stems *due) {
    const int fade = self->fade_length;
    const int length = pyrt_min((int)(self->segment.stop - due->time), due->known);
    const int from = (int)(due->time - self->segment.centre);
    bool idle = at_rest(self);
    if (!idle)
        pyrt_transposer_render(&self->transposer, from, from + length + fade, self->spare);
    for (int channel = 0; channel < self->channels; channel++) {
        float *old = self->change[channel], *next = self->spare[channel];
        if (at_rest(self))
            memset(next, 0, (size_t)(length + fade) * sizeof *next);
        for (int i = 0; i < fade; i++) {
            next[i] += (1 - self->fade[i]) * (old[self->length + i] - next[i]);
            idle &= next[i] == 0;
        }
        self->change[channel] = next;
        self->spare[channel] = old;
    }
    self->idle = idle;
    self->played = 0;
    self->length = length;
}

int pyrt_retuner_prepare(pyrt_retuner *self, const pyrt_stems *due, const pyrt_detector *detector,
                         pyrt_retuning wanted) {
    if (self->played == self->length) {
        /* A segment that outlasts the known tone is rendered again once there is more. */
        if (due->time >= self->segment.stop)
            start_segment(self, due, pyrt_detector_onsets(detector), wanted);
        else if (!at_rest(self))
            exclude_residual(self, due);
        render(self, due);
    }
    return self->length - self->played;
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
