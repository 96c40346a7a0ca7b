#include "sidechain/aligner.h"
#include "dsp/follower.h"
#include "sidechain/key.h"
#include "sidechain/tuning.h"

enum { INTERPOLATION_TAPS = 4 };
static const double SETTLED_DELAY_SAMPLES = 0.02;

static void init(void *stage, pyrt_arena *arena, const pyrt_stage_setup *setup) {
    pyrt_aligner *self = stage;
    self->sample_rate = setup->config->sample_rate;
    self->channels = setup->config->channels;
    self->longest_delay = (int)(self->sample_rate * MAX_DELAY_SECONDS);
    self->fade = setup->fade;
    pyrt_change_init(&self->change, arena, PYRT_ADD, 1, self->channels, setup->longest);
    pyrt_low_end_init(&self->lows, arena, setup->kernels, self->sample_rate, 0);
    self->mean = PYRT_TAKE(arena, float, setup->longest);
    for (int channel = 0; channel < self->channels; channel++)
        self->tone[channel] =
            pyrt_history_take(arena, self->longest_delay + INTERPOLATION_TAPS, setup->longest);
}

static void reset(void *stage) {
    pyrt_aligner *self = stage;
    self->state = (struct pyrt_aligner_state){.tap.gain = 1};
}

static bool at_rest(const struct pyrt_aligner_state *state) { return !state->tap.delay && !state->fading; }

static void listen(pyrt_aligner *self, pyrt_plan *plan) {
    const pyrt_stems *shaped = pyrt_plan_stems(plan);
    const int n = plan->segment.length;
    if (!self->state.running) {
        pyrt_low_end_reset(&self->lows, shaped->time);
        for (int channel = 0; channel < self->channels; channel++)
            pyrt_history_clear(self->tone[channel], self->longest_delay + INTERPOLATION_TAPS, 0);
    }
    self->state.running = true;
    memset(self->mean, 0, (size_t)n * sizeof(float));
    for (int channel = 0; channel < self->channels; channel++) {
        memcpy(self->tone[channel], shaped->stem[PYRT_TONE][channel], (size_t)n * sizeof(float));
        for (int i = 0; i < n; i++)
            self->mean[i] += self->tone[channel][i] / (float)self->channels;
    }
    pyrt_low_end_push(&self->lows, self->mean, n);
    pyrt_fundamental_follow(&self->state.fundamental, &self->lows, shaped->time + n, plan->listener,
                            exp2(plan->shift / 12));
}

static bool are_near(double hz, double other_hz) {
    return fabs(12 * log2(hz / other_hz)) < MAX_DETUNE_SEMITONES;
}

/* Whether it holds a note, or is a hit like one that did. */
static bool has_note(const pyrt_fundamental *sound) {
    return sound->hz && !sound->bleed && (sound->held || !sound->noteless);
}

/* How many cycles the input will be ahead of the key once both have settled. False if they will not agree. */
static bool find_lead(const pyrt_fundamental *input, const pyrt_fundamental *key, double *lead) {
    if (!has_note(input) || !has_note(key) || fmax(input->steady, key->steady) < SETTLING_SECONDS ||
        fmin(input->level, key->level) < MIN_LEVEL_RATIO * fmax(input->level, key->level))
        return false;
    /* Compare them when the one that moves was measured. */
    const double time = fabs(key->slope) > fabs(input->slope) ? key->time : input->time;
    const double apart = input->hz - key->hz, closing = (key->slope - input->slope) / (apart + 1e-30);
    const bool sweeping =
        closing * MAX_SWEEP_SECONDS > 1 && fabs(apart) < MAX_SWEEP_DISTANCE * fmin(input->hz, key->hz);
    const bool known = input->settled_hz && key->settled_hz;
    const bool settled = input->steady > 0 && key->steady > 0;
    *lead = pyrt_fundamental_phase(input, time) - pyrt_fundamental_phase(key, time) +
            (sweeping ? apart / closing : 0);
    if (settled)
        return are_near(input->hz, key->hz);
    return known ? are_near(input->settled_hz, key->settled_hz) && (sweeping || are_near(input->hz, key->hz))
                 : sweeping || are_near(input->hz, key->hz);
}

static void swap_tap(pyrt_aligner *self, double delay, int length) {
    struct pyrt_aligner_state *state = &self->state;
    state->old = state->tap;
    state->tap.delay = fmax(delay, 0);
    state->fading = state->fade_length = length;
    if (!state->tap.delay) {
        state->tap.gain = 1;
        state->tap.speed = pyrt_smoother_at(0);
    }
}

/* The speed that the delay should change at. A whole period more or less sounds the same, which keeps it in
 * range. */
