#include "detect/onsets.h"
#include <math.h>
#include <string.h>

enum { GAP = PYRT_FEATURE_GAP, REACH = GAP + 3 /* steps back that a rise may have begun */ };
enum { EDGE_STEPS = 5, EDGE_WAIT = 3 };

static const float RISE_WITH_EDGE = 12; /* soon after an onset */
static const float RISE_IN_ATTACK = 25; /* an attack may swell in several waves */
/* What is left of a note that has stopped. With no attack to show a new one, it must be less. */
static const float STOPPED = 0.25f, SURELY_STOPPED = 0.1f;
static const float CHANGE_WEIGHT = 4;
static const float RECOVERY = 30;      /* in energy, over the bottom of a dip, */
static const float RECOVERED = 0.4f;   /* and against the recent mean */
static const float NEW_PERIOD = 0.08f; /* vibrato moves an edge by less of a period than this */
static const float FAMILIAR = 0.8f;    /* how like an earlier edge a rise must be, to be the next one */

void pyrt_onsets_init(pyrt_onsets *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                      int channels) {
    pyrt_features_init(&self->cues, kernels, sample_rate, channels);
    const int samples = (self->cues.memory + EDGE_STEPS) * self->cues.step;
    self->tilted = PYRT_TAKE(arena, float, samples);
    self->products = PYRT_TAKE(arena, float, samples);
    self->energies = PYRT_TAKE(arena, float, samples);
}

void pyrt_onsets_reset(pyrt_onsets *self) {
    pyrt_features_reset(&self->cues);
    self->state = (struct pyrt_onset_state){0};
}

int pyrt_onsets_history(const pyrt_onsets *self) {
    return (self->cues.memory + EDGE_STEPS + 3) * self->cues.step;
}

static float power_of(const pyrt_features *cues, float *const *x, int64_t from, int n, pyrt_feature cue) {
    float sum = 0;
    if (cue <= PYRT_FEATURE_SLOPE && n % 8 == 0) {
        float sums[PYRT_TILTS] = {0};
        for (int channel = 0; channel < cues->channels; channel++)
            cues->kernels->signal->tilted_energy(x[channel] + from, n, cues->wide, cues->narrow, sums);
        return sums[cue] / (float)n;
    }
    for (int channel = 0; channel < cues->channels; channel++)
        for (int i = 0; i < n; i++) {
            const float sample = pyrt_features_sample(cues, x[channel] + from + i, cue);
            sum += sample * sample;
        }
    return sum / (float)n;
}

/* How many samples before `end` the rise began: the point since which most samples exceed the old level. */
static int locate(const pyrt_features *cues, float *const *x, int64_t end, pyrt_feature cue, float before) {
    const float level = 1.5f * before / (float)(2 * cues->step);
    float sum = 0, best = 0;
    int found = 1;
    for (int back = 1; back <= REACH * cues->step; back++) {
        sum += pyrt_minf(power_of(cues, x, end - back, 1, cue) / level, 4) - 1;
        if (sum > best) {
            best = sum;
            found = back;
        }
    }
    return found;
}

/* How long ago the last steps before `end` all but happened before, as a sawtooth's edge has in a slide; or
 * 0. */
static int last_heard(pyrt_onsets *self, float *const *x, int64_t end, pyrt_feature cue) {
    const pyrt_features *cues = &self->cues;
    const int n = EDGE_STEPS * cues->step, own = cues->memory * cues->step, places = own - n;
    float energy = 0;
    memset(self->products, 0, (size_t)own * sizeof(float));
    memset(self->energies, 0, (size_t)own * sizeof(float));
    for (int channel = 0; channel < cues->channels; channel++) {
        pyrt_features_tilt(cues, x[channel] + end - own - n, cue, own + n, self->tilted);
        cues->kernels->signal->correlate(self->tilted + own, self->tilted, n, places, self->products,
                                         self->energies);
        energy += cues->kernels->signal->energy(self->tilted + own, n);
    }
    for (int i = places - 1; i >= 0; i--)
        if (2 * self->products[i] > FAMILIAR * (energy + self->energies[i]))
            return own - i;
    return 0;
}

/* What is left of the sound in the last steps before `end`. */
static float remainder_at(const pyrt_features *cues, float *const *x, int64_t end, const float usual[2]) {
    const int lag = pyrt_features_period(cues), near = GAP * cues->step;
    if (lag) /* a note that fades keeps to its waveform */
        return (power_of(cues, x, end - near, near, PYRT_FEATURE_WHOLE) +
                CHANGE_WEIGHT * power_of(cues, x, end - 2 * near, 2 * near, PYRT_FEATURE_CHANGE)) /
               (power_of(cues, x, end - near - lag, near, PYRT_FEATURE_WHOLE) + 1e-30f);
    /* A zero crossing keeps its slope. */
    const int nearer = near / 4;
    return power_of(cues, x, end - nearer, nearer, PYRT_FEATURE_WHOLE) / usual[0] +
           power_of(cues, x, end - nearer, nearer, PYRT_FEATURE_SLOPE) / usual[1];
}

