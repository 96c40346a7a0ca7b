#include "listen/features.h"
#include "dsp/follower.h"
#include "kernels/channels.h"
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
}

static float *slot(pyrt_features *self, pyrt_feature feature, int age) {
    PYRT_ASSERT(age >= 0 && age < RING);
    return self->state.tracks[feature].ring + ((self->state.steps - age) & (RING - 1));
}

static float max_between(pyrt_features *self, pyrt_feature feature, int youngest, int oldest) {
    return self->kernels->signal->peak(slot(self, feature, oldest), oldest - youngest + 1);
}

/* Noise may happen to have been quiet one lag ago. */
static float min_prediction(const pyrt_features *self, pyrt_feature feature) {
    return (self->state.locked ? 0.5f : 1.5f) * self->state.tracks[feature].mean;
}

static float predicted(pyrt_features *self, pyrt_feature feature, int age) {
    const int previous = age + self->state.lag / self->step;
    return pyrt_maxf(max_between(self, feature, previous - self->jitter, previous + self->jitter),
                     min_prediction(self, feature));
}

static float expected(pyrt_features *self, pyrt_feature feature, float recent_max) {
    if (!self->state.lag || feature == LAG_ERROR)
        return recent_max;
    /* The prediction is scaled up by as much as it underestimated the recent past. */
    float underestimate = 1;
    for (int age = GAP; age <= self->memory; age++)
        if (*slot(self, feature, age) > underestimate * min_prediction(self, feature))
            underestimate = pyrt_maxf(underestimate, *slot(self, feature, age) /
                                                         (predicted(self, feature, age) + TINY_POWER));
    return pyrt_minf(underestimate * predicted(self, feature, 0) + TINY_POWER, recent_max);
}

/* The energy of a step that the sound of one lag ago does not predict, at any gain up to 1. */
static float prediction_error(const pyrt_features *self, float *const *x, int64_t start, float energy) {
    if (!self->state.locked)
        return energy;
    const pyrt_lagged past =
        pyrt_channels_lagged(self->kernels, x, self->channels, start, self->step, self->state.lag);
    const float gain = pyrt_clampf(past.product / (past.energy + TINY_POWER), 0, 1);
    return pyrt_maxf(energy - gain * (2 * past.product - gain * past.energy), 0);
}

/* A pulse train falls silent in every period, so only a silence after a longer sound ends a note. */
static void detect_silence(pyrt_features *self) {
    struct pyrt_feature_state *state = &self->state;
    if (!(*slot(self, ENERGY, 0) < 2 * SILENCE_POWER_RATIO * state->tracks[ENERGY].mean)) {
        if (state->silent_steps >= self->min_silence / 2)
            state->last_break = state->steps;
        state->silent_steps = 0;
    } else if (++state->silent_steps == self->min_silence &&
               state->steps - state->last_break > self->memory + self->min_silence) {
        for (int feature = 0; feature < FEATURES; feature++) {
            state->tracks[feature].mean *= 2 * SILENCE_POWER_RATIO;
            for (int age = self->min_silence; age < RING; age++)
                *slot(self, feature, age) *= 2 * SILENCE_POWER_RATIO;
        }
    }
}

void pyrt_features_measure(pyrt_features *self, float *const *x, int64_t start) {
    float sums[FEATURES] = {0};
    for (int channel = 0; channel < self->channels; channel++)
        self->kernels->signal->tilted_energy(x[channel] + start, self->step, self->wide, self->narrow, sums);
    sums[LAG_ERROR] = prediction_error(self, x, start, sums[ENERGY]);
    self->state.steps++;
    const float coefficient = 2 / (float)self->memory;
    for (int feature = 0; feature < FEATURES; feature++) {
        struct pyrt_feature_track *track = self->state.tracks + feature;
        slot(self, feature, 0)[0] = slot(self, feature, 0)[RING] = sums[feature] + track->last;
        track->last = sums[feature];
        track->mean = pyrt_follow(track->mean, *slot(self, feature, GAP), coefficient);
    }
    detect_silence(self);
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
    float minimum = *slot(self, LAG_ERROR, 0);
    for (int before = 2; before < GAP; before += 2)
        minimum =
            pyrt_minf(minimum, MAX_ERROR_GROWTH_PER_STEP * (float)before * *slot(self, LAG_ERROR, before));
    return minimum;
}

static float negligible(const pyrt_features *self, pyrt_feature feature) {
    return (feature == LAG_ERROR             ? MIN_ERROR_POWER_RATIO
            : feature == PYRT_FEATURE_TREBLE ? MIN_TREBLE_POWER_RATIO
                                             : MIN_TILT_POWER_RATIO) *
           self->state.tracks[ENERGY].mean;
}

/* The mean rules out most steps without a search. */
static bool exceeds_mean(const pyrt_features *self, pyrt_feature feature, float now) {
    return now > negligible(self, feature) + self->state.tracks[feature].mean * OVER_MEAN_POWER_RATIO;
}

