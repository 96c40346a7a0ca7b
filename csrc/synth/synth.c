#include "synth/synth.h"
#include "kernels/spectrum.h"
#include "synth/tuning.h"

enum {
    HZ = PYRT_SYNTH_HZ,
    SUB = PYRT_SYNTH_SUB,
    PHASORS = PYRT_SYNTH_PHASORS,
    CONTROLS = PYRT_SYNTH_CONTROLS
};
static const double SETTLED_LEVEL_RATIO = 1e-7;

static void init(void *stage, pyrt_arena *arena, const pyrt_stage_setup *setup) {
    pyrt_synth *self = stage;
    self->sample_rate = setup->config->sample_rate;
    self->channels = setup->config->channels;
    self->smoothing = pyrt_smoother_coefficient(SYNTH_SMOOTHING_SECONDS * self->sample_rate);
    self->sub_filter = pyrt_biquad_low_pass(SUB_FILTER_HZ, self->sample_rate);
    pyrt_change_init(&self->change, arena, PYRT_ADD, 1, self->channels, setup->longest);
    pyrt_partial_meter_init(&self->meter, arena, setup->kernels, self->sample_rate);
    self->history = pyrt_partial_meter_length(&self->meter, LOWEST_NOTE_HZ);
    self->shifted = pyrt_history_take(arena, self->history, setup->longest);
    self->kernels = setup->kernels;
    float **buffers[] = {&self->value_left, &self->pole_left, &self->phases, &self->sub_re,
                         &self->sub_im,     &self->wave_re,   &self->wave_im};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        *buffers[i] = PYRT_TAKE(arena, float, setup->longest);
    pyrt_smoother value = {.value = 1}, pole = {.first_pole = 1};
    for (int i = 0; !arena->failed && i < setup->longest; i++) {
        self->value_left[i] = (float)pyrt_smoother_step(&value, 0, self->smoothing);
        self->pole_left[i] = (float)pyrt_smoother_step(&pole, 0, self->smoothing);
    }
}

static void reset(void *stage) {
    pyrt_synth *self = stage;
    self->state = (struct pyrt_synth_state){.sub_start = 1};
}

static double level_of(const struct pyrt_synth_state *state) {
    double level = fabsf(state->filters[1].z1);
    for (int i = SUB; i < CONTROLS; i++)
        level += pyrt_smoother_error(state->controls + i, 0);
    return level;
}

static void record_tone(pyrt_synth *self, pyrt_plan *plan) {
    const pyrt_stems *stems = pyrt_plan_stems(plan);
    pyrt_history_clear(self->shifted, 0, plan->segment.length);
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = 0; i < plan->segment.length; i++)
            self->shifted[i] += stems->stem[PYRT_TONE][channel][i] / (float)self->channels;
}

static double sub_level(const pyrt_note_model *note, double hz) {
    double power = 0;
    for (int k = 0; k < PYRT_HARMONICS_COUNT; k++) {
        const double gain = 1 / (1 + pow((k + 1) * note->hz / SUB_REFERENCE_HZ, 8));
        power += gain * gain * pyrt_norm(note->partials.value[k]);
    }
    return sqrt(power) * pyrt_soft_threshold(SUB_NOTE_HZ, (float)hz);
}

/* Each added harmonic takes the phase of the one that is there, or it might cancel it. Where there is none,
   it takes its multiple of the fundamental's. Their levels fall as a sawtooth's do. */
