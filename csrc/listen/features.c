#include "listen/features.h"
#include "dsp/follower.h"
#include "listen/tuning.h"

#define ENERGY PYRT_FEATURE_ENERGY
#define LAG_ERROR PYRT_FEATURE_LAG_ERROR

enum { FEATURES = PYRT_FEATURE_COUNT, RING = PYRT_FEATURE_RING, GAP = PYRT_FEATURE_GAP };

static const float TINY_POWER = 1e-30f;

void pyrt_features_init(pyrt_features *self, const pyrt_kernels *kernels, double sample_rate, int channels) {
    const int step = pyrt_max(pyrt_next_pow2((int)(sample_rate * FEATURE_STEP_SECONDS * 0.7)), 8);
    const double steps_per_second = sample_rate / step;
    *self = (pyrt_features){.kernels = kernels,
                            .channels = channels,
                            .step = step,
                            .wide = pyrt_max((int)(sample_rate / 6000 + 0.5), 1),
                            .narrow = pyrt_max(step / 16, 1),
                            .memory = (int)(steps_per_second * PYRT_LOWEST_PERIOD_SECONDS),
                            .jitter = (int)(steps_per_second * JITTER_SECONDS + 0.5),
                            .min_silence = (int)(steps_per_second * SILENCE_SECONDS)};
    self->smoothing = 2 / (float)self->memory;
}

static float *slot(pyrt_features *self, pyrt_feature feature, int age) {
    PYRT_ASSERT(age >= 0 && age < RING);
    return self->state.rings[feature] + ((self->state.steps - age) & (RING - 1));
}

static float max_between(pyrt_features *self, pyrt_feature feature, int youngest, int oldest) {
    return self->kernels->signal->peak(slot(self, feature, oldest), oldest - youngest + 1);
}

/* Noise may happen to have been quiet one lag ago. */
static float min_prediction(const pyrt_features *self, pyrt_feature feature) {
    return (self->state.locked ? 0.5f : 1.5f) * self->state.mean[feature];
}

static float predicted(pyrt_features *self, pyrt_feature feature) {
    const int lag = self->state.lag_steps;
    return pyrt_maxf(max_between(self, feature, lag - self->jitter, lag + self->jitter),
                     min_prediction(self, feature));
}

/* The most by which the prediction fell short of the recent past, as a ratio. */
static float underestimate(pyrt_features *self, pyrt_feature feature) {
    const float *past = slot(self, feature, self->memory + self->state.lag_steps + self->jitter);
    return self->kernels->listen->excess(slot(self, feature, self->memory), past, 2 * self->jitter + 1,
                                         min_prediction(self, feature) + TINY_POWER, self->memory - GAP + 1);
}

static float negligible(const pyrt_features *self, pyrt_feature feature) {
    return (feature == LAG_ERROR             ? MIN_ERROR_POWER_RATIO
            : feature == PYRT_FEATURE_TREBLE ? MIN_TREBLE_POWER_RATIO
                                             : MIN_TILT_POWER_RATIO) *
           self->state.mean[ENERGY];
}

/* A pulse train falls silent in every period, so only a silence after a longer sound ends a note. */
static void detect_silence(pyrt_features *self) {
    struct pyrt_feature_state *state = &self->state;
    if (!(self->state.level[ENERGY] < 2 * SILENCE_POWER_RATIO * state->mean[ENERGY])) {
        if (state->silent_steps >= self->min_silence / 2)
            state->last_break = state->steps;
        state->silent_steps = 0;
    } else if (++state->silent_steps == self->min_silence &&
               state->steps - state->last_break > self->memory + self->min_silence) {
        for (int feature = 0; feature < FEATURES; feature++) {
            state->mean[feature] *= 2 * SILENCE_POWER_RATIO;
            /* Both copies of every level but the silence's own. */
            const int oldest = (int)((state->steps + 1) & (RING - 1));
            for (int first = oldest - RING; first < 2 * RING; first += RING)
                for (int i = pyrt_max(first, 0), end = pyrt_min(first + RING - self->min_silence, 2 * RING);
                     i < end; i++)
                    state->rings[feature][i] *= 2 * SILENCE_POWER_RATIO;
        }
    }
}

