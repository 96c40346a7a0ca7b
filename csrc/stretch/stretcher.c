/* The stretcher: splits the source as the engine does, and plays a grain whenever enough of it is known. */
#include "base/float_mode.h"
#include "chain/chain.h"
#include "chain/gains.h"
#include "engine/block.h"
#include "engine/config.h"
#include "shape/ceiling.h"
#include "split/splitter.h"
#include "stretch/rest.h"
#include "stretch/tuning.h"
#include "stretch/voice.h"

struct pyrt_stretcher {
    pyrt_arena arena;
    int channels;
    pyrt_listener listener;
    pyrt_splitter splitter;
    pyrt_timeline timeline;
    pyrt_grain grain;
    pyrt_transients transients, dry_transients;
    pyrt_rest rest;
    double params[PYRT_PARAM_COUNT];
    pyrt_split_settings splitting;
    pyrt_chain chain;
    pyrt_voice wet, dry; /* the second is for the dry sound and the rest, where they differ from the first */
    pyrt_stems silence;  /* which the voices add to */
    pyrt_ceiling ceiling;
    float *mixed[PYRT_MAX_CHANNELS];
    int64_t written;
    float last_gain; /* of the output's last sample */
};

static const pyrt_param SHAPING[] = {PYRT_PITCH,     PYRT_TUNE, PYRT_DECAY,
                                     PYRT_ATTACK_DB, PYRT_SUB,  PYRT_HARMONICS};

static bool has_dry_voice(const pyrt_stretcher *self) { return self->dry.gains[PYRT_TONE] != 0; }

static bool is_focused(const pyrt_stretcher *self) { return self->params[PYRT_FOCUS] > 0; }

static void make_chain(pyrt_stretcher *self, const pyrt_stage_setup *setup, int history) {
    const pyrt_gains gains = pyrt_gains_of(self->params);
    bool shaped = false;
    for (size_t i = 0; i < sizeof SHAPING / sizeof *SHAPING; i++)
        shaped |= self->params[SHAPING[i]] != pyrt_param_describe(SHAPING[i])->initial;
    bool even = !shaped;
    for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
        even &= gains.stem[stem] == gains.rest;
    /* Where the kick and the rest get the same, there is no need to divide them. */
    if (even)
        self->params[PYRT_FOCUS] = 0;
    shaped |= is_focused(self);
    self->wet = self->dry =
        (pyrt_voice){.timeline = &self->timeline, .grain = &self->grain, .transients = &self->transients};
    float *zeros = PYRT_TAKE(&self->arena, float, setup->longest);
    self->silence.channels = self->channels;
    for (int stem = 0; stem < PYRT_STEM_COUNT; stem++) {
        self->wet.gains[stem] = (float)(gains.stem[stem] + (shaped ? 0 : gains.dry));
        self->dry.gains[stem] = is_focused(self) ? gains.dry || gains.rest : shaped ? (float)gains.dry : 0;
        for (int channel = 0; channel < self->channels; channel++)
            self->silence.stem[stem][channel] = zeros;
    }
    pyrt_chain_init(&self->chain, &self->arena, setup, (pyrt_link){&PYRT_VOICE_STAGE, &self->wet});
    if (is_focused(self))
        pyrt_rest_init(&self->rest, &self->arena, setup->kernels, setup->config,
                       pyrt_splitter_latency(&self->splitter), history, gains);
    if (has_dry_voice(self)) {
        self->dry.transients = &self->dry_transients;
        pyrt_transients_init(&self->dry_transients, &self->arena, setup->kernels, &self->timeline,
                             self->channels);
        PYRT_VOICE_STAGE.init(&self->dry, &self->arena, setup);
    }
}