bool pyrt_features_are_steady(pyrt_features *self) {
    bool steady = true;
    for (pyrt_feature feature = 0; feature < LAG_ERROR; feature++)
        steady &= !exceeds_mean(self, feature, *slot(self, feature, 0));
    return steady;
}

pyrt_rise pyrt_features_rise(pyrt_features *self, pyrt_feature feature, int since) {
    if (feature == LAG_ERROR && !self->state.locked)
        return (pyrt_rise){0};
    const float now = feature == LAG_ERROR ? sustained_error(self) : *slot(self, feature, 0);
    if (!exceeds_mean(self, feature, now))
        return (pyrt_rise){0};
    const float minimum = negligible(self, feature);
    const float recent_max = max_between(self, feature, GAP, memory_of(self, feature, since)) + TINY_POWER;
    const float lowest = self->state.lag && feature != LAG_ERROR
                             ? pyrt_minf(predicted(self, feature, 0), recent_max)
                             : recent_max;
    if (!(now > EVEN_ONSET_POWER_RATIO * lowest))
        return (pyrt_rise){0};
    const float before = expected(self, feature, recent_max);
    /* The more even a tilt has been, the lower its threshold is. */
    const float threshold =
        feature == ENERGY || feature == LAG_ERROR
            ? ONSET_POWER_RATIO
            : pyrt_clampf(0.9f * recent_max / (self->state.tracks[feature].mean + TINY_POWER),
                          EVEN_ONSET_POWER_RATIO, PULSED_ONSET_POWER_RATIO);
    /* Without this, a faint pulse of the old sound just before a loud hit would pass for its start. */
    const float base = pyrt_maxf(before, pyrt_minf(now / ONSET_POWER_RATIO, recent_max));
    return (pyrt_rise){now > threshold * before + minimum ? now / (before + minimum / ONSET_POWER_RATIO) : 0,
                       base, now < threshold * max_between(self, feature, GAP, pyrt_features_reach(self))};
}

float pyrt_features_level(pyrt_features *self) { return *slot(self, ENERGY, 0); }

static float peak_before(pyrt_features *self, pyrt_feature feature, int age) {
    const int period = self->state.note_lag ? self->state.note_lag / self->step : self->memory;
    return max_between(self, feature, age, age + period + self->jitter) + TINY_POWER;
}

float pyrt_features_peak_before(pyrt_features *self, int64_t samples) {
    return peak_before(self, ENERGY, (int)samples / self->step + 1);
}

float pyrt_features_slow_rise(pyrt_features *self, float ratio) {
    const float now = *slot(self, ENERGY, 0);
    if (!exceeds_mean(self, ENERGY, now))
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
    const int lag = self->state.lag / self->step;
    if (!self->state.locked || *slot(self, ENERGY, 0) > 0.1f * self->state.tracks[ENERGY].mean ||
        *slot(self, PYRT_FEATURE_SLOPE, 0) >
            FADED_SLOPE_POWER_RATIO * self->state.tracks[PYRT_FEATURE_SLOPE].mean)
        return false;
    float remaining = 0, previous = 0, error = 0;
    for (int age = 0; age < GAP; age += 2) {
        remaining += *slot(self, ENERGY, age);
        previous += *slot(self, ENERGY, age + lag);
        error += *slot(self, LAG_ERROR, age) + *slot(self, LAG_ERROR, age + GAP);
    }
    return remaining + 2 * error < FADED_POWER_RATIO * previous &&
           previous > SOUNDING_POWER_RATIO * self->state.tracks[ENERGY].mean;
}

void pyrt_features_tilt(const pyrt_features *self, const float *x, pyrt_feature feature, int n, float *out) {
    static const float GAINS[PYRT_TILTS][3] = {{1, 0, 0}, {1, -1, 0}, {1, -2, 1}, {1, -2, 1}};
    const int lag = feature == PYRT_FEATURE_TREBLE ? self->narrow : self->wide;
    PYRT_ASSERT(feature != LAG_ERROR);
    self->kernels->signal->mix((const float *[]){x, x - lag, x - 2 * lag}, GAINS[feature], n, out);
}

float pyrt_features_sample(const pyrt_features *self, const float *x, pyrt_feature feature) {
    if (feature == LAG_ERROR) {
        const float past = x[-self->state.lag];
        return x[0] - pyrt_clampf(x[0], pyrt_minf(past, 0), pyrt_maxf(past, 0));
    }
    const int lag = feature == PYRT_FEATURE_TREBLE ? self->narrow : self->wide;
    return feature == ENERGY               ? x[0]
           : feature == PYRT_FEATURE_SLOPE ? x[0] - x[-lag]
                                           : x[0] - 2 * x[-lag] + x[-2 * lag];
}
