#include "detect/features.h"
#include "kernels/channels.h"
#include <math.h>

#define WHOLE PYRT_FEATURE_WHOLE
#define CHANGE PYRT_FEATURE_CHANGE

enum { CUES = PYRT_FEATURE_COUNT, RING = PYRT_FEATURE_RING, GAP = PYRT_FEATURE_GAP };

static const double STEP_SECONDS = 1 / 3000.0, MEMORY_SECONDS = 0.037;
static const double JITTER_SECONDS = 0.0013; /* of an edge against the period, in a detuned or bending note */
static const double HUSH_SECONDS = 0.006;
static const float RISE = 6;             /* in energy */
static const float EVEN_RISE = 2.6f;     /* in a tilt that has run as evenly as hiss */
static const float UNEVEN_RISE = 4.5f;   /* in one that comes in pulses */
static const float ABOVE_MEAN = 1.5f;    /* any rise is */
static const float NEGLIGIBLE = 2e-5f;   /* a tilt's energy against the whole signal's */
static const float LEAST_CHANGE = 0.06f; /* likewise; a semitone at 55 Hz gives 0.1 */
static const float HUSH = 1e-3f; /* against the recent mean; a zero crossing stays this low for under 1 ms */
static const float SUDDEN = 4;   /* for each step: a change that grows faster than this is a mere edge */
static const float FADED_SLOPE = 0.2f; /* against its mean; a zero crossing has more */
static const float FADED = 0.12f;      /* against one period ago */
static const float SOUNDING = 0.3f;    /* against the mean: between its pulses, a note has nothing to fade */
static const float QUIET = 1e-30f;

void pyrt_features_init(pyrt_features *self, const pyrt_kernels *kernels, double sample_rate, int channels) {
    const int step = pyrt_max(pyrt_next_pow2((int)(sample_rate * STEP_SECONDS * 0.7)), 8);
    const double steps_per_second = sample_rate / step;
    *self = (pyrt_features){.kernels = kernels,
                            .channels = channels,
                            .step = step,
                            .wide = pyrt_max((int)(sample_rate / 6000 + 0.5), 1),
                            .narrow = pyrt_max(step / 16, 1),
                            .memory = (int)(steps_per_second * MEMORY_SECONDS),
                            .jitter = (int)(steps_per_second * JITTER_SECONDS + 0.5),
                            .hush = (int)(steps_per_second * HUSH_SECONDS)};
}

static float *slot(pyrt_features *self, pyrt_feature cue, int age) {
    PYRT_ASSERT(age >= 0 && age < RING);
    return self->state.cues[cue].ring + ((self->state.steps - age) & (RING - 1));
}

static float most_between(pyrt_features *self, pyrt_feature cue, int youngest, int oldest) {
    return self->kernels->signal->peak(slot(self, cue, oldest), oldest - youngest + 1);
}

/* Noise may happen to have been quiet one lag ago. */
static float least_foretold(const pyrt_features *self, pyrt_feature cue) {
    return (self->state.sure ? 0.5f : 1.5f) * self->state.cues[cue].mean;
}

static float foretold(pyrt_features *self, pyrt_feature cue, int age) {
    const int then = age + self->state.lag / self->step;
    return pyrt_maxf(most_between(self, cue, then - self->jitter, then + self->jitter),
                     least_foretold(self, cue));
}

