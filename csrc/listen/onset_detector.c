#include "listen/onset_detector.h"
#include "listen/tuning.h"
#include <float.h>
#include <math.h>
#include <string.h>

enum {
    GAP = PYRT_FEATURE_GAP,
    SWELL = PYRT_FEATURE_SWELL,
    MAX_RISE_STEPS = GAP + 3,
    EDGE_STEPS = 5,
    EDGE_WAIT_STEPS = 3,
    SCRATCH_STEPS = 16 /* longer runs are taken in parts */
};

void pyrt_onset_detector_init(pyrt_onset_detector *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                              double sample_rate, int channels) {
    pyrt_features_init(&self->features, kernels, sample_rate, channels);
    const int step = self->features.step;
    self->tilted = PYRT_TAKE(arena, float, (SCRATCH_STEPS + EDGE_STEPS) * step);
    self->edge = PYRT_TAKE(arena, float, EDGE_STEPS *step);
    self->products = PYRT_TAKE(arena, float, SCRATCH_STEPS *step);
    self->energies = PYRT_TAKE(arena, float, SCRATCH_STEPS *step);
    pyrt_onset_detector_reset(self, 0);
}

void pyrt_onset_detector_reset(pyrt_onset_detector *self, int64_t time) {
    pyrt_features_reset(&self->features);
    self->state =
        (struct pyrt_onset_state){.now = time, .last_onset = INT64_MIN / 2, .last_hit = INT64_MIN / 2};
    self->onsets.count = 0;
}

int pyrt_onset_detector_history(const pyrt_onset_detector *self) {
    return (pyrt_features_reach(&self->features) + 2 * EDGE_STEPS + 3) * self->features.step;
}

static float power_of(pyrt_onset_detector *self, float *const *x, int64_t from, int n, pyrt_feature feature) {
    const pyrt_features *features = &self->features;
    float sum = 0;
    for (int channel = 0; channel < features->channels; channel++)
        for (int done = 0, count; done < n; done += count) {
            count = pyrt_min(n - done, SCRATCH_STEPS * features->step);
            pyrt_features_signal(features, x[channel] + from + done, feature, count, self->tilted);
            sum += features->kernels->signal->energy(self->tilted, count);
        }
    return sum / (float)n;
}

/* How many samples before `end` the rise began: the point since which most samples exceed the old level. */
static int backtrack(pyrt_onset_detector *self, float *const *x, int64_t end, pyrt_feature feature,
                     float before) {
    const pyrt_features *features = &self->features;
    const int n = MAX_RISE_STEPS * features->step;
    const float level = 1.5f * before / (float)(2 * features->step);
    float *restrict powers = self->energies;
    memset(powers, 0, (size_t)n * sizeof *powers);
    for (int channel = 0; channel < features->channels; channel++) {
        pyrt_features_signal(features, x[channel] + end - n, feature, n, self->tilted);
        for (int i = 0; i < n; i++)
            powers[i] += self->tilted[i] * self->tilted[i];
    }
    float sum = 0, best = 0;
    int found = 1;
    for (int back = 1; back <= n; back++) {
        sum += pyrt_minf(powers[n - back] / level, 4) - 1;
        found = sum > best ? back : found;
        best = pyrt_maxf(sum, best);
    }
    return found;
}

/* The shortest lag at which the last steps before `end` match the past, as a sawtooth's edge does in a slide,
   or 0. */
static int matching_edge_lag(pyrt_onset_detector *self, float *const *x, int64_t end, pyrt_feature feature) {
    const pyrt_features *features = &self->features;
    const int n = EDGE_STEPS * features->step, max_lag = pyrt_features_reach(features) * features->step + n;
    const float energy = power_of(self, x, end - n, n, feature) * (float)n;
    for (int tried = n, lags; tried < max_lag; tried += lags) {
        lags = pyrt_min(max_lag - tried, SCRATCH_STEPS * features->step);
        memset(self->products, 0, (size_t)lags * sizeof(float));
        memset(self->energies, 0, (size_t)lags * sizeof(float));
        for (int channel = 0; channel < features->channels; channel++) {
            const float *edge = x[channel] + end - n;
            pyrt_features_signal(features, edge, feature, n, self->edge);
            pyrt_features_signal(features, edge - tried - lags, feature, lags + n, self->tilted);
            features->kernels->signal->correlate(self->edge, self->tilted, n, lags, self->products,
                                                 self->energies);
        }
        for (int i = lags - 1; i >= 0; i--)
            if (2 * self->products[i] > SAME_EDGE_CORRELATION * (energy + self->energies[i]))
                return tried + lags - i;
    }
    return 0;
}