/* Whether less than `least` was left of the sound, at most `steps` before `at`. */
static bool has_stopped(const pyrt_features *cues, float *const *x, int64_t at, int steps, float least) {
    const int far = cues->memory * cues->step / 16 * 8;
    const float usual[2] = {power_of(cues, x, at - far, far, PYRT_FEATURE_WHOLE) + 1e-30f,
                            power_of(cues, x, at - far, far, PYRT_FEATURE_SLOPE) + 1e-30f};
    for (int64_t end = at; end >= at - steps * cues->step; end -= cues->step)
        if (remainder_at(cues, x, end, usual) < least)
            return true;
    return false;
}

/* The place in the ring of the last onset up to `time`, or -1. */
static int index_until(const pyrt_onsets *self, int64_t time) {
    const int64_t count = self->state.count;
    for (int64_t i = count - 1; i >= 0 && i >= count - PYRT_ONSETS_KEPT; i--)
        if (self->state.times[i % PYRT_ONSETS_KEPT] <= time)
            return (int)(i % PYRT_ONSETS_KEPT);
    return -1;
}

static void record(pyrt_onsets *self, int64_t time, pyrt_onset_kind kind) {
    struct pyrt_onset_state *state = &self->state;
    const int last = index_until(self, INT64_MAX);
    if (last >= 0 && time - state->times[last] < GAP * self->cues.step) {
        if (state->kinds[last] == PYRT_ONSET_LEGATO)
            state->kinds[last] = kind;
        return;
    }
    state->times[state->count % PYRT_ONSETS_KEPT] = time;
    state->kinds[state->count++ % PYRT_ONSETS_KEPT] = kind;
    state->waiting = 0;
    state->depth = 0;
    pyrt_features_meet_onset(&self->cues);
    /* Count the steps from the onset, so that what follows is judged alike wherever the hit fell. */
    state->now -= (state->now - time) % self->cues.step;
}

static void record_hit(pyrt_onsets *self, float *const *x, int64_t origin, int64_t time) {
    const bool restart = has_stopped(&self->cues, x, time - origin, GAP, STOPPED);
    record(self, time, restart ? PYRT_ONSET_RESTART : PYRT_ONSET_HIT);
}

/* With `hits`, since the last one that had an attack. */
static int steps_since(const pyrt_onsets *self, bool hits) {
    const int64_t now = self->state.now, long_ago = now - PYRT_FEATURE_RING * self->cues.step;
    int64_t last = pyrt_onsets_until(self, now);
    while (hits && last > long_ago && pyrt_onsets_kind(self, last) == PYRT_ONSET_LEGATO)
        last = pyrt_onsets_until(self, last - 1);
    return last > long_ago ? (int)(now - last) / self->cues.step : PYRT_FEATURE_RING;
}

/* A note that follows closely on another may be no louder, but there is a dip between them. */
static void follow_dip(pyrt_onsets *self) {
    struct pyrt_onset_state *state = &self->state;
    const float level = pyrt_features_level(&self->cues) + 1e-30f;
    if (state->depth
            ? level < 2 * state->depth
            : pyrt_features_have_faded(&self->cues) && steps_since(self, false) > self->cues.memory) {
        state->depth = state->depth ? pyrt_minf(level, state->depth) : level;
        state->dip = state->now - self->cues.step;
    } else if (state->now - state->dip > REACH * self->cues.step) {
        state->depth = 0;
    } else if (state->depth && level > RECOVERY * state->depth &&
               level > RECOVERED * pyrt_features_mean(&self->cues)) {
        record(self, state->dip, PYRT_ONSET_RESTART);
    }
}

