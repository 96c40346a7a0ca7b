#include "synth/synth.h"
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

static void oscillate(pyrt_synth *self, int n, bool fading) {
    struct pyrt_synth_state *state = &self->state;
    float *out = self->change.added[PYRT_TONE][0];
    double targets[CONTROLS], harmonics = 0;
    for (int i = 0; i < CONTROLS; i++) {
        targets[i] = fading && i != HZ ? 0 : state->targets[i];
        harmonics += i >= PHASORS ? fabs(targets[i]) + pyrt_smoother_error(state->controls + i, 0) : 0;
    }
    const int count = harmonics > SETTLED_LEVEL_RATIO * state->peak ? CONTROLS : PHASORS;
    for (int i = 0; i < n; i++) {
        double now[CONTROLS];
        for (int control = 0; control < count; control++)
            now[control] = pyrt_smoother_step(state->controls + control, targets[control], self->smoothing);
        const double complex sub = pyrt_complex(cosf((float)state->phase), sinf((float)state->phase)),
                             fundamental = pyrt_turn(sub, sub);
        float sum = (float)(now[SUB] * cimag(pyrt_turn(sub, state->sub_start)));
        for (int filter = 0; filter < 2; filter++)
            sum = pyrt_biquad_step(&self->sub_filter, state->filters + filter, sum);
        double complex wave = fundamental;
        for (int control = PHASORS; control < count; control += 2) {
            wave = pyrt_turn(wave, fundamental);
            sum += (float)(now[control] * creal(wave) - now[control + 1] * cimag(wave));
        }
        out[i] = sum;
        state->phase += PYRT_PI * now[HZ] / self->sample_rate;
    }
    state->phase = remainder(state->phase, 2 * PYRT_PI);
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