/* The share of the sound's power that is left in the last steps before `end`. */
static float remaining_share(pyrt_onset_detector *self, float *const *x, int64_t end,
                             const float mean_power[2]) {
    const pyrt_features *features = &self->features;
    const int lag = pyrt_features_period(features), window = GAP * features->step;
    if (lag) /* A note that fades keeps its waveform. */
        return (power_of(self, x, end - window, window, PYRT_FEATURE_ENERGY) +
                PREDICTION_ERROR_WEIGHT *
                    power_of(self, x, end - 2 * window, 2 * window, PYRT_FEATURE_LAG_ERROR)) /
               (power_of(self, x, end - window - lag, window, PYRT_FEATURE_ENERGY) + 1e-30f);
    /* A zero crossing keeps its slope. */
    const int short_window = window / 4;
    return power_of(self, x, end - short_window, short_window, PYRT_FEATURE_ENERGY) / mean_power[0] +
           power_of(self, x, end - short_window, short_window, PYRT_FEATURE_SLOPE) / mean_power[1];
}

/* Whether less than `threshold` was left of the sound, at most `steps` before `at`. */
static bool has_stopped(pyrt_onset_detector *self, float *const *x, int64_t at, int steps, float threshold) {
    const pyrt_features *features = &self->features;
    const int long_window = features->memory * features->step / 16 * 8;
    float mean_power[2] = {0};
    for (pyrt_feature tilt = 0; tilt <= PYRT_FEATURE_SLOPE && !pyrt_features_period(features); tilt++)
        mean_power[tilt] = power_of(self, x, at - long_window, long_window, tilt) + 1e-30f;
    for (int64_t end = at; end >= at - steps * features->step; end -= features->step)
        if (remaining_share(self, x, end, mean_power) < threshold)
            return true;
    return false;
}

static void record(pyrt_onset_detector *self, int64_t time, pyrt_articulation articulation) {
    struct pyrt_onset_state *state = &self->state;
    pyrt_onset *last = pyrt_onsets_newest(&self->onsets);
    if (last && time - last->time < GAP * self->features.step) {
        if (last->articulation == PYRT_ONSET_LEGATO)
            last->articulation = articulation;
        if (last->articulation != PYRT_ONSET_LEGATO)
            state->last_hit = last->time;
        return;
    }
    pyrt_onsets_add(&self->onsets, time, articulation);
    state->last_onset = time;
    if (articulation != PYRT_ONSET_LEGATO)
        state->last_hit = time;
    state->wait_steps = 0;
    state->after_tick = false;
    state->level_before = pyrt_features_peak_before(&self->features, state->now - time);
    state->dip_level = state->swell_level = 0;
    pyrt_features_mark_onset(&self->features, articulation != PYRT_ONSET_LEGATO);
    /* Count the steps from the onset, so that what follows is judged alike wherever the hit fell. */
    state->now -= (state->now - time) % self->features.step;
}

/* A click that is too faint to be an onset by itself still dates the body that follows it. */
static void record_hit(pyrt_onset_detector *self, float *const *x, int64_t origin, int64_t time) {
    float base;
    const int64_t tick =
        self->state.now - pyrt_features_last_tick(&self->features, &base) * self->features.step;
    if (tick < time)
        time = tick - backtrack(self, x, tick - origin, PYRT_FEATURE_TREBLE, base);
    const bool restart = has_stopped(self, x, time - origin, GAP, STOPPED_POWER_RATIO);
    record(self, time, restart ? PYRT_ONSET_RESTART : PYRT_ONSET_HIT);
}

/* The steps since the last onset, or with `hits`, since the last one that had an attack. */
static int steps_since(const pyrt_onset_detector *self, bool hits) {
    const int64_t age = self->state.now - (hits ? self->state.last_hit : self->state.last_onset);
    return age < PYRT_FEATURE_RING * self->features.step ? (int)age / self->features.step : PYRT_FEATURE_RING;
}

