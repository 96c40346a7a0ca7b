#include "focus/focus.h"
#include "focus/tuning.h"
#include <math.h>

void pyrt_focus_init(pyrt_focus *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                     const pyrt_config *config, int latency, int history, int lookahead, int fade,
                     int longest) {
    int count = pyrt_min((int)lround(log2(config->sample_rate / LOWEST_BAND_HZ)), PYRT_MAX_OCTAVES);
    while (pyrt_octaves_reach(count) > latency - longest)
        count--;
    self->sample_rate = config->sample_rate;
    self->fade = fade;
    self->treble_bands = (int)lround(log2(config->sample_rate / TREBLE_HZ));
    self->window = (int)(config->sample_rate * MAX_WINDOW_SECONDS);
    self->ramp = PYRT_TAKE(arena, float, longest);
    for (int channel = 0; channel < config->channels; channel++)
        pyrt_octaves_init(self->octaves + channel, arena, kernels, count,
                          self->window + pyrt_octaves_reach(count) / 2, lookahead);
    pyrt_stem_buffer_init(&self->buffer, arena,
                          (pyrt_stems){.channels = config->channels, .past = pyrt_max(history, lookahead)},
                          lookahead);
}

bool pyrt_focus_took(const pyrt_focus *self, int64_t onset) {
    for (int i = 0; self->state.active && i < PYRT_KICKS_KEPT && i < self->state.count; i++)
        if (self->state.times[i] == onset)
            return true;
    return false;
}

static void copy(float *to, const float *from, int first, int end) {
    memcpy(to + first, from + first, (size_t)(end - first) * sizeof *to);
}

/* Until now, all was taken for the kick. */
static void activate(pyrt_focus *self, const pyrt_stems *due) {
    struct pyrt_focus_state *state = &self->state;
    pyrt_stems *kick = &self->buffer.view;
    const int past = pyrt_min(kick->past, due->past);
    pyrt_stem_buffer_clear(&self->buffer);
    kick->time = due->time;
    copy(kick->tone_cutoff_hz, due->tone_cutoff_hz, -past, 0);
    for (int channel = 0; channel < due->channels; channel++) {
        copy(kick->input[channel], due->input[channel], -past, 0);
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
            copy(kick->stem[stem][channel], due->stem[stem][channel], -past, 0);
    }
    *state = (struct pyrt_focus_state){.active = true, .amount = !state->started, .kick.time = INT64_MIN / 2};
    for (int band = 0; band < PYRT_MAX_OCTAVES; band++)
        state->gains.to[band] = 1 - state->amount;
}

/* Each band's power from `from` on, or over a window that ends at `end` if there is too little before that. A
   band's filter rings ahead of the next hit, so the window keeps clear of one that `ends` the sound. */
static void measure(const pyrt_focus *self, int channels, int from, int end, bool ends, float *powers) {
    const int count = self->octaves->count, shortest = (int)(self->sample_rate * MIN_WINDOW_SECONDS);
    for (int band = 0; band < count; band++) {
        const int window = band == count - 1 ? self->window : pyrt_clamp(8 << band, shortest, self->window);
        const int to =
            pyrt_min(from + window, end - (ends ? pyrt_octaves_reach(pyrt_min(band + 2, count)) / 2 : 0));
        powers[band] = 0;
        for (int channel = 0; channel < channels; channel++)
            powers[band] +=
                pyrt_octaves_energy(self->octaves + channel, band, to - window, to) / (float)window;
    }
}

static void analyze_input(pyrt_focus *self, const pyrt_stems *due, int from, int to) {
    for (int channel = 0; channel < due->channels; channel++)
        pyrt_octaves_analyze(self->octaves + channel, due->input[channel], due->input_known, NULL,
                             due->input_known, from, to);
}

/* Follow the listener's verdict on the segment's onset. Returns whether a kick starts. */
static bool follow_onset(pyrt_focus *self, const pyrt_stems *due, const pyrt_segment *segment) {
    struct pyrt_focus_state *state = &self->state;
    const pyrt_onset *onset = segment->onset;
    const int64_t start = (int64_t)(self->sample_rate * KICK_START_SECONDS);
    const bool young =
        onset->time > due->time + due->input_known - (int64_t)(self->sample_rate * VERDICT_SECONDS) ||
        segment->hit;
    if (onset->time != state->kick.time) {
        const bool same_kick = state->mask.sounding && onset->time < state->kick.time + start;
        if (onset->kind == PYRT_KIND_KICK && young && !same_kick)
            return true;
        if (segment->hit && onset->time > state->kick.time + start)
            pyrt_mask_cover(&state->mask, onset->new_sound
                                              ? self->octaves->count
                                              : pyrt_min(self->treble_bands, self->octaves->count));
    } else if (onset->kind != PYRT_KIND_KICK && young) {
        state->mask = state->mask_before;
        pyrt_mask_cover(&state->mask, self->octaves->count);
        state->kick.time = state->times[--state->count % PYRT_KICKS_KEPT] = INT64_MIN / 2;
    }
    return false;
}

static void start_kick(pyrt_focus *self, const pyrt_stems *due, const pyrt_onset *onset) {
    struct pyrt_focus_state *state = &self->state;
    const int count = self->octaves->count;
    const pyrt_stems before = pyrt_stems_at(due, onset->time - self->fade);
    float powers[PYRT_MAX_OCTAVES];
    /* The kick is left out, since the filters would ring ahead of it. */
    for (int channel = 0; channel < due->channels; channel++)
        pyrt_octaves_analyze(self->octaves + channel, before.input[channel], 0, NULL, 0, -self->window, 0);
    measure(self, due->channels, 0, 0, false, powers);
    state->mask_before = state->mask;
    pyrt_mask_start(&state->mask, powers, count);
    state->kick = *onset;
    state->times[state->count++ % PYRT_KICKS_KEPT] = onset->time;
}

