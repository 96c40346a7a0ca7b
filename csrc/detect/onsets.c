#include "detect/onsets.h"
#include <math.h>
#include <string.h>

enum { WHOLE, SLOPE, BEND, TOP, CHANGE, CUES = PYRT_ONSET_CUES, RING = PYRT_ONSET_RING };
enum { GAP = 6 }; /* steps in which a rise may build up before it counts against itself */

static const double STEP_SECONDS = 1 / 3000.0, MEMORY_SECONDS = 0.037;
static const double JITTER_SECONDS = 0.0013; /* of an edge against the period, in a detuned or bending note */
static const double HUSH_SECONDS = 0.006;
static const float RISE = 6;             /* in energy */
static const float EVEN_RISE = 2.6f;     /* in a tilt that has run as evenly as hiss */
static const float UNEVEN_RISE = 4.5f;   /* in one that comes in pulses */
static const float RISE_WITH_EDGE = 12;  /* soon after an onset */
static const float RISE_IN_ATTACK = 25;  /* an attack may swell in several waves */
static const float NEGLIGIBLE = 2e-5f;   /* a tilt's energy against the whole signal's */
static const float LEAST_CHANGE = 0.06f; /* likewise; a semitone at 55 Hz gives 0.1 */
static const float HUSH = 1e-3f; /* against the recent mean; a zero crossing stays this low for under 1 ms */
static const float SUDDEN = 4;   /* for each step: a change that grows faster than this is a mere edge */
static const float QUIET = 1e-30f;

void pyrt_onsets_init(pyrt_onsets *self, const pyrt_kernels *kernels, double sample_rate, int channels) {
    const int step = pyrt_max(pyrt_next_pow2((int)(sample_rate * STEP_SECONDS * 0.7)), 8);
    const double steps_per_second = sample_rate / step;
    *self = (pyrt_onsets){.kernels = kernels,
                          .channels = channels,
                          .step = step,
                          .wide = pyrt_max((int)(sample_rate / 6000 + 0.5), 1),
                          .narrow = pyrt_max(step / 16, 1),
                          .memory = (int)(steps_per_second * MEMORY_SECONDS),
                          .jitter = (int)(steps_per_second * JITTER_SECONDS + 0.5),
                          .hush = (int)(steps_per_second * HUSH_SECONDS)};
}

void pyrt_onsets_reset(pyrt_onsets *self) { self->state = (struct pyrt_onset_state){0}; }

int pyrt_onsets_history(const pyrt_onsets *self) { return (GAP + 6) * self->step; }

static float cue_power(const pyrt_onsets *self, float *const *x, int64_t i, int cue) {
    const int wide = self->wide, narrow = self->narrow;
    float sum = 0;
    for (int channel = 0; channel < self->channels; channel++) {
        const float *at = x[channel] + i;
        const float y = cue == WHOLE    ? at[0]
                        : cue == CHANGE ? at[0] - pyrt_clampf(at[0], pyrt_minf(at[-self->state.lag], 0),
                                                              pyrt_maxf(at[-self->state.lag], 0))
                        : cue == SLOPE  ? at[0] - at[-wide]
                        : cue == BEND   ? at[0] - 2 * at[-wide] + at[-2 * wide]
                                        : at[0] - 2 * at[-narrow] + at[-2 * narrow];
        sum += y * y;
    }
    return sum;
}

/* How many samples before `end` the rise began: the point since which most samples exceed the old level. */
static int locate(const pyrt_onsets *self, float *const *x, int64_t end, int cue, float before) {
    const float level = 1.5f * before / (float)(2 * self->step);
    float sum = 0, best = 0;
    int found = 1;
    for (int back = 1; back <= (GAP + 3) * self->step; back++) {
        sum += pyrt_minf(cue_power(self, x, end - back, cue) / level, 4) - 1;
        if (sum > best) {
            best = sum;
            found = back;
        }
    }
    return found;
}