static void take_params(pyrt_stretcher *self, const double *given, int count) {
    double *params = self->params;
    for (int param = 0; param < PYRT_PARAM_COUNT; param++)
        params[param] = given && param < count && !isnan(given[param]) ? pyrt_param_clamp(param, given[param])
                                                                       : pyrt_param_describe(param)->initial;
    if (params[PYRT_BYPASS] > 0) {
        for (size_t i = 0; i < sizeof SHAPING / sizeof *SHAPING; i++)
            params[SHAPING[i]] = pyrt_param_describe(SHAPING[i])->initial;
        params[PYRT_CEILING_DBFS] = pyrt_param_describe(PYRT_CEILING_DBFS)->initial;
    }
    /* With no tone there is nothing to shift, and a stretch has no sidechain. */
    if (!pyrt_stem_gain(params, PYRT_TONE))
        params[PYRT_PITCH] = params[PYRT_TUNE] = 0;
    if (params[PYRT_TUNE] == PYRT_TUNE_SIDECHAIN)
        params[PYRT_TUNE] = PYRT_TUNE_OFF;
    params[PYRT_DUCK_DB] = params[PYRT_ALIGN] = 0;
    const int atoms = (int)params[PYRT_ATOMS];
    self->splitting = (pyrt_split_settings){atoms, atoms, (float)params[PYRT_SENSITIVITY]};
}

static bool build(pyrt_stretcher *self, pyrt_config config, double factor, pyrt_error *error) {
    const pyrt_kernels *kernels = pyrt_kernels_find(NULL, error);
    if (!kernels || !pyrt_config_complete(&config, error) ||
        !pyrt_check_range(error, "factor", factor, 0.25, 4))
        return false;
    const int lookahead = pyrt_transposer_half_window(config.sample_rate);
    pyrt_timeline_init(&self->timeline, config.sample_rate, factor,
                       pyrt_framer_overlap(config.sample_rate, config.frame), lookahead);
    self->channels = config.channels;
    const int history = 3 * lookahead + 2 * config.frame;

    if (!pyrt_splitter_init(&self->splitter, &self->arena, kernels, &config, history, error))
        return false;
    pyrt_listener_init(&self->listener, &self->arena, kernels, config.sample_rate, config.channels,
                       pyrt_splitter_latency(&self->splitter) + history);
    pyrt_listener_init_notes(&self->listener, &self->arena);
    pyrt_transients_init(&self->transients, &self->arena, kernels, &self->timeline, config.channels);
    const int longest = pyrt_timeline_max_grain(&self->timeline);
    make_chain(self, &(pyrt_stage_setup){kernels, &config, self->timeline.fade, longest}, history);
    pyrt_ceiling_init(&self->ceiling, &config);
    for (int channel = 0; channel < config.channels; channel++)
        self->mixed[channel] = PYRT_TAKE(&self->arena, float, longest);
    if (self->arena.failed)
        return pyrt_fail_memory(error);
    pyrt_listener_reset(&self->listener, 0);
    pyrt_listener_expect_kicks(&self->listener, is_focused(self));
    self->listener.wants_pitch = pyrt_synth_is_wanted(self->params);
    pyrt_splitter_reset(&self->splitter);
    pyrt_chain_reset(&self->chain);
    if (has_dry_voice(self))
        PYRT_VOICE_STAGE.reset(&self->dry);
    pyrt_ceiling_reset(&self->ceiling);
    pyrt_tuner_ask(&self->chain.tuner, &self->listener, self->params, false);
    return true;
}

pyrt_stretcher *pyrt_stretcher_create(const pyrt_config *config, double factor, const double *params,
                                      pyrt_error *error) {
    return pyrt_stretcher_create_with(config, factor, params, PYRT_BYPASS + 1, error);
}

pyrt_stretcher *pyrt_stretcher_create_with(const pyrt_config *config, double factor, const double *params,
                                           int count, pyrt_error *error) {
    pyrt_arena arena = {0};
    pyrt_stretcher *self = PYRT_TAKE(&arena, pyrt_stretcher, 1);
    if (!self)
        return pyrt_fail_memory(error);
    self->arena = arena;
    take_params(self, params, count);
    if (build(self, *config, factor, error))
        return self;
    pyrt_stretcher_destroy(self);
    return NULL;
}

void pyrt_stretcher_destroy(pyrt_stretcher *self) {
    if (self)
        pyrt_arena_free(&self->arena);
}

void pyrt_stretcher_foretell(pyrt_stretcher *self, const pyrt_hit *hit) {
    pyrt_tuner_foretell(&self->chain.tuner, hit);
    pyrt_tuner_ask(&self->chain.tuner, &self->listener, self->params, false);
}

