#include "shape/decay_shaper.h"
#include "dsp/follower.h"
#include "shape/tuning.h"

static const float SILENT_LEVEL = 1e-15f, SETTLED_GAIN_ERROR = 1e-4f;

static void init(void *stage, pyrt_arena *arena, const pyrt_stage_setup *setup) {
    pyrt_decay_shaper *self = stage;
    pyrt_change_init(&self->change, arena, PYRT_MULTIPLY, 1, setup->config->channels, setup->longest);
    self->window = (int)(setup->config->sample_rate * CREST_WINDOW_SECONDS);
    self->sample_rate = (float)setup->config->sample_rate;
    self->fade = setup->fade;
}

static void reset(void *stage) {
    pyrt_decay_shaper *self = stage;
    self->state = (struct pyrt_decay_state){0};
}

typedef struct {
    float level;
    int at; /* from the segment's start */
} local_crest;

static local_crest crest_of(const pyrt_plan *plan, int from, int to) {
    const int64_t start = plan->source->time;
    const pyrt_crest crest = pyrt_listener_crest(plan->listener, start + from, start + to);
    return (local_crest){crest.level, (int)(crest.time - start)};
}

/* The highest crest in a span from the segment's end. With less lookahead the span starts earlier, though
   not before the hit. */
static local_crest next_crest(pyrt_decay_shaper *self, const pyrt_plan *plan, int from) {
    const struct pyrt_decay_state *state = &self->state;
    const int span = self->window, to = pyrt_min(from + span, plan->segment.end);
    const int64_t onset = state->onset - plan->source->time;
    const int first = onset > to - span ? (int)onset : to - span;
    const bool has_lookahead = (float)(to - from) > MIN_LOOKAHEAD_SECONDS * self->sample_rate;
    local_crest crest = crest_of(plan, pyrt_min(has_lookahead ? from : first, to), to);
    const float level = logf(crest.level + SILENT_LEVEL);
    if (has_lookahead && first < from && level < state->level - RIPPLE_NEPERS) {
        /* A low note's main crest may lie beyond the lookahead. The last one then tells how high it is. */
        const local_crest past = crest_of(plan, first, to);
        const float trend = pyrt_minf(state->level - state->smoothed, 0) / TREND_SECONDS;
        const float expected = past.level * expf(trend * (float)(crest.at - past.at) / self->sample_rate);
        const bool held =
            past.at > onset + span && logf(past.level + SILENT_LEVEL) > state->peak - RIPPLE_NEPERS;
        if (held || expected > LESSER_PEAK_RATIO * crest.level)
            crest.level = pyrt_maxf(crest.level, expected);
    }
    if (!has_lookahead)
        crest.at += from - (to - span);
    return crest;
}

static void start_note(pyrt_decay_shaper *self, const pyrt_plan *plan) {
    struct pyrt_decay_state *state = &self->state;
    const int to = pyrt_min(self->window, plan->segment.end);
    const local_crest crest = crest_of(plan, 0, to);
    const float level = logf(crest.level + SILENT_LEVEL);

    state->onset = plan->segment.hit ? plan->source->time : INT64_MIN / 2;
    state->level = state->peak = state->smoothed = level;
    state->rise = plan->segment.hit
                      ? pyrt_clampf((float)(crest.at - self->fade) / self->sample_rate, 0, MAX_RISE_SECONDS)
                      : 0;
    state->following = true;
}

static void follow(pyrt_decay_shaper *self, const pyrt_plan *plan, bool boosting) {
    struct pyrt_decay_state *state = &self->state;
    const int n = plan->segment.source_length;
    const local_crest crest = next_crest(self, plan, n);
    const float level = logf(crest.level + SILENT_LEVEL), seconds = (float)n / self->sample_rate;
    const float rate = (level - state->level) * self->sample_rate / (float)pyrt_max(crest.at, pyrt_max(n, 1));
    state->level += rate * seconds;
    if (boosting && rate < -NOTE_END_NEPERS_PER_SECOND)
        state->peak += rate * seconds;
    /* The decay began at the onset, hidden by the rise. So as long a part of it counts twice. */
    const float hidden = rate < 0 ? state->rise * pyrt_minf(seconds / MAX_RISE_SECONDS, 1) : 0;
    state->rise -= hidden;
    state->peak -= rate * hidden;
    state->smoothed = pyrt_follow(state->smoothed, state->level, pyrt_one_pole(seconds, TREND_SECONDS));
    if (fabsf(state->level - state->smoothed) < HELD_NEPERS_PER_SECOND * TREND_SECONDS)
        state->peak = pyrt_follow(state->peak, state->level, pyrt_one_pole(seconds, HELD_RECOVERY_SECONDS));
    state->peak = pyrt_maxf(state->peak, state->level);
}

/* The gain is a cubic in nepers, so that its slope has no corner. */
static void ramp_gain(pyrt_decay_shaper *self, int from, int to, float gain, float slope) {
    struct pyrt_decay_state *state = &self->state;
    const float n = (float)(to - from), rise = gain - state->gain;
    const float first = state->slope * n, last = slope * n;
    for (int i = from; i < to; i++) {
        const float u = (float)(i - from + 1) / n;
        const float nepers =
            state->gain + u * (first + u * (3 * rise - 2 * first - last + u * (first + last - 2 * rise)));
        self->change.gains[i] = expf(pyrt_minf(nepers, MAX_BOOST_NEPERS));
    }
    state->gain = gain;
    state->slope = slope;
}

static const pyrt_change *plan_segment(void *stage, pyrt_plan *plan) {
    pyrt_decay_shaper *self = stage;
    struct pyrt_decay_state *state = &self->state;
    const int n = plan->segment.length;
    const double decay = plan->params[PYRT_DECAY];
    if (!n)
        return NULL;
    if (decay == 1 && fabsf(state->gain) < SETTLED_GAIN_ERROR) {
        reset(self);
        return NULL;
    }
    int done = 0;
    if (!state->following || (plan->segment.hit && plan->segment.onset->new_sound)) {
        start_note(self, plan);
        if (plan->segment.hit)
            ramp_gain(self, 0, done = pyrt_min(self->fade, n), 0, 0);
    }
    follow(self, plan, decay > 1);
    if (done == n)
        return &self->change;
    const float seconds = (float)(n - done) / self->sample_rate;
    const float fallen =
        pyrt_clampf(2 * (state->peak - state->level - RIPPLE_NEPERS), 0, state->peak - state->level);
    const float wanted = pyrt_clampf(fallen * (float)(1 - 1 / decay), -MAX_CUT_NEPERS, MAX_BOOST_NEPERS);
    const float gain = pyrt_clampf(wanted, state->gain - GAIN_FALL_NEPERS_PER_SECOND * seconds,
                                   state->gain + GAIN_RISE_NEPERS_PER_SECOND * seconds);
    ramp_gain(self, done, n, gain, (gain - state->gain) / (float)(n - done));
    return &self->change;
}

const pyrt_stage PYRT_DECAY_STAGE = {init, reset, plan_segment};