static float expected(pyrt_features *self, pyrt_feature cue, float most) {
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
static float change(const pyrt_features *self, float *const *x, int64_t start, float energy) {
    if (!self->state.sure)
        return energy;
    const pyrt_lagged past =
        pyrt_channels_lagged(self->kernels, x, self->channels, start, self->step, self->state.lag);
    const float gain = pyrt_clampf(past.product / (past.energy + QUIET), 0, 1);
    return pyrt_maxf(energy - gain * (2 * past.product - gain * past.energy), 0);
}

/* A pulse train falls silent in every period, so only a silence after a longer sound ends a note. */
static void notice_silence(pyrt_features *self) {
    struct pyrt_feature_state *state = &self->state;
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

void pyrt_features_measure(pyrt_features *self, float *const *x, int64_t start) {
    float sums[CUES] = {0};
    for (int channel = 0; channel < self->channels; channel++)
        self->kernels->signal->tilted_energy(x[channel] + start, self->step, self->wide, self->narrow, sums);
    sums[CHANGE] = change(self, x, start, sums[WHOLE]);
    self->state.steps++;
    const float share = 2 / (float)self->memory;
    for (int cue = 0; cue < CUES; cue++) {
        __typeof__(self->state.cues[0]) *memory = self->state.cues + cue;
        slot(self, cue, 0)[0] = slot(self, cue, 0)[RING] = sums[cue] + memory->last;
        memory->last = sums[cue];
        memory->mean += share * (*slot(self, cue, GAP) - memory->mean);
    }
    notice_silence(self);
}

/* How many steps back a cue is remembered. A hit in a roll need not outdo the last one's click, if that came
   first and has had a period to come again. */
static int reach_of(pyrt_features *self, pyrt_feature cue, int since) {
    const int click = self->memory / 2, start = since - click / 2;
    if (since < self->memory + GAP || since >= self->memory + click)
        return self->memory;
    const bool came_first = most_between(self, cue, start, since) >= most_between(self, cue, GAP, start);
    return came_first ? since - click : self->memory;
}

/* Vibrato or a detuned voice moves an edge a little, but only a new note keeps the waveforms apart. */
static float lasting_change(pyrt_features *self) {
    float least = *slot(self, CHANGE, 0);
    for (int before = 2; before < GAP; before += 2)
        least = pyrt_minf(least, SUDDEN * (float)before * *slot(self, CHANGE, before));
    return least;
}

static float negligible(const pyrt_features *self, pyrt_feature cue) {
    return (cue == CHANGE ? LEAST_CHANGE : NEGLIGIBLE) * self->state.cues[WHOLE].mean;
}

/* The mean rules out most steps without a search. */
static bool stands_out(const pyrt_features *self, pyrt_feature cue, float now) {
    return now > negligible(self, cue) + self->state.cues[cue].mean * ABOVE_MEAN;
}

bool pyrt_features_are_calm(pyrt_features *self) {
    bool calm = true;
    for (pyrt_feature cue = 0; cue < CHANGE; cue++)
        calm &= !stands_out(self, cue, *slot(self, cue, 0));
    return calm;
}

pyrt_rise pyrt_features_rise(pyrt_features *self, pyrt_feature cue, int since) {
    if (cue == CHANGE && !self->state.sure)
        return (pyrt_rise){0};
    const float now = cue == CHANGE ? lasting_change(self) : *slot(self, cue, 0);
    if (!stands_out(self, cue, now))
        return (pyrt_rise){0};
    const float least = negligible(self, cue);
    const float most = most_between(self, cue, GAP, reach_of(self, cue, since)) + QUIET;
    const float lowest = self->state.lag && cue != CHANGE ? pyrt_minf(foretold(self, cue, 0), most) : most;
    if (!(now > EVEN_RISE * lowest))
        return (pyrt_rise){0};
    const float before = expected(self, cue, most);
    /* The more evenly a tilt has run, the smaller a rise is news. */
    const float needed =
        cue == WHOLE || cue == CHANGE
            ? RISE
            : pyrt_clampf(0.9f * most / (self->state.cues[cue].mean + QUIET), EVEN_RISE, UNEVEN_RISE);
    /* Else a faint pulse of the old sound, just ahead of a loud hit, would pass for its start. */
    const float base = pyrt_maxf(before, pyrt_minf(now / RISE, most));
    return (pyrt_rise){now > needed * before + least ? now / (before + least / RISE) : 0, base,
                       now < needed * most_between(self, cue, GAP, self->memory)};
}

float pyrt_features_level(pyrt_features *self) { return *slot(self, WHOLE, 0); }

bool pyrt_features_have_faded(pyrt_features *self) {
    const int lag = self->state.lag / self->step;
    if (!self->state.sure || *slot(self, WHOLE, 0) > 0.1f * self->state.cues[WHOLE].mean ||
        *slot(self, PYRT_FEATURE_SLOPE, 0) > FADED_SLOPE * self->state.cues[PYRT_FEATURE_SLOPE].mean)
        return false;
    float left = 0, then = 0, changed = 0;
    for (int age = 0; age < GAP; age += 2) {
        left += *slot(self, WHOLE, age);
        then += *slot(self, WHOLE, age + lag);
        changed += *slot(self, CHANGE, age) + *slot(self, CHANGE, age + GAP);
    }
    return left + 2 * changed < FADED * then && then > SOUNDING * self->state.cues[WHOLE].mean;
}

void pyrt_features_tilt(const pyrt_features *self, const float *x, pyrt_feature cue, int n, float *out) {
    static const float GAINS[PYRT_TILTS][3] = {{1, 0, 0}, {1, -1, 0}, {1, -2, 1}, {1, -2, 1}};
    const int lag = cue == PYRT_FEATURE_TOP ? self->narrow : self->wide;
    PYRT_ASSERT(cue != CHANGE);
    self->kernels->signal->mix((const float *[]){x, x - lag, x - 2 * lag}, GAINS[cue], n, out);
}

float pyrt_features_sample(const pyrt_features *self, const float *x, pyrt_feature cue) {
    if (cue == CHANGE) {
        const float past = x[-self->state.lag];
        return x[0] - pyrt_clampf(x[0], pyrt_minf(past, 0), pyrt_maxf(past, 0));
    }
    const int lag = cue == PYRT_FEATURE_TOP ? self->narrow : self->wide;
    return cue == WHOLE                ? x[0]
           : cue == PYRT_FEATURE_SLOPE ? x[0] - x[-lag]
                                       : x[0] - 2 * x[-lag] + x[-2 * lag];
}
