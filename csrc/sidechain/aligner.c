#include "sidechain/aligner.h"
#include <string.h>

static const double LONGEST_SECONDS = 0.08; /* two periods of the lowest note */
static const double NEAR = 1.5;             /* semitones: further apart, no phase is right for long */
static const double COMING = 0.4;           /* of the frequency: a sweep further off tells too little */
static const double SWEEP_SECONDS = 0.06;   /* the longest time constant of one */
static const double AUDIBLE = 0.03;         /* the weaker's level over the stronger's */
/* The delay's change for each sample, which bends the pitch by as much: under a kick, between kicks, and when
 * turned off. */
static const double PULL = 0.2, DRIFT = 0.004, RETURN = 0.03;
static const double APPROACH_SECONDS = 0.02, GLIDE_SECONDS = 0.002, SWAP_SECONDS = 0.008, GAIN_SECONDS = 0.01;
static const double ARRIVED = 0.02; /* samples */

void pyrt_aligner_init(pyrt_aligner *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                       const pyrt_config *config, int fade, int longest) {
    self->sample_rate = config->sample_rate;
    self->channels = config->channels;
    self->longest_delay = (int)(config->sample_rate * LONGEST_SECONDS);
    self->fade = fade;
    pyrt_tone_change_init(&self->change, arena, self->channels, longest);
    pyrt_low_end_init(&self->lows, arena, kernels, config->sample_rate, 0);
    self->mean = PYRT_TAKE(arena, float, longest);
    for (int channel = 0; channel < self->channels; channel++)
        self->tone[channel] = pyrt_history_take(arena, self->longest_delay + 4, longest);
}

void pyrt_aligner_reset(pyrt_aligner *self) {
    self->state = (struct pyrt_aligner_state){.tap.gain = 1};
    self->change.idle = true;
}

static bool at_rest(const struct pyrt_aligner_state *state) { return !state->tap.delay && !state->fading; }

bool pyrt_aligner_is_busy(const pyrt_aligner *self, double amount) {
    return amount > 0 || !at_rest(&self->state);
}

static void listen(pyrt_aligner *self, const pyrt_stems *shaped, int n) {
    if (!self->state.running) {
        pyrt_low_end_reset(&self->lows, shaped->time);
        for (int channel = 0; channel < self->channels; channel++)
            memset(self->tone[channel] - self->longest_delay - 4, 0,
                   (size_t)(self->longest_delay + 4) * sizeof(float));
    }
    self->state.running = true;
    memset(self->mean, 0, (size_t)n * sizeof(float));
    for (int channel = 0; channel < self->channels; channel++) {
        memcpy(self->tone[channel], shaped->stem[PYRT_TONE][channel], (size_t)n * sizeof(float));
        for (int i = 0; i < n; i++)
            self->mean[i] += self->tone[channel][i] / (float)self->channels;
    }
    pyrt_low_end_push(&self->lows, self->mean, n);
    pyrt_fundamental_follow(&self->state.fundamental, &self->lows, shaped->time + n);
}

static bool are_near(double hz, double other_hz) { return fabs(12 * log2(hz / other_hz)) < NEAR; }

/* How many cycles the input will be ahead of the key once both have settled. False if they will not agree. */
static bool find_lead(const pyrt_fundamental *input, const pyrt_fundamental *key, double *lead) {
    if (!input->hz || !key->hz || fmin(input->level, key->level) < AUDIBLE * fmax(input->level, key->level))
        return false;
    /* Compare them when the one that moves was measured. */
    const double time = fabs(key->slope) > fabs(input->slope) ? key->time : input->time;
    const double apart = input->hz - key->hz, closing = (key->slope - input->slope) / (apart + 1e-30);
    const bool sweeping = closing * SWEEP_SECONDS > 1 && fabs(apart) < COMING * fmin(input->hz, key->hz);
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
        state->speed = state->first_pole = 0;
    }
}

/* The speed that the delay should change at. A whole period more or less sounds the same, which keeps it in
 * range. */
static double steer(pyrt_aligner *self, const pyrt_fundamental *key, double amount) {
    struct pyrt_aligner_state *state = &self->state;
    const int swap = (int)(self->sample_rate * SWAP_SECONDS);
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
    else if (!state->fading && !pulling && delay && delay < ARRIVED)
        swap_tap(self, 0, swap);
    const double fastest = pulling ? PULL : amount > 0 ? DRIFT : RETURN;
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

static void play(pyrt_aligner *self, int n, double speed) {
    struct pyrt_aligner_state *state = &self->state;
    const double glide = 1 / (GLIDE_SECONDS * self->sample_rate);
    const float gain = (float)exp(fmin(state->fundamental.trend, 0) * state->tap.delay / self->sample_rate);
    const float gain_glide = (float)(1 / (GAIN_SECONDS * self->sample_rate));
    for (int i = 0; i < n; i++) {
        state->first_pole += glide * (speed - state->first_pole);
        state->speed += glide * (state->first_pole - state->speed);
        state->tap.delay = fmin(fmax(state->tap.delay + state->speed, 0), self->longest_delay);
        state->tap.gain += gain_glide * (gain - state->tap.gain);
        const float old =
            state->fading ? pyrt_smooth_step((float)--state->fading / (float)state->fade_length) : 0;
        for (int channel = 0; channel < self->channels; channel++) {
            const float *x = self->tone[channel] + i, heard = read_tap(x, state->tap);
            self->change.added[channel][i] = heard - *x + (old ? old * (read_tap(x, state->old) - heard) : 0);
        }
    }
}

const pyrt_tone_change *pyrt_aligner_plan(pyrt_aligner *self, const pyrt_stems *shaped,
                                          const pyrt_live_segment *segment, const pyrt_fundamental *key,
                                          double amount) {
    struct pyrt_aligner_state *state = &self->state;
    if (!pyrt_aligner_is_busy(self, amount)) {
        pyrt_aligner_reset(self);
        return &self->change;
    }
    const int n = segment->length, kept = self->longest_delay + 4;
    listen(self, shaped, n);
    if (segment->hit && !at_rest(state)) {
        if (2 * state->fading > state->fade_length)
            state->tap = state->old;
        swap_tap(self, 0, self->fade);
    }
    const double speed = segment->hit ? 0 : steer(self, key, amount);
    self->change.idle = at_rest(state) && speed <= 0;
    if (self->change.idle)
        state->tap.gain = 1;
    else
        play(self, n, speed);
    for (int channel = 0; channel < self->channels; channel++)
        memmove(self->tone[channel] - kept, self->tone[channel] - kept + n, (size_t)kept * sizeof(float));
    return &self->change;
}