static void aim_harmonics(pyrt_synth *self, const pyrt_plan *plan, double hz, double amount) {
    struct pyrt_synth_state *state = &self->state;
    const pyrt_note_model *note = &state->note;
    const bool moved = plan->shift || !plan->key;
    const double turn = 2 * PYRT_PI / self->sample_rate;
    const pyrt_partials found = moved ? pyrt_partial_meter_run(&self->meter, &self->shifted, 1,
                                                               plan->segment.length, fmax(hz, LOWEST_NOTE_HZ))
                                      : pyrt_note_model_measure(note, &self->meter, plan);
    pyrt_smooth_partials_update(
        &state->heard, &found,
        turn * (hz - state->controls[HZ].value) * plan->segment.length / 2 - 2 * state->phase, note->share);
    const double complex fundamental = state->heard.value[0];
    const double size = sqrt(pyrt_norm(fundamental)) + 1e-30;
    const double level = amount * sqrt(pyrt_norm(note->partials.value[0]));
    double total = 0;
    for (int order = 2; order <= PYRT_HARMONICS_COUNT; order++)
        total += 1.0 / (order * order);
    double complex multiple = fundamental;
    for (int order = 2; order <= PYRT_HARMONICS_COUNT; order++) {
        multiple = pyrt_turn(multiple, fundamental / size);
        const double complex there = state->heard.value[order - 1],
                             direction = there + WEAK_HARMONIC_RATIO / order * multiple;
        const double length = fmax(sqrt(pyrt_norm(direction)), WEAK_HARMONIC_RATIO / order * size / 2);
        const double gain = level / (order * sqrt(total) * length) *
                            (1 - pyrt_soft_threshold(HIGHEST_HARMONIC_HZ, (float)(order * hz)));
        state->targets[PHASORS + 2 * (order - 2)] = gain * creal(direction);
        state->targets[PHASORS + 2 * (order - 2) + 1] = gain * cimag(direction);
    }
}

static void aim(pyrt_synth *self, const pyrt_plan *plan) {
    struct pyrt_synth_state *state = &self->state;
    pyrt_note_model *note = &state->note;
    const bool had_pitch = note->hz;
    pyrt_note_model_update(note, &self->meter, plan);
    for (int i = SUB; i < CONTROLS; i++)
        state->targets[i] = 0;
    if (!note->hz)
        return;
    const bool moves = note->hz < plan->params[PYRT_PITCH_BELOW_HZ];
    const double hz = state->targets[HZ] = note->hz * (moves ? exp2(plan->shift / 12) : 1);
    if (!had_pitch && level_of(state) <= RESTART_LEVEL_RATIO * state->peak) {
        state->controls[HZ] = pyrt_smoother_at(hz);
        state->sub_start = pyrt_phasor(-state->phase);
        state->peak = 0;
    }
    state->targets[SUB] = plan->params[PYRT_SUB] * note->sureness * sub_level(note, hz);
    if (plan->params[PYRT_HARMONICS] > 0)
        aim_harmonics(self, plan, hz, plan->params[PYRT_HARMONICS] * note->sureness);
}

/* A control's course over the next segment. */
typedef struct {
    float target, value_error, pole_error;
} glide;

/* Move the control on by n samples. */
static glide glide_to(pyrt_synth *self, int control, double target, int n) {
    pyrt_smoother *now = self->state.controls + control;
    const double value_error = now->value - target, pole_error = now->first_pole - target;
    now->first_pole = target + self->value_left[n - 1] * pole_error;
    now->value = target + self->value_left[n - 1] * value_error + self->pole_left[n - 1] * pole_error;
    return (glide){(float)target, (float)value_error, (float)pole_error};
}

static float glide_at(const pyrt_synth *self, glide course, int i) {
    return course.target + self->value_left[i] * course.value_error + self->pole_left[i] * course.pole_error;
}

/* Fill `sub_re` and `sub_im` with the phasor of the running phase. */
static void turn_phase(pyrt_synth *self, int n) {
    struct pyrt_synth_state *state = &self->state;
    const double cycles_per_hz = 0.5 / self->sample_rate, target = state->targets[HZ];
    pyrt_smoother hz = state->controls[HZ];
    double cycles = state->phase / (2 * PYRT_PI);
    for (int i = 0; i < n; i++) {
        self->phases[i] = (float)cycles;
        cycles += cycles_per_hz * pyrt_smoother_step(&hz, target, self->smoothing);
    }
    state->controls[HZ] = hz;
    state->phase = 2 * PYRT_PI * remainder(cycles, 1);
    self->kernels->spectrum->fill(1, 0, self->sub_re, self->sub_im, n);
    self->kernels->spectrum->rotate(self->sub_re, self->sub_im, self->phases, self->sub_re, self->sub_im, n);
}