void pyrt_stretcher_learn(pyrt_stretcher *self, const pyrt_note_finder *finder) {
    pyrt_listener_learn(&self->listener, finder);
}

size_t pyrt_stretcher_room(const pyrt_stretcher *self, size_t n) {
    const int held = 3 * pyrt_splitter_latency(&self->splitter) + 3 * self->timeline.lookahead;
    return (size_t)((double)(n + (size_t)held) * self->timeline.factor) + (size_t)self->timeline.lookahead;
}

static void add_stems(pyrt_stretcher *self, const pyrt_stems *stems, int n) {
    for (int channel = 0; channel < self->channels; channel++) {
        const float *tone = stems->stem[PYRT_TONE][channel], *noise = stems->stem[PYRT_NOISE][channel];
        const float *transient = stems->stem[PYRT_TRANSIENT][channel];
        float *restrict sum = self->mixed[channel];
        for (int i = 0; i < n; i++)
            sum[i] += tone[i] + noise[i] + transient[i];
    }
}

/* Run the chain for the first n samples of the grain. */
static void shape_grain(pyrt_stretcher *self, int n) {
    const pyrt_grain *grain = &self->grain;
    const pyrt_timeline *timeline = &self->timeline;
    const pyrt_onsets *onsets = pyrt_listener_onsets(&self->listener);
    const int64_t from = pyrt_timeline_source(timeline, grain, grain->begin);
    const int64_t known = grain->source + timeline->lookahead;
    const pyrt_stems whole = pyrt_splitter_stems(&self->splitter, from);
    const pyrt_stems source = pyrt_focus_stems(&self->rest.focus, &whole);
    const bool hit = grain->first && grain->onset >= 0 &&
                     (!is_focused(self) || pyrt_focus_took(&self->rest.focus, grain->onset));
    pyrt_transients_place(&self->transients, timeline, onsets, grain,
                          pyrt_stems_at(&source, grain->source).stem[PYRT_TRANSIENT]);
    pyrt_plan plan = {
        .segment = {.length = n,
                    .onset = pyrt_onsets_at(onsets, grain->onset),
                    .source_length = (int)(pyrt_timeline_source(timeline, grain, grain->begin + n) - from),
                    .time = grain->first ? grain->onset : grain->source,
                    .hit = hit,
                    .ends = grain->limit < known,
                    .restart = hit && grain->restart,
                    .end = (int)((grain->limit < known ? grain->limit : known) - from)},
        .source = &source,
        .listener = &self->listener,
        .params = self->params,
        .stems = self->silence};
    for (int channel = 0; channel < self->channels; channel++)
        memset(self->mixed[channel], 0, (size_t)n * sizeof(float));
    pyrt_chain_plan(&self->chain, &plan);
    add_stems(self, pyrt_plan_stems(&plan), n);
    if (has_dry_voice(self)) {
        const pyrt_stems other = is_focused(self) ? pyrt_stems_at(&self->rest.rest.view, from) : whole;
        pyrt_transients_place(&self->dry_transients, timeline, onsets, grain,
                              pyrt_stems_at(&other, grain->source).stem[PYRT_TRANSIENT]);
        pyrt_stems dry = self->silence;
        plan.source = &other;
        plan.tuning = 0;
        plan.params = (const double[PYRT_PARAM_COUNT]){0};
        pyrt_change_apply(PYRT_VOICE_STAGE.plan(&self->dry, &plan), &dry, 0, n);
        add_stems(self, &dry, n);
    }
    const float level = pyrt_ceiling_level(self->params[PYRT_CEILING_DBFS]);
    pyrt_ceiling_look_ahead(&self->ceiling, self->mixed, isinf(level) ? 0 : n, level);
    pyrt_ceiling_run(&self->ceiling, self->mixed, n, level);
}

/* Fade those of n samples from `written` on that lie near the output's end. */
static void fade_out(const pyrt_stretcher *self, int64_t length, int n, float *out) {
    const double fade = FADE_OUT_SECONDS * self->timeline.sample_rate;
    for (int i = n - 1; i >= 0; i--) {
        const double left = (double)(length - 1 - self->written - i);
        if (left >= fade)
            break;
        const float gain = self->last_gain + (1 - self->last_gain) * pyrt_smooth_step((float)(left / fade));
        for (int channel = 0; channel < self->channels; channel++)
            out[i * self->channels + channel] *= pyrt_minf(gain, 1); /* rounding must not pass the ceiling */
    }
}