static float *slot(pyrt_onsets *self, int cue, int age) {
    PYRT_ASSERT(age >= 0 && age < RING);
    return self->state.cues[cue].ring + ((self->state.steps - age) & (RING - 1));
}

static float most_between(pyrt_onsets *self, int cue, int youngest, int oldest) {
    float most = 0;
    for (int age = youngest; age <= oldest; age++)
        most = pyrt_maxf(most, *slot(self, cue, age));
    return most;
}

/* Noise may happen to have been quiet one lag ago. */
static float least_foretold(const pyrt_onsets *self, int cue) {
    return (self->state.sure ? 0.5f : 1.5f) * self->state.cues[cue].mean;
}

static float foretold(pyrt_onsets *self, int cue, int age) {
    const int then = age + self->state.lag / self->step;
    return pyrt_maxf(most_between(self, cue, then - self->jitter, then + self->jitter),
                     least_foretold(self, cue));
}

static float expected(pyrt_onsets *self, int cue, float most) {
    if (!self->state.lag || cue == CHANGE)
        return most;
    /* The period is believed as far as it foretold the recent past. */
    float miss = 1;
    for (int age = GAP; age <= self->memory; age++)
        if (*slot(self, cue, age) > miss * least_foretold(self, cue))
            miss = pyrt_maxf(miss, *slot(self, cue, age) / (foretold(self, cue, age) + QUIET));
    return pyrt_minf(miss * foretold(self, cue, 0) + QUIET, most);
}

/* The energy of a step that is not the sound of one lag ago, however far that has faded. */
static float change(const pyrt_onsets *self, float *const *x, int64_t start, float energy) {
    if (!self->state.sure)
        return energy;
    float sums[2] = {0};
    for (int channel = 0; channel < self->channels; channel++)
        self->kernels->signal->lagged_products(x[channel] + start, self->step, self->state.lag, sums);
    const float gain = pyrt_clampf(sums[0] / (sums[1] + QUIET), 0, 1);
    return pyrt_maxf(energy - gain * (2 * sums[0] - gain * sums[1]), 0);
}

static void measure(pyrt_onsets *self, float *const *x, int64_t start) {
    float sums[CUES] = {0};
    for (int channel = 0; channel < self->channels; channel++)
        self->kernels->signal->tilted_energy(x[channel] + start, self->step, self->wide, self->narrow, sums);
    sums[CHANGE] = change(self, x, start, sums[WHOLE]);
    self->state.steps++;
    const float share = 2 / (float)self->memory;
    for (int cue = 0; cue < CUES; cue++) {
        __typeof__(self->state.cues[0]) *memory = self->state.cues + cue;
        *slot(self, cue, 0) = sums[cue] + memory->last;
        memory->last = sums[cue];
        memory->mean += share * (*slot(self, cue, GAP) - memory->mean);
    }
}

/* A pulse train falls silent in every period, so only a silence after a longer sound ends a note. */
static void notice_silence(pyrt_onsets *self) {
    struct pyrt_onset_state *state = &self->state;
    if (!(*slot(self, WHOLE, 0) < 2 * HUSH * state->cues[WHOLE].mean)) {
        if (state->hushed >= self->hush / 2)
            state->last_break = state->steps;
        state->hushed = 0;
    } else if (++state->hushed == self->hush &&
               state->steps - state->last_break > self->memory + self->hush) {
        for (int cue = 0; cue < CUES; cue++) {
            state->cues[cue].mean *= 2 * HUSH;
            for (int age = self->hush; age < RING; age++)
                *slot(self, cue, age) *= 2 * HUSH;
        }
    }
}

/* How many steps back a cue is remembered. A hit in a roll need not outdo the last one's click, if that came
   first and has had a period to come again. */
static int reach_of(pyrt_onsets *self, int cue, int since) {
    const int click = self->memory / 2, start = since - click / 2;
    if (since < self->memory + GAP || since >= self->memory + click)
        return self->memory;
    const bool came_first = most_between(self, cue, start, since) >= most_between(self, cue, GAP, start);
    return came_first ? since - click : self->memory;
}