static void play_sub(pyrt_synth *self, double target, int n, float *restrict out) {
    struct pyrt_synth_state *state = &self->state;
    const glide level = glide_to(self, SUB, target, n);
    const float start_re = (float)creal(state->sub_start), start_im = (float)cimag(state->sub_start);
    for (int i = 0; i < n; i++)
        out[i] = glide_at(self, level, i) * (self->sub_re[i] * start_im + self->sub_im[i] * start_re);
    pyrt_biquad_state first = state->filters[0], second = state->filters[1];
    for (int i = 0; i < n; i++)
        out[i] =
            pyrt_biquad_step(&self->sub_filter, &second, pyrt_biquad_step(&self->sub_filter, &first, out[i]));
    state->filters[0] = first;
    state->filters[1] = second;
}

static void add_harmonics(pyrt_synth *self, const double *targets, int n, float *restrict out) {
    /* The sub's phasor becomes the fundamental's conjugate, by which `cross` turns a wave to the next
     * harmonic. */
    float *back_re = self->sub_re, *back_im = self->sub_im, *wave_re = self->wave_re,
          *wave_im = self->wave_im;
    for (int i = 0; i < n; i++) {
        wave_re[i] = back_re[i] * back_re[i] - back_im[i] * back_im[i];
        wave_im[i] = 2 * back_re[i] * back_im[i];
    }
    for (int i = 0; i < n; i++) {
        back_re[i] = wave_re[i];
        back_im[i] = -wave_im[i];
    }
    for (int control = PHASORS; control < CONTROLS; control += 2) {
        const glide re = glide_to(self, control, targets[control], n),
                    im = glide_to(self, control + 1, targets[control + 1], n);
        self->kernels->spectrum->cross(wave_re, wave_im, back_re, back_im, wave_re, wave_im, n, false);
        for (int i = 0; i < n; i++)
            out[i] += glide_at(self, re, i) * wave_re[i] - glide_at(self, im, i) * wave_im[i];
    }
}

static void oscillate(pyrt_synth *self, int n, bool fading) {
    struct pyrt_synth_state *state = &self->state;
    float *out = self->change.added[PYRT_TONE][0];
    double targets[CONTROLS], harmonics = 0;
    for (int i = SUB; i < CONTROLS; i++) {
        targets[i] = fading ? 0 : state->targets[i];
        harmonics += i >= PHASORS ? fabs(targets[i]) + pyrt_smoother_error(state->controls + i, 0) : 0;
    }
    if (!n)
        return;
    turn_phase(self, n);
    play_sub(self, targets[SUB], n, out);
    if (harmonics > SETTLED_LEVEL_RATIO * state->peak)
        add_harmonics(self, targets, n, out);
    for (int channel = 1; channel < self->channels; channel++)
        memcpy(self->change.added[PYRT_TONE][channel], out, (size_t)n * sizeof *out);
}

static const pyrt_change *plan_segment(void *stage, pyrt_plan *plan) {
    pyrt_synth *self = stage;
    struct pyrt_synth_state *state = &self->state;
    const pyrt_segment *segment = &plan->segment;
    const bool wanted = pyrt_synth_is_wanted(plan->params) && !plan->source->silent;
    if (!wanted && (!state->running || level_of(state) <= SETTLED_LEVEL_RATIO * state->peak)) {
        if (state->running)
            reset(self);
        return NULL;
    }
    if (!state->running)
        pyrt_history_clear(self->shifted, self->history, 0);
    const bool starts =
        !state->running || (segment->hit && pyrt_note_model_ends_at(&state->note, segment->onset));
    if (starts)
        pyrt_note_model_start(&state->note, segment->hit ? segment->onset->time : plan->source->time,
                              self->sample_rate);
    state->running = true;
    const bool records = plan->params[PYRT_HARMONICS] > 0;
    if (records)
        record_tone(self, plan);
    if (starts || (state->waited += segment->length) >= NOTE_HOP_SECONDS * self->sample_rate) {
        aim(self, plan);
        state->waited = 0;
    }
    const pyrt_onset *next =
        pyrt_onsets_at(pyrt_listener_onsets(plan->listener), plan->source->time + segment->end);
    const bool ending = segment->ends && pyrt_note_model_ends_at(&state->note, next) &&
                        segment->end < segment->source_length + END_FADE_SECONDS * self->sample_rate;
    oscillate(self, segment->length, ending || !wanted);
    state->peak = fmax(state->peak, level_of(state));
    if (records)
        pyrt_history_slide(self->shifted, self->history, 0, segment->length);
    return &self->change;
}

const pyrt_stage PYRT_SYNTH_STAGE = {init, reset, plan_segment};