static void follow_rises(pyrt_onsets *self, float *const *x, int64_t origin) {
    struct pyrt_onset_state *state = &self->state;
    if (pyrt_features_are_calm(&self->cues)) {
        state->rising = false;
        return;
    }
    const int since = steps_since(self, true), memory = self->cues.memory, reach = REACH * self->cues.step;
    pyrt_rise rises[PYRT_FEATURE_COUNT];
    pyrt_feature best = 0;
    bool usual = true;
    for (pyrt_feature cue = 0; cue < PYRT_FEATURE_CHANGE; cue++) {
        rises[cue] = pyrt_features_rise(&self->cues, cue, since);
        best = rises[cue].rise > rises[best].rise ? cue : best;
        usual &= !rises[cue].rise || rises[cue].usual;
    }
    const bool was_rising = state->rising;
    state->rising = rises[best].rise > 0;
    if (!state->rising || since < 2 * GAP || (was_rising && (usual || !state->waiting)))
        return;
    int64_t time = state->now - locate(&self->cues, x, state->now - origin, best, rises[best].base);
    /* Within a period of a note's start comes an edge that nothing foretold, and the note may swell. A new
       hit brings both at once. */
    const float swell = rises[PYRT_FEATURE_WHOLE].rise;
    if (since < memory && swell < RISE_IN_ATTACK) {
        if (best != PYRT_FEATURE_WHOLE && state->now - state->edge > reach)
            state->edge = time;
        state->rising = swell > RISE_WITH_EDGE && since > memory / 3 && state->now - state->edge <= reach;
        if (state->rising)
            record_hit(self, x, origin, state->edge);
    } else if (!usual) {
        record_hit(self, x, origin, state->waiting ? state->suspect : time);
    } else if (!state->waiting) {
        state->suspect = time;
        state->suspect_cue = best;
        state->waiting = EDGE_WAIT + 1;
    }
}

static void judge_suspect(pyrt_onsets *self, float *const *x, int64_t origin) {
    const int ago = last_heard(self, x, self->state.now - origin, self->state.suspect_cue);
    if (!ago) {
        record_hit(self, x, origin, self->state.suspect);
        return;
    }
    const float periods = (float)pyrt_features_period(&self->cues) / (float)ago;
    if (fabsf(periods - roundf(periods)) > NEW_PERIOD * periods &&
        steps_since(self, false) >= self->cues.memory)
        record(self, self->state.suspect, PYRT_ONSET_LEGATO);
}

static void follow_changes(pyrt_onsets *self, float *const *x, int64_t origin) {
    const int64_t now = self->state.now;
    const pyrt_rise change = pyrt_features_rise(&self->cues, PYRT_FEATURE_CHANGE, 0);
    if (change.rise && !self->state.waiting && steps_since(self, false) >= self->cues.memory) {
        const int64_t time = now - locate(&self->cues, x, now - origin, PYRT_FEATURE_CHANGE, change.base);
        record(self, time,
               has_stopped(&self->cues, x, time - origin, GAP / 2, SURELY_STOPPED) ? PYRT_ONSET_RESTART
                                                                                   : PYRT_ONSET_LEGATO);
    }
}

void pyrt_onsets_advance(pyrt_onsets *self, float *const *x, int64_t origin, int64_t end) {
    struct pyrt_onset_state *state = &self->state;
    while (state->now + self->cues.step <= end) {
        pyrt_features_measure(&self->cues, x, state->now - origin);
        state->now += self->cues.step;
        follow_rises(self, x, origin);
        if (state->waiting && !--state->waiting)
            judge_suspect(self, x, origin);
        follow_dip(self);
        follow_changes(self, x, origin);
    }
}

void pyrt_onsets_rest(pyrt_onsets *self) {
    pyrt_features_reset(&self->cues);
    self->state.rising = false;
    self->state.waiting = 0;
    self->state.depth = 0;
}

void pyrt_onsets_skip(pyrt_onsets *self, int64_t end) {
    const int64_t steps = (end - self->state.now) / self->cues.step;
    self->state.now += steps * self->cues.step;
    pyrt_features_skip(&self->cues, steps);
}

int64_t pyrt_onsets_after(const pyrt_onsets *self, int64_t time) {
    int64_t found = INT64_MAX, count = self->state.count;
    for (int64_t i = count - 1;
         i >= 0 && i >= count - PYRT_ONSETS_KEPT && self->state.times[i % PYRT_ONSETS_KEPT] > time; i--)
        found = self->state.times[i % PYRT_ONSETS_KEPT];
    return found;
}

int64_t pyrt_onsets_until(const pyrt_onsets *self, int64_t time) {
    const int index = index_until(self, time);
    return index < 0 ? INT64_MIN : self->state.times[index];
}

pyrt_onset_kind pyrt_onsets_kind(const pyrt_onsets *self, int64_t time) {
    const int index = index_until(self, time);
    return index < 0 ? PYRT_ONSET_RESTART : self->state.kinds[index];
}

int64_t pyrt_onsets_next_hit(const pyrt_onsets *self, int64_t time) {
    do
        time = pyrt_onsets_after(self, time);
    while (time != INT64_MAX && pyrt_onsets_kind(self, time) == PYRT_ONSET_LEGATO);
    return time;
}