/* How far a cue stands above what was expected of it, if that is an onset's worth; else 0. */
static float rise_of(pyrt_onsets *self, int cue, int since, float *before) {
    float now = *slot(self, cue, 0);
    /* Vibrato moves an edge a little, but only a new note keeps the waveforms apart. */
    for (int age = 2; cue == CHANGE && age < GAP; age += 2)
        now = pyrt_minf(now, SUDDEN * (float)age * *slot(self, cue, age));
    const float least = (cue == CHANGE ? LEAST_CHANGE : NEGLIGIBLE) * self->state.cues[WHOLE].mean;
    /* The mean rules out most steps without a search. */
    if (!(now > least + self->state.cues[cue].mean * 1.5f) || (cue == CHANGE && !self->state.sure))
        return 0;
    const float most = most_between(self, cue, GAP, reach_of(self, cue, since)) + QUIET;
    *before = expected(self, cue, most);
    /* The more evenly a tilt has run, the smaller a rise is news. */
    const float needed =
        cue == WHOLE || cue == CHANGE
            ? RISE
            : pyrt_clampf(0.9f * most / (self->state.cues[cue].mean + QUIET), EVEN_RISE, UNEVEN_RISE);
    return now > needed * *before + least ? now / (*before + least / RISE) : 0;
}

static int steps_since_onset(const pyrt_onsets *self) {
    const int64_t last = pyrt_onsets_until(self, self->state.now);
    return last > self->state.now - RING * self->step ? (int)(self->state.now - last) / self->step : RING;
}

void pyrt_onsets_advance(pyrt_onsets *self, float *const *x, int64_t origin, int64_t end) {
    struct pyrt_onset_state *state = &self->state;
    while (state->now + self->step <= end) {
        measure(self, x, state->now - origin);
        state->now += self->step;
        notice_silence(self);
        const int since = steps_since_onset(self);
        float rise[CUES], before[CUES];
        int best = 0;
        for (int cue = 0; cue < CUES; cue++) {
            rise[cue] = rise_of(self, cue, since, before + cue);
            best = rise[cue] > rise[best] ? cue : best;
        }
        const bool was_rising = state->rising;
        state->rising = rise[best] > 0;
        if (!state->rising || was_rising || since < 2 * GAP)
            continue;
        int back = locate(self, x, state->now - origin, best, before[best]);
        /* Within a period of a note's start comes an edge that nothing foretold, and the note may swell. A
           new hit brings both at once. */
        if (since < self->memory && rise[WHOLE] < RISE_IN_ATTACK) {
            const int reach = (GAP + 3) * self->step;
            if (best != WHOLE && state->now - state->edge > reach)
                state->edge = state->now - back;
            state->rising =
                rise[WHOLE] > RISE_WITH_EDGE && since > self->memory / 3 && state->now - state->edge <= reach;
            if (!state->rising)
                continue;
            back = (int)(state->now - state->edge);
        }
        state->times[state->count++ % PYRT_ONSETS_KEPT] = state->now - back;
        /* Count the steps from the onset, so that what follows is judged alike wherever the hit fell. */
        state->last_break = state->steps;
        state->now -= back % self->step;
    }
}

int64_t pyrt_onsets_after(const pyrt_onsets *self, int64_t time) {
    int64_t found = INT64_MAX, count = self->state.count;
    for (int64_t i = count - 1;
         i >= 0 && i >= count - PYRT_ONSETS_KEPT && self->state.times[i % PYRT_ONSETS_KEPT] > time; i--)
        found = self->state.times[i % PYRT_ONSETS_KEPT];
    return found;
}

int64_t pyrt_onsets_until(const pyrt_onsets *self, int64_t time) {
    int64_t count = self->state.count;
    for (int64_t i = count - 1; i >= 0 && i >= count - PYRT_ONSETS_KEPT; i--)
        if (self->state.times[i % PYRT_ONSETS_KEPT] <= time)
            return self->state.times[i % PYRT_ONSETS_KEPT];
    return INT64_MIN;
}