/* A note that follows closely on another may be no louder, but there is a dip between them. */
static void detect_dip(pyrt_onset_detector *self) {
    struct pyrt_onset_state *state = &self->state;
    const float level = pyrt_features_level(&self->features) + 1e-30f;
    if (state->dip_level
            ? level < 2 * state->dip_level
            : pyrt_features_have_faded(&self->features) && steps_since(self, false) > self->features.memory) {
        state->dip_level = state->dip_level ? pyrt_minf(level, state->dip_level) : level;
        state->dip = state->now - self->features.step;
    } else if (state->now - state->dip > MAX_RISE_STEPS * self->features.step) {
        state->dip_level = 0;
    } else if (state->dip_level && level > DIP_DEPTH_POWER_RATIO * state->dip_level &&
               level > DIP_END_POWER_RATIO * pyrt_features_mean(&self->features)) {
        record(self, state->dip, PYRT_ONSET_RESTART);
    }
}

/* Within a period of a hit come edges that nothing predicted: the note's own pulses, or the pluck after a
   finger's touch. Only a pluck makes the sound swell. A little will do if the hit itself raised no level,
   and none is needed if the edge dwarfs a mere tick. */
static void await_swell(pyrt_onset_detector *self, int64_t edge, bool dwarfs) {
    struct pyrt_onset_state *state = &self->state;
    const int step = self->features.step;
    if (state->swell_level && state->now - state->edge <= MAX_RISE_STEPS * step)
        return;
    const float peak = pyrt_features_peak_before(&self->features, state->now - edge);
    /* After a stop, the level has come from nothing, however loud the last note was. */
    const bool touch = peak < SWELL_POWER_RATIO * state->level_before &&
                       pyrt_onsets_newest(&self->onsets)->articulation != PYRT_ONSET_RESTART;
    state->edge = edge;
    state->swell_level = dwarfs ? FLT_MIN : peak * (touch ? PLUCK_POWER_RATIO : RETRIGGER_POWER_RATIO);
}

static void detect_rise(pyrt_onset_detector *self, float *const *x, int64_t origin) {
    struct pyrt_onset_state *state = &self->state;
    if (pyrt_features_are_steady(&self->features)) {
        state->rising = false;
        return;
    }
    const int since = steps_since(self, true);
    pyrt_rise rises[PYRT_FEATURE_COUNT];
    pyrt_feature best = 0;
    bool within_past = true;
    for (pyrt_feature feature = 0; feature < PYRT_FEATURE_LAG_ERROR; feature++) {
        rises[feature] = pyrt_features_may_rise(&self->features, feature)
                             ? pyrt_features_rise(&self->features, feature, since)
                             : (pyrt_rise){0};
        best = rises[feature].ratio > rises[best].ratio ? feature : best;
        within_past &= !rises[feature].ratio || rises[feature].within_past;
    }
    const bool was_rising = state->rising;
    state->rising = rises[best].ratio > 0;
    if (!state->rising || since < 2 * GAP || (was_rising && (within_past || !state->wait_steps)))
        return;
    int64_t time = state->now - backtrack(self, x, state->now - origin, best, rises[best].base);
    if (since < self->features.memory) {
        const bool past_attack =
            time - pyrt_onsets_newest(&self->onsets)->time >= SWELL * self->features.step;
        if ((best != PYRT_FEATURE_ENERGY && past_attack) ||
            rises[PYRT_FEATURE_ENERGY].ratio > LEAD_IN_POWER_RATIO)
            await_swell(self, time,
                        state->after_tick && !within_past && rises[best].ratio > LEAD_IN_POWER_RATIO);
        state->rising = false;
    } else if (!within_past) {
        record_hit(self, x, origin, state->wait_steps ? state->candidate : time);
    } else if (!state->wait_steps) {
        state->candidate = time;
        /* Any short stretch of a bass is like another, so after a stop the slope has to match. */
        const bool stopped = best == PYRT_FEATURE_ENERGY &&
                             has_stopped(self, x, time - origin, GAP, STOPPED_WITHOUT_ATTACK_POWER_RATIO);
        state->candidate_feature = stopped ? PYRT_FEATURE_SLOPE : best;
        state->wait_steps = EDGE_WAIT_STEPS + 1;
    }
}