/* Returns how many samples of the grain lie between the output's two ends. */
static size_t play_grain(pyrt_stretcher *self, int64_t length, float *out) {
    const pyrt_grain grain = self->grain =
        pyrt_timeline_advance(&self->timeline, pyrt_listener_onsets(&self->listener));
    const int n = (int)(grain.finish - grain.begin) - grain.fall, channels = self->channels;
    shape_grain(self, n);
    const int count = (int)((grain.begin + n < length ? grain.begin + n : length) - self->written);
    if (count <= 0)
        return 0;
    for (int channel = 0; channel < channels; channel++) {
        const float *mixed = self->mixed[channel] + (self->written - grain.begin);
        for (int i = 0; i < count; i++)
            out[i * channels + channel] = mixed[i];
    }
    fade_out(self, length, count, out);
    self->written += count;
    return (size_t)count;
}

/* Split the full frame, and play the grains that it completes. */
static size_t end_frame(pyrt_stretcher *self, int64_t length, float *out) {
    const pyrt_timeline *timeline = &self->timeline;
    pyrt_splitter_split(&self->splitter, &self->listener, self->splitting);
    const pyrt_stems due = pyrt_splitter_due(&self->splitter);

    const int64_t final = is_focused(self) ? pyrt_rest_advance(&self->rest, &self->splitter,
                                                               pyrt_listener_onsets(&self->listener))
                                           : due.time + due.known;
    /* A hit's first grain is centred a little after its onset. */
    const int64_t known = final - timeline->lookahead / 4;
    size_t count = 0;
    while (self->written < length && timeline->next.source + timeline->lookahead <= known)
        count += play_grain(self, length, out + count * (size_t)self->channels);
    return count;
}

size_t pyrt_stretcher_process(pyrt_stretcher *self, const float *in, size_t n, float *out) {
    const pyrt_input input = pyrt_interleaved_input(in, self->channels);
    const uint64_t mode = pyrt_flush_denormals();
    size_t count = 0;
    for (size_t done = 0; done < n && self->timeline.end == INT64_MAX;) {
        const size_t room = (size_t)pyrt_splitter_room(&self->splitter);
        const size_t taken = n - done < room ? n - done : room;
        pyrt_splitter_write(&self->splitter, &self->listener, &input, done, (int)taken);
        done += taken;
        if (taken == room)
            count += end_frame(self, INT64_MAX, out + count * (size_t)self->channels);
    }
    pyrt_set_float_mode(mode);
    return count;
}

/* The output ends as near to silence as the source does, against its last period. */
static float last_gain(const pyrt_stretcher *self) {
    const pyrt_stems end = pyrt_splitter_stems(&self->splitter, pyrt_splitter_now(&self->splitter));
    float last = 0, peak = 1e-30f;
    for (int channel = 0; channel < self->channels; channel++) {
        last = pyrt_maxf(last, fabsf(end.input[channel][-1]));
        for (int i = -self->timeline.lookahead / 3; i < 0; i++)
            peak = pyrt_maxf(peak, fabsf(end.input[channel][i]));
    }
    return pyrt_minf(4 * last / peak, 1);
}

size_t pyrt_stretcher_finish(pyrt_stretcher *self, float *out) {
    const pyrt_input silence = {0};
    if (self->timeline.end == INT64_MAX) {
        self->timeline.end = pyrt_splitter_now(&self->splitter);
        self->last_gain = last_gain(self);
    }
    const int64_t length = pyrt_timeline_scale(&self->timeline, self->timeline.end);
    const uint64_t mode = pyrt_flush_denormals();
    size_t count = 0;
    while (self->written < length) {
        pyrt_splitter_write(&self->splitter, &self->listener, &silence, 0,
                            pyrt_splitter_room(&self->splitter));
        count += end_frame(self, length, out + count * (size_t)self->channels);
    }
    pyrt_set_float_mode(mode);
    return count;
}
