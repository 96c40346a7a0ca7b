#include "detect/onsets.h"
#include "kernels/signal.h"
#include <string.h>

enum { TILTS = PYRT_ONSET_TILTS, GAP = PYRT_ONSET_GAP, GROUPS = PYRT_ONSET_GROUPS };

static const double STEP_SECONDS = 1 / 3000.0, MEMORY_SECONDS = 0.045;
static const float RISE = 6;             /* in energy; noise stays below half of this */
static const float RISE_IN_ATTACK = 100; /* an attack may swell in several waves */
static const float NEGLIGIBLE = 1e-5f;   /* a tilt's energy against the whole signal's */
static const float HUSH = 1e-3f; /* against the recent peak; a zero crossing stays this low for under 1 ms */
static const float QUIET = 1e-30f;

void pyrt_onsets_init(pyrt_onsets *self, const pyrt_kernels *kernels, double sample_rate, int channels) {
    int step = pyrt_max(pyrt_next_pow2((int)(sample_rate * STEP_SECONDS * 0.7)), 8);
    *self = (pyrt_onsets){.kernels = kernels,
                          .channels = channels,
                          .step = step,
                          .wide = pyrt_max((int)(sample_rate / 6000 + 0.5), 1),
                          .narrow = pyrt_max(step / 16, 1),
                          .group_steps = (int)(sample_rate * MEMORY_SECONDS / (GROUPS - 1) / step + 1)};
}

void pyrt_onsets_reset(pyrt_onsets *self) { self->state = (struct pyrt_onset_state){0}; }

static float tilted_power(const pyrt_onsets *self, float *const *x, int64_t i, int tilt) {
    float sum = 0;
    for (int channel = 0; channel < self->channels; channel++) {
        const float *at = x[channel] + i;
        float y = tilt == 0   ? at[0]
                  : tilt == 1 ? at[0] - at[-self->wide]
                              : at[0] - 2 * at[-self->narrow] + at[-2 * self->narrow];
        sum += y * y;
    }
    return sum;
}

/* How many samples before `end` the rise began: the point since which most samples exceed the old level. */
static int locate(const pyrt_onsets *self, float *const *x, int64_t end, int tilt, float before) {
    float level = 1.5f * before / (float)(2 * self->step), sum = 0, best = 0;
    int found = 1;
    for (int back = 1; back <= (GAP + 3) * self->step; back++) {
        sum += pyrt_minf(tilted_power(self, x, end - back, tilt) / level, 4) - 1;
        if (sum > best) {
            best = sum;
            found = back;
        }
    }
    return found;
}

/* Store a step's energy, and return the most that any had between the gap and the memory's end. */
static float remember(pyrt_onsets *self, int tilt, int64_t index, float energy) {
    __typeof__(self->state.tilts[0]) *memory = self->state.tilts + tilt;
    float *recent = memory->recent + index % GAP,
          *group = memory->groups + index / self->group_steps % GROUPS;
    if (index % self->group_steps == 0) {
        *group = memory->older = 0;
        for (int i = 0; i < GROUPS; i++)
            memory->older = pyrt_maxf(memory->older, memory->groups[i]);
    }
    *group = pyrt_maxf(*group, *recent);
    *recent = energy;
    return pyrt_maxf(memory->older, *group);
}

/* A pulse train falls silent in every period, so only a silence after a longer sound ends a note. */
static void notice_silence(pyrt_onsets *self, float now, float before) {
    struct pyrt_onset_state *state = &self->state;
    const int enough = 2 * self->group_steps;
    if (!(now < HUSH * before)) {
        if (state->hushed >= enough / 2)
            state->last_break = state->steps;
        state->hushed = 0;
    } else if (++state->hushed == enough && state->steps - state->last_break > GROUPS * self->group_steps) {
        for (int tilt = 0; tilt < TILTS; tilt++) {
            memset(state->tilts[tilt].groups, 0, sizeof state->tilts[tilt].groups);
            state->tilts[tilt].older = 2 * HUSH * state->tilts[tilt].older;
            state->tilts[tilt].groups[(state->steps / self->group_steps + GROUPS - 1) % GROUPS] =
                state->tilts[tilt].older;
        }
    }
}

void pyrt_onsets_advance(pyrt_onsets *self, float *const *x, int64_t origin, int64_t end) {
    struct pyrt_onset_state *state = &self->state;
    while (state->now + self->step <= end) {
        const int64_t index = state->steps++;
        float sums[TILTS] = {0}, now[TILTS], before[TILTS];
        for (int channel = 0; channel < self->channels; channel++)
            self->kernels->signal->tilted_energy(x[channel] + (state->now - origin), self->step, self->wide,
                                                 self->narrow, sums);
        state->now += self->step;
        bool rising = false, was_rising = state->rising;
        for (int tilt = 0; tilt < TILTS; tilt++) {
            now[tilt] = sums[tilt] + state->tilts[tilt].last;
            state->tilts[tilt].last = sums[tilt];
            before[tilt] = remember(self, tilt, index, now[tilt]) + QUIET;
            rising |= now[tilt] > RISE * before[tilt] + NEGLIGIBLE * before[0];
        }
        state->rising = rising;
        notice_silence(self, now[0], before[0]);
        if (!rising)
            continue;
        int64_t since =
            state->count ? state->now - state->times[(state->count - 1) % PYRT_ONSETS_KEPT] : INT64_MAX;
        if (was_rising || since < 2 * GAP * self->step)
            continue;
        int tilt = 0;
        for (int i = 1; i < TILTS; i++)
            tilt = now[i] / before[i] > now[tilt] / before[tilt] ? i : tilt;
        if (since < GROUPS / 2 * self->group_steps * self->step &&
            now[tilt] < RISE_IN_ATTACK * before[tilt]) {
            state->rising = false;
            continue;
        }
        const int back = locate(self, x, state->now - origin, tilt, before[tilt]);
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