void pyrt_features_measure(pyrt_features *self, float *const *x, int64_t origin, int64_t start, int64_t end) {
    struct pyrt_feature_state *state = &self->state;
    struct pyrt_measured_steps *ahead = &state->ahead;
    const int period = pyrt_features_period(self);
    if (ahead->next == ahead->count || ahead->next_time != start || ahead->period != period) {
        ahead->next = 0;
        ahead->count = pyrt_min((int)(end - start) / self->step, PYRT_STEPS_AT_ONCE);
        ahead->period = period;
        self->kernels->listen->steps(x, self->channels, (ptrdiff_t)(start - origin),
                                     &(pyrt_step_shape){self->step, self->wide, self->narrow, period},
                                     ahead->count, ahead->energies);
    }
    state->steps++;
    float energies[FEATURES], older[FEATURES];
    for (int feature = 0; feature < FEATURES; feature++) {
        energies[feature] = ahead->energies[feature][ahead->next];
        older[feature] = *slot(self, feature, GAP);
    }
    ahead->next++;
    ahead->next_time = start + self->step;
    const float smoothing = self->smoothing;
    for (int feature = 0; feature < FEATURES; feature++) {
        state->level[feature] = energies[feature] + state->last[feature];
        state->last[feature] = energies[feature];
        state->mean[feature] = pyrt_follow(state->mean[feature], older[feature], smoothing);
    }
    for (int feature = 0; feature < FEATURES; feature++)
        slot(self, feature, 0)[0] = slot(self, feature, 0)[RING] = state->level[feature];
    detect_silence(self);
    for (int feature = 0; feature < FEATURES; feature++)
        state->gate[feature] = negligible(self, feature) + state->mean[feature] * OVER_MEAN_POWER_RATIO;
}

/* How many steps a feature is remembered. A hit in a roll need not exceed the last hit's click, if that click
   came first and has had a period in which to repeat. */
static int memory_of(pyrt_features *self, pyrt_feature feature, int since) {
    const int click = self->memory / 2, start = since - click / 2;
    if (since < self->memory + GAP || since >= self->memory + click)
        return self->memory;
    const bool came_first =
        max_between(self, feature, start, since) >= max_between(self, feature, GAP, start);
    return came_first ? since - click : self->memory;
}

/* Vibrato or a detuned voice moves an edge a little, but only a new note keeps the waveforms apart. */
static float sustained_error(pyrt_features *self) {
    float minimum = self->state.level[LAG_ERROR];
    for (int before = 2; before < GAP; before += 2)
        minimum =
            pyrt_minf(minimum, MAX_ERROR_GROWTH_PER_STEP * (float)before * *slot(self, LAG_ERROR, before));
    return minimum;
}

pyrt_rise pyrt_features_rise(pyrt_features *self, pyrt_feature feature, int since) {
    if (feature == LAG_ERROR && !self->state.locked)
        return (pyrt_rise){0};
    const float now = feature == LAG_ERROR ? sustained_error(self) : self->state.level[feature];
    if (!(now > self->state.gate[feature]))
        return (pyrt_rise){0};
    const float minimum = negligible(self, feature);
    const bool periodic = self->state.lag && feature != LAG_ERROR;
    const int memory = memory_of(self, feature, since), lag = self->state.lag_steps;
    /* The level of one lag ago is part of all that it is compared with, and alone rules out most steps. */
    if (periodic && lag >= GAP && lag <= memory && now <= EVEN_ONSET_POWER_RATIO * *slot(self, feature, lag))
        return (pyrt_rise){0};
    const float recent_max = max_between(self, feature, GAP, memory) + TINY_POWER;
    /* The more even a tilt has been, the lower its threshold is. */
    const float threshold = feature == ENERGY || feature == LAG_ERROR
                                ? ONSET_POWER_RATIO
                                : pyrt_clampf(0.9f * recent_max / (self->state.mean[feature] + TINY_POWER),
                                              EVEN_ONSET_POWER_RATIO, PULSED_ONSET_POWER_RATIO);
    const float prediction = periodic ? predicted(self, feature) : recent_max;
    /* The prediction can only be scaled up, by as much as it underestimated the recent past. */
    if (!(now > threshold * pyrt_minf(prediction, recent_max) + minimum))
        return (pyrt_rise){0};
    const float before =
        periodic ? pyrt_minf(pyrt_maxf(underestimate(self, feature), 1) * prediction + TINY_POWER, recent_max)
                 : recent_max;
    if (!(now > threshold * before + minimum))
        return (pyrt_rise){0};
    /* Without this, a faint pulse of the old sound just before a loud hit would pass for its start. */
    const float base = pyrt_maxf(before, pyrt_minf(now / ONSET_POWER_RATIO, recent_max));
    return (pyrt_rise){now / (before + minimum / ONSET_POWER_RATIO), base,
                       now < threshold * max_between(self, feature, GAP, pyrt_features_reach(self))};
}