static void detect_swell(pyrt_onset_detector *self, float *const *x, int64_t origin) {
    struct pyrt_onset_state *state = &self->state;
    if (state->now - state->edge > SWELL * self->features.step)
        state->swell_level = 0;
    if (state->swell_level && pyrt_features_level(&self->features) > state->swell_level) {
        const int64_t count = self->onsets.count;
        record_hit(self, x, origin, state->edge);
        pyrt_onsets_newest(&self->onsets)->supersedes |= self->onsets.count > count;
    }
}

/* A finger's soft pluck takes the whole attack to rise, so that no step of it stands out. */
static void detect_slow_rise(pyrt_onset_detector *self, float *const *x, int64_t origin) {
    const int64_t now = self->state.now;
    /* A touch that only bends the old note passes for legato. After one, half the rise in dB will do. */
    const int since = steps_since(self, false);
    const bool touched =
        since >= SWELL && since < 2 * self->features.memory && since < steps_since(self, true);
    const float base =
        pyrt_features_slow_rise(&self->features, touched ? sqrtf(SWELL_POWER_RATIO) : SWELL_POWER_RATIO);
    if (base && !self->state.wait_steps && steps_since(self, true) >= self->features.memory)
        record_hit(self, x, origin, now - backtrack(self, x, now - origin, PYRT_FEATURE_ENERGY, base));
}

static void resolve_candidate(pyrt_onset_detector *self, float *const *x, int64_t origin) {
    const int lag = matching_edge_lag(self, x, self->state.now - origin, self->state.candidate_feature);
    if (!lag) {
        record_hit(self, x, origin, self->state.candidate);
        return;
    }
    const float periods = (float)pyrt_features_last_period(&self->features) / (float)lag;
    if (fabsf(periods - roundf(periods)) > NEW_NOTE_PERIOD_SHARE * periods &&
        steps_since(self, false) >= self->features.memory)
        record(self, self->state.candidate, PYRT_ONSET_LEGATO);
}

static void detect_note_change(pyrt_onset_detector *self, float *const *x, int64_t origin) {
    const int64_t now = self->state.now;
    const pyrt_rise error = pyrt_features_rise(&self->features, PYRT_FEATURE_LAG_ERROR, 0);
    if (error.ratio && !self->state.wait_steps && steps_since(self, false) >= self->features.memory) {
        const int64_t time = now - backtrack(self, x, now - origin, PYRT_FEATURE_LAG_ERROR, error.base);
        record(self, time,
               has_stopped(self, x, time - origin, GAP / 2, STOPPED_WITHOUT_ATTACK_POWER_RATIO)
                   ? PYRT_ONSET_RESTART
                   : PYRT_ONSET_LEGATO);
    }
}

bool pyrt_onset_detector_step(pyrt_onset_detector *self, float *const *x, int64_t origin, int64_t end) {
    struct pyrt_onset_state *state = &self->state;
    if (state->now + self->features.step > end)
        return false;
    pyrt_features_measure(&self->features, x, origin, state->now, end);
    state->now += self->features.step;
    detect_rise(self, x, origin);
    if (state->wait_steps && !--state->wait_steps)
        resolve_candidate(self, x, origin);
    detect_swell(self, x, origin);
    if (pyrt_features_may_rise(&self->features, PYRT_FEATURE_ENERGY))
        detect_slow_rise(self, x, origin);
    detect_dip(self);
    if (pyrt_features_may_rise(&self->features, PYRT_FEATURE_LAG_ERROR))
        detect_note_change(self, x, origin);
    return true;
}

void pyrt_onset_detector_clear(pyrt_onset_detector *self) {
    pyrt_features_reset(&self->features);
    self->state.rising = false;
    self->state.wait_steps = 0;
    self->state.dip_level = self->state.swell_level = 0;
}

void pyrt_onset_detector_skip(pyrt_onset_detector *self, int64_t end) {
    const int64_t steps = (end - self->state.now) / self->features.step;
    self->state.now += steps * self->features.step;
    pyrt_features_skip(&self->features, steps);
}