/* Returns the gain that all bands have throughout, or -1. */
static float set_gains(pyrt_focus *self, const pyrt_segment *segment, bool wanted) {
    struct pyrt_focus_state *state = &self->state;
    pyrt_octave_gains *gains = &state->gains;
    const float step = (float)(segment->length / (self->sample_rate * SWITCH_SECONDS));
    state->amount = pyrt_clampf(state->amount + (wanted ? step : -step), 0, 1);
    bool uniform = true;
    for (int band = 0; band < self->octaves->count; band++) {
        gains->from[band] = gains->to[band];
        gains->to[band] = 1 - state->amount * (1 - (state->mask.sounding ? state->mask.bands[band].gain : 0));
        uniform &= gains->from[band] == gains->from[0] && gains->to[band] == gains->from[0];
    }
    gains->fade = segment->hit ? pyrt_min(self->fade, segment->length) : segment->length;
    for (int i = 0; !uniform && i < gains->fade; i++)
        self->ramp[i] = pyrt_smooth_step((float)(i + 1) / (float)gains->fade);
    return uniform ? gains->from[0] : -1;
}

static void scale(float *restrict to, const float *from, float gain, int n) {
    for (int i = 0; i < n; i++)
        to[i] = gain * from[i];
}

/* Whether the first n samples of the transient are zero in every band, as they are between hits. */
static bool has_no_transient(const pyrt_octaves *octaves, const pyrt_stems *due, int channel, int n) {
    const int reach = pyrt_octaves_reach(octaves->count), end = pyrt_min(due->tone_known, n + reach);
    return octaves->kernels->signal->peak(due->stem[PYRT_TRANSIENT][channel] - reach, end + reach) == 0;
}

/* Beyond the segment the gains hold, until the next segment writes over that. */
static void apply_gains(pyrt_focus *self, const pyrt_stems *due, float uniform, bool analyzed) {
    pyrt_stems *kick = &self->buffer.view;
    const int n = kick->tone_known;
    if (uniform < 0 && !analyzed)
        analyze_input(self, due, 0, kick->input_known);
    copy(kick->tone_cutoff_hz, due->tone_cutoff_hz, 0, n);
    for (int channel = 0; channel < due->channels; channel++) {
        pyrt_octaves *octaves = self->octaves + channel;
        if (uniform < 0)
            pyrt_octaves_mix(octaves, &self->state.gains, self->ramp, kick->input_known,
                             kick->input[channel]);
        else
            scale(kick->input[channel], due->input[channel], uniform, kick->input_known);
        for (int stem = PYRT_TONE; stem <= PYRT_TRANSIENT; stem++) {
            if (uniform >= 0 || (stem == PYRT_TRANSIENT && has_no_transient(octaves, due, channel, n))) {
                scale(kick->stem[stem][channel], due->stem[stem][channel], pyrt_maxf(uniform, 0), n);
                continue;
            }
            pyrt_octaves_analyze(octaves, due->stem[stem][channel], due->tone_known,
                                 stem == PYRT_TONE ? due->input[channel] : NULL, due->input_known, 0, n);
            pyrt_octaves_mix(octaves, &self->state.gains, self->ramp, n, kick->stem[stem][channel]);
        }
    }
    pyrt_stems_find_noise(kick, n);
}

void pyrt_focus_process(pyrt_focus *self, const pyrt_stems *due, const pyrt_onsets *onsets,
                        pyrt_segment *segment, bool wanted) {
    struct pyrt_focus_state *state = &self->state;
    pyrt_stems *kick = &self->buffer.view;
    if (wanted && !state->active)
        activate(self, due);
    state->started = true;
    state->active = wanted || state->amount > 0;
    if (!state->active)
        return;
    PYRT_ASSERT(segment->length <= due->known);
    kick->input_known = (int)(due->time - kick->time);
    pyrt_stem_buffer_advance(&self->buffer, kick->input_known);
    kick->input_known = pyrt_min(due->input_known, self->buffer.length);
    kick->tone_known = pyrt_min(due->tone_known, kick->input_known);
    kick->known = pyrt_min(due->known, kick->input_known);
    kick->silent = due->silent;
    segment->ends &= segment->end <= kick->input_known;
    segment->end = pyrt_min(segment->end, kick->input_known);

    const bool starts = follow_onset(self, due, segment);
    if (starts)
        start_kick(self, due, segment->onset);
    const bool analyzed = state->mask.sounding && !due->silent;
    if (analyzed) {
        float powers[PYRT_MAX_OCTAVES];
        const int earliest = segment->end - self->window - pyrt_octaves_reach(self->octaves->count) / 2;
        analyze_input(self, due, pyrt_min(earliest, 0), kick->input_known);
        measure(self, due->channels, 0, segment->end, segment->ends && state->mask.age > KICK_START_SECONDS,
                powers);
        pyrt_mask_update(&state->mask, powers, self->octaves->count,
                         (float)(segment->length / self->sample_rate));
    }
    state->mask.sounding &= !due->silent;
    segment->hit |= starts;
    apply_gains(self, due, set_gains(self, segment, wanted), analyzed);

    segment->hit = starts;
    segment->restart &= starts;
    segment->stops &=
        segment->ends && pyrt_onsets_at(onsets, due->time + segment->end)->kind == PYRT_KIND_KICK;
    segment->onset = &state->kick;
}