static double steer(pyrt_aligner *self, const pyrt_fundamental *key, double amount) {
    struct pyrt_aligner_state *state = &self->state;
    const int swap = (int)(self->sample_rate * TAP_CROSSFADE_SECONDS);
    if (!state->fundamental.hz) {
        if (state->tap.delay && !state->fading)
            swap_tap(self, 0, swap);
        return 0;
    }
    double lead = 0;
    const bool pulling = amount > 0 && find_lead(&state->fundamental, key, &lead);
    const double period = self->sample_rate / state->fundamental.hz, delay = state->tap.delay;
    const double way = remainder((pulling ? amount * remainder(lead, 1) * period : 0) - delay, period);
    const double slack = pulling ? period / 50 : 1;
    if (!state->fading && delay + way < -slack && delay < period / 2)
        swap_tap(self, delay + period, swap);
    else if (!state->fading && fmin(delay, delay + way) > period + (pulling ? slack : -slack))
        swap_tap(self, delay - period, swap);
    else if (!state->fading && !pulling && delay && delay < SETTLED_DELAY_SAMPLES)
        swap_tap(self, 0, swap);
    const double fastest = pulling ? PULL_SPEED : amount > 0 ? DRIFT_SPEED : RETURN_SPEED;
    return fmin(fmax(way / (APPROACH_SECONDS * self->sample_rate), -fastest), fastest);
}

/* Lagrange's cubic, through samples that all lie at or before x[0]. */
static float read_tap(const float *x, pyrt_tap tap) {
    const int newest = pyrt_max((int)tap.delay - 1, 0);
    const float u = (float)(tap.delay - newest), *at = x - newest;
    const float first = at[-1] - at[0], second = at[-2] - at[-1] - first,
                third = at[-3] - 2 * at[-2] + at[-1] - second;
    return tap.gain * (at[0] + u * (first + (u - 1) / 2 * (second + (u - 2) / 3 * third)));
}

/* It slows down ahead of either end of its range, since a sudden stop would click. */
static void move_tap(const pyrt_aligner *self, pyrt_tap *tap, double speed) {
    const double braking = 1 / (APPROACH_SECONDS * self->sample_rate);
    speed = fmin(fmax(speed, -tap->delay * braking), (self->longest_delay - tap->delay) * braking);
    tap->delay += pyrt_smoother_step(&tap->speed, speed, 1 / (SPEED_SMOOTHING_SECONDS * self->sample_rate));
    tap->delay = fmin(fmax(tap->delay, 0), self->longest_delay);
}

static void play(pyrt_aligner *self, int n, double speed) {
    struct pyrt_aligner_state *state = &self->state;
    const float gain = (float)exp(fmin(state->fundamental.trend, 0) * state->tap.delay / self->sample_rate);
    const float gain_glide = (float)(1 / (TAP_GAIN_SECONDS * self->sample_rate));
    for (int i = 0; i < n; i++) {
        move_tap(self, &state->tap, speed);
        if (state->fading)
            move_tap(self, &state->old, speed);
        state->tap.gain = pyrt_follow(state->tap.gain, gain, gain_glide);
        const float old =
            state->fading ? pyrt_smooth_step((float)--state->fading / (float)state->fade_length) : 0;
        for (int channel = 0; channel < self->channels; channel++) {
            const float *x = self->tone[channel] + i, heard = read_tap(x, state->tap);
            self->change.added[PYRT_TONE][channel][i] =
                heard - *x + (old ? old * (read_tap(x, state->old) - heard) : 0);
        }
    }
}

static const pyrt_change *plan_segment(void *stage, pyrt_plan *plan) {
    pyrt_aligner *self = stage;
    struct pyrt_aligner_state *state = &self->state;
    const double amount = plan->params[PYRT_ALIGN];
    if (!amount && at_rest(state)) {
        reset(self);
        return NULL;
    }
    const int n = plan->segment.length;
    listen(self, plan);
    if (plan->segment.hit && !at_rest(state)) {
        if (2 * state->fading > state->fade_length)
            state->tap = state->old;
        swap_tap(self, 0, self->fade);
    }
    const double speed = plan->segment.hit ? 0 : steer(self, pyrt_key_fundamental(plan->key), amount);
    const bool idle = at_rest(state) && speed <= 0;
    if (idle)
        state->tap.gain = 1;
    else
        play(self, n, speed);
    for (int channel = 0; channel < self->channels; channel++)
        pyrt_history_slide(self->tone[channel], self->longest_delay + INTERPOLATION_TAPS, 0, n);
    return idle ? NULL : &self->change;
}

const pyrt_stage PYRT_ALIGN_STAGE = {init, reset, plan_segment};
