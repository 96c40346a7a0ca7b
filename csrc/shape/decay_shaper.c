#include "shape/decay_shaper.h"
#include <math.h>

/* In nepers, and nepers a second. */
static const float MOST_LIFT = 2.763f, MOST_CUT = 14; /* 24 dB, and as good as silence */
static const float NEW_NOTE = 0.2f; /* a hit that lifts the low end by less, such as a hat, changes nothing */
static const float RIPPLE = 0.02f;  /* of a held note's crests */
static const float UNEVEN = 1.3f;   /* a crest that is lower than expected by this ratio is a lesser one */
static const float SIGHT_SECONDS = 0.016f; /* in less, a low note may have no crest at all */
static const float LONGEST_RISE_SECONDS = 0.01f;
static const float CUT_SHORT = 70;         /* a faster fall is no decay but an end, and is not drawn out */
static const float HELD = 0.25f;           /* a slower one is a held note, */
static const float RELEASE_SECONDS = 0.4f; /* which gets its level back in about this time */
static const float LATELY_SECONDS = 0.06f;
static const float FASTEST_RISE = 40,
                   FASTEST_FALL = 250; /* of the gain, which bounds a jump of the setting */
static const float SILENCE = 1e-15f, ARRIVED = 1e-4f;

void pyrt_decay_shaper_init(pyrt_decay_shaper *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                            const pyrt_config *config, int fade, int longest) {
    pyrt_gain_line_init(&self->line, arena, config->channels, PYRT_TONE + 1, longest);
    pyrt_envelope_init(&self->envelope, arena, kernels, config->sample_rate);
    self->sample_rate = (float)config->sample_rate;
    self->fade = fade;
}

/* The highest crest in a span from the segment's end. Where less is in sight the span starts earlier, though
   not before the hit. */
static pyrt_crest next_crest(pyrt_decay_shaper *self, const pyrt_decay_segment *segment, int from) {
    const struct pyrt_decay_state *state = &self->state;
    const int span = pyrt_envelope_span(&self->envelope), to = pyrt_min(from + span, segment->end);
    const int64_t onset = state->onset - segment->stems->time;
    const int first = onset > to - span ? (int)onset : to - span;
    const bool sighted = (float)(to - from) > SIGHT_SECONDS * self->sample_rate;
    pyrt_crest crest =
        pyrt_envelope_crest(&self->envelope, segment->stems, pyrt_min(sighted ? from : first, to), to);
    const float level = logf(crest.level + SILENCE);
    if (sighted && first < from && level < state->level - RIPPLE) {
        /* A low note's main crest may be out of sight. The last one then tells how high it is. */
        const pyrt_crest past = pyrt_envelope_crest(&self->envelope, segment->stems, first, to);
        const float trend = pyrt_minf(state->level - state->lately, 0) / LATELY_SECONDS;
        const float expected = past.level * expf(trend * (float)(crest.at - past.at) / self->sample_rate);
        const bool held = past.at > onset + span && logf(past.level + SILENCE) > state->peak - RIPPLE;
        if (held || expected > UNEVEN * crest.level)
            crest.level = pyrt_maxf(crest.level, expected);
    }
    if (!sighted)
        crest.at += from - (to - span);
    return crest;
}

static bool starts_note(pyrt_decay_shaper *self, const pyrt_decay_segment *segment) {
    struct pyrt_decay_state *state = &self->state;
    const int to = pyrt_min(pyrt_envelope_span(&self->envelope), segment->end);
    const pyrt_crest crest = pyrt_envelope_crest(&self->envelope, segment->stems, 0, to);
    const float level = logf(crest.level + SILENCE);
    if (state->following && !segment->restart && level < state->level + NEW_NOTE)
        return false;
    state->onset = segment->hit ? segment->stems->time : INT64_MIN / 2;
    state->level = state->peak = state->lately = level;
    state->rise = segment->hit ? pyrt_clampf((float)(crest.at - self->fade) / self->sample_rate, 0,
                                             LONGEST_RISE_SECONDS)
                               : 0;
    state->following = true;
    return true;
}

static void follow(pyrt_decay_shaper *self, const pyrt_decay_segment *segment, bool lifting) {
    struct pyrt_decay_state *state = &self->state;
    const int n = segment->source_length;
    const pyrt_crest crest = next_crest(self, segment, n);
    const float level = logf(crest.level + SILENCE), seconds = (float)n / self->sample_rate;
    const float rate = (level - state->level) * self->sample_rate / (float)pyrt_max(crest.at, pyrt_max(n, 1));
    state->level += rate * seconds;
    if (lifting && rate < -CUT_SHORT)
        state->peak += rate * seconds;
    /* The decay began at the onset, hidden by the rise. So as long a part of it counts twice. */
    const float hidden = rate < 0 ? state->rise * pyrt_minf(seconds / LONGEST_RISE_SECONDS, 1) : 0;
    state->rise -= hidden;
    state->peak -= rate * hidden;
    state->lately += (state->level - state->lately) * (1 - expf(-seconds / LATELY_SECONDS));
    if (fabsf(state->level - state->lately) < HELD * LATELY_SECONDS)
        state->peak += (state->level - state->peak) * (1 - expf(-seconds / RELEASE_SECONDS));
    state->peak = pyrt_maxf(state->peak, state->level);
}

/* A cubic in the gain's logarithm, so that its slope has no corner. */
static void draw(pyrt_decay_shaper *self, int from, int to, float gain, float slope) {
    struct pyrt_decay_state *state = &self->state;
    const float n = (float)(to - from), rise = gain - state->gain;
    const float first = state->slope * n, last = slope * n;
    for (int i = from; i < to; i++) {
        const float u = (float)(i - from + 1) / n;
        const float nepers =
            state->gain + u * (first + u * (3 * rise - 2 * first - last + u * (first + last - 2 * rise)));
        self->line.gains[i] = expf(pyrt_minf(nepers, MOST_LIFT));
    }
    state->gain = gain;
    state->slope = slope;
}

const pyrt_gain_line *pyrt_decay_shaper_plan(pyrt_decay_shaper *self, const pyrt_decay_segment *segment,
                                             double decay) {
    struct pyrt_decay_state *state = &self->state;
    const int n = segment->length;
    self->line.idle = !n || (decay == 1 && fabsf(state->gain) < ARRIVED);
    if (self->line.idle) {
        if (n)
            pyrt_decay_shaper_reset(self);
        return &self->line;
    }
    int done = 0;
    if ((segment->hit || !state->following) && starts_note(self, segment) && segment->hit)
        draw(self, 0, done = pyrt_min(self->fade, n), 0, 0);
    follow(self, segment, decay > 1);
    if (done == n)
        return &self->line;
    const float seconds = (float)(n - done) / self->sample_rate;
    const float fallen =
        pyrt_clampf(2 * (state->peak - state->level - RIPPLE), 0, state->peak - state->level);
    const float wanted = pyrt_clampf(fallen * (float)(1 - 1 / decay), -MOST_CUT, MOST_LIFT);
    const float gain =
        pyrt_clampf(wanted, state->gain - FASTEST_FALL * seconds, state->gain + FASTEST_RISE * seconds);
    draw(self, done, n, gain, (gain - state->gain) / (float)(n - done));
    return &self->line;
}