/* In steps. If no note is known, it is the longest. */
static int period_of(const pyrt_features *self) {
    return self->state.note_lag ? self->state.note_lag_steps : self->memory;
}

static float peak_before(pyrt_features *self, pyrt_feature feature, int age) {
    return max_between(self, feature, age, age + period_of(self) + self->jitter) + TINY_POWER;
}

float pyrt_features_peak_before(pyrt_features *self, int64_t samples) {
    return peak_before(self, ENERGY, (int)samples / self->step + 1);
}

float pyrt_features_slow_rise(pyrt_features *self, float ratio) {
    const float now = self->state.level[ENERGY];
    /* The level of a period ago is part of the peak before. */
    if (now <= ratio * *slot(self, ENERGY, pyrt_max(period_of(self), PYRT_FEATURE_SWELL)))
        return 0;
    const float before = peak_before(self, ENERGY, PYRT_FEATURE_SWELL);
    /* Rumble swells too, but it has no period and its slope stays as it was. */
    return now > ratio * before &&
                   (self->state.locked ||
                    max_between(self, PYRT_FEATURE_SLOPE, 0, PYRT_FEATURE_SWELL) >
                        PLUCK_POWER_RATIO * peak_before(self, PYRT_FEATURE_SLOPE, PYRT_FEATURE_SWELL))
               ? before
               : 0;
}

int pyrt_features_last_tick(pyrt_features *self, float *base) {
    const pyrt_feature treble = PYRT_FEATURE_TREBLE;
    int age = 0;
    for (int older = 1; older < PYRT_FEATURE_SWELL; older++)
        age = *slot(self, treble, older) > *slot(self, treble, age) ? older : age;
    *base = *slot(self, treble, age) / ONSET_POWER_RATIO;
    return *base > peak_before(self, treble, age + GAP) ? age : 0;
}

bool pyrt_features_have_faded(pyrt_features *self) {
    const int lag = self->state.lag_steps;
    if (!self->state.locked || self->state.level[ENERGY] > 0.1f * self->state.mean[ENERGY] ||
        self->state.level[PYRT_FEATURE_SLOPE] >
            FADED_SLOPE_POWER_RATIO * self->state.mean[PYRT_FEATURE_SLOPE])
        return false;
    float remaining = 0, previous = 0, error = 0;
    for (int age = 0; age < GAP; age += 2) {
        remaining += *slot(self, ENERGY, age);
        previous += *slot(self, ENERGY, age + lag);
        error += *slot(self, LAG_ERROR, age) + *slot(self, LAG_ERROR, age + GAP);
    }
    return remaining + 2 * error < FADED_POWER_RATIO * previous &&
           previous > SOUNDING_POWER_RATIO * self->state.mean[ENERGY];
}

void pyrt_features_signal(const pyrt_features *self, const float *x, pyrt_feature feature, int n,
                          float *restrict out) {
    static const float GAINS[PYRT_TILTS][3] = {{1, 0, 0}, {1, -1, 0}, {1, -2, 1}, {1, -2, 1}};
    if (feature == LAG_ERROR) {
        const float *past = x - self->state.lag;
        for (int i = 0; i < n; i++)
            out[i] = x[i] - pyrt_clampf(x[i], pyrt_minf(past[i], 0), pyrt_maxf(past[i], 0));
        return;
    }
    const int lag = feature == PYRT_FEATURE_TREBLE ? self->narrow : self->wide;
    self->kernels->signal->mix((const float *[]){x, x - lag, x - 2 * lag}, GAINS[feature], n, out);
}
