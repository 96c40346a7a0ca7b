/* The engine: takes blocks of any length and parameters from any thread, and drives the stages. */
#include "engine/engine.h"
#include "base/float_mode.h"
#include "chain/chain.h"
#include "engine/block.h"
#include "engine/config.h"
#include "engine/events.h"
#include "engine/meters.h"
#include "engine/mixer.h"
#include "engine/scope.h"
#include "pitch/retuner.h"
#include "shape/ceiling.h"
#include "split/splitter.h"
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2, "parameters must be lock-free");

struct pyrt_engine {
    pyrt_arena arena;
    pyrt_config config;
    char wavelet[16];
    _Atomic double wanted[PYRT_PARAM_COUNT];
    _Atomic uint64_t begun, ended;   /* changes of several at once */
    double params[PYRT_PARAM_COUNT]; /* the audio thread's copy */
    bool fresh;                      /* no sample yet */
    bool ever_heard;                 /* more than the stems has been wanted */
    pyrt_listener listener;
    pyrt_splitter splitter;
    pyrt_key key;
    pyrt_segmenter segmenter;
    pyrt_focus focus;
    pyrt_retuner retuner;
    pyrt_chain chain;
    int planned, played; /* samples of the present segment */
    pyrt_mixer mixer;
    pyrt_ceiling ceiling;
    float ceiling_level;
    bool unlimited; /* a bypass has turned the ceiling off */
    _Atomic pyrt_note note;
    _Atomic float duck_gain, ceiling_gain;
    pyrt_stem_meters meters;
    pyrt_scope scope;
    pyrt_event_queue events;
    float *mixed[PYRT_MAX_CHANNELS], *rest[PYRT_MAX_CHANNELS];
};

static bool build(pyrt_engine *self, const pyrt_config *config, pyrt_error *error) {
    self->config = *config;
    const pyrt_kernels *kernels = pyrt_kernels_find(NULL, error);
    if (!kernels || !pyrt_config_complete(&self->config, error))
        return false;
    config = &self->config;

    const int fade = pyrt_framer_overlap(config->sample_rate, config->frame);
    pyrt_segmenter_init(&self->segmenter, config, fade);
    const int longest = pyrt_segmenter_longest(&self->segmenter);
    pyrt_chain_init(&self->chain, &self->arena, &(pyrt_stage_setup){kernels, config, fade, longest},
                    (pyrt_link){&PYRT_PITCH_STAGE, &self->retuner});
    pyrt_ceiling_init(&self->ceiling, config);
    const int stage_reach = pyrt_transposer_half_window(config->sample_rate) + longest;
    /* The listener reads back from the newest frame, which is over a frame ahead of the stages. */
    const int look_back = pyrt_max(pyrt_listener_history(config->sample_rate) - config->frame, stage_reach);
    if (!pyrt_splitter_init(&self->splitter, &self->arena, kernels, config, look_back, error))
        return false;
    pyrt_listener_init(&self->listener, &self->arena, kernels, config->sample_rate, config->channels,
                       pyrt_splitter_latency(&self->splitter) + look_back);
    pyrt_listener_init_notes(&self->listener, &self->arena);
    const int latency = pyrt_splitter_latency(&self->splitter);
    pyrt_focus_init(&self->focus, &self->arena, kernels, config, latency, stage_reach,
                    pyrt_min(latency, stage_reach), fade, longest);
    pyrt_key_init(&self->key, &self->arena, kernels, config, latency, longest, PYRT_KEY_FUNDAMENTAL);
    pyrt_scope_init(&self->scope, &self->arena, kernels, config, latency, longest);
    snprintf(self->wavelet, sizeof self->wavelet, "%s", self->config.wavelet);
    self->config.wavelet = self->wavelet;
    self->config.method = pyrt_splitter_method(&self->splitter);
    pyrt_event_queue_init(&self->events, &self->arena);
    pyrt_mixer_init(&self->mixer, config->sample_rate);
    pyrt_stem_meters_init(&self->meters, kernels, config);
    for (int channel = 0; channel < config->channels; channel++) {
        self->mixed[channel] = PYRT_TAKE(&self->arena, float, longest);
        self->rest[channel] = PYRT_TAKE(&self->arena, float, longest);
    }
    for (int param = 0; param < PYRT_PARAM_COUNT; param++)
        self->wanted[param] = pyrt_param_describe(param)->initial;
    if (self->arena.failed)
        return pyrt_fail_memory(error);
    pyrt_engine_reset(self);
    return true;
}

pyrt_engine *pyrt_engine_create(const pyrt_config *config, pyrt_error *error) {
    pyrt_arena arena = {0};
    pyrt_engine *self = PYRT_TAKE(&arena, pyrt_engine, 1);
    if (!self)
        return pyrt_fail_memory(error);
    self->arena = arena;
    if (build(self, config, error))
        return self;
    pyrt_engine_destroy(self);
    return NULL;
}

void pyrt_engine_destroy(pyrt_engine *self) {
    if (self)
        pyrt_arena_free(&self->arena);
}

const pyrt_config *pyrt_engine_config(const pyrt_engine *self) { return &self->config; }

int pyrt_engine_latency(const pyrt_engine *self) { return pyrt_splitter_latency(&self->splitter); }

void pyrt_engine_set(pyrt_engine *self, int param, double value) {
    if (pyrt_param_describe(param) && !isnan(value))
        self->wanted[param] = pyrt_param_clamp(param, value);
}

void pyrt_engine_set_together(pyrt_engine *self, const int *params, const double *values, int count) {
    self->begun++;
    for (int i = 0; i < count; i++)
        pyrt_engine_set(self, params[i], values[i]);
    self->ended++;
}

size_t pyrt_engine_look(pyrt_engine *self, pyrt_view *views, size_t room) {
    return pyrt_scope_look(&self->scope, views, room);
}

size_t pyrt_engine_events(pyrt_engine *self, pyrt_event *events, size_t room) {
    return pyrt_event_queue_read(&self->events, events, room);
}

double pyrt_engine_get(const pyrt_engine *self, int param) {
    return pyrt_param_describe(param) ? self->wanted[param] : NAN;
}

pyrt_meters pyrt_engine_meters(const pyrt_engine *self) { return pyrt_stem_meters_read(&self->meters); }

pyrt_reductions pyrt_engine_reductions(const pyrt_engine *self) {
    return (pyrt_reductions){20 * log10f(1 / self->duck_gain), 20 * log10f(1 / self->ceiling_gain)};
}

pyrt_note pyrt_engine_note(const pyrt_engine *self) { return self->note; }

void pyrt_engine_foretell(pyrt_engine *self, const pyrt_hit *hit) {
    pyrt_tuner_foretell(&self->chain.tuner, hit);
}

void pyrt_engine_learn(pyrt_engine *self, const pyrt_note_finder *finder) {
    pyrt_listener_learn(&self->listener, finder);
}

void pyrt_engine_reset(pyrt_engine *self) {
    pyrt_listener_reset(&self->listener, 0);
    pyrt_event_queue_update(&self->events, &self->listener, self->params);
    pyrt_splitter_reset(&self->splitter);
    pyrt_key_reset(&self->key);
    pyrt_segmenter_reset(&self->segmenter);
    pyrt_focus_reset(&self->focus);
    pyrt_chain_reset(&self->chain);
    pyrt_ceiling_reset(&self->ceiling);
    self->planned = self->played = 0;
    self->note = (pyrt_note){0};
    self->duck_gain = self->ceiling_gain = 1;
    pyrt_stem_meters_reset(&self->meters);
    pyrt_scope_reset(&self->scope);
    self->fresh = true;
    self->ever_heard = false;
}

static void take_params(pyrt_engine *self) {
    double wanted[PYRT_PARAM_COUNT];
    const uint64_t ended = self->ended;
    bool changed = self->fresh;
    for (int param = 0; param < PYRT_PARAM_COUNT; param++) {
        wanted[param] = self->wanted[param];
        changed |= wanted[param] != self->params[param];
    }
    /* A change that was under way meanwhile waits for the next block. */
    if (self->begun != ended && !self->fresh)
        return;
    if (changed) {
        memcpy(self->params, wanted, sizeof wanted);

        pyrt_listener_expect_kicks(&self->listener, self->params[PYRT_FOCUS] > 0);
        self->listener.wants_pitch = pyrt_synth_is_wanted(self->params);
        self->unlimited &= self->params[PYRT_BYPASS] > 0;
        self->ceiling_level = pyrt_ceiling_level(self->params[PYRT_CEILING_DBFS]);
        pyrt_mixer_set(&self->mixer, pyrt_gains_of(self->params), self->fresh);
    }
    self->fresh = false;
}

/* Have each stage plan the segment that starts with the stems that are due. */
static void plan(pyrt_engine *self, const pyrt_stems *whole, bool heard) {
    /* While only the stems are wanted, the costly stages come to rest. Until more is, none starts. */
    double params[PYRT_PARAM_COUNT];
    memcpy(params, self->params, sizeof params);
    if (!heard)
        params[PYRT_PITCH] = params[PYRT_TUNE] = params[PYRT_ALIGN] = params[PYRT_DUCK_DB] =
            params[PYRT_SUB] = params[PYRT_HARMONICS] = 0;
    const pyrt_onsets *onsets = pyrt_listener_onsets(&self->listener);
    const bool focus = params[PYRT_FOCUS] > 0;
    pyrt_segment segment = pyrt_segmenter_next(&self->segmenter, whole, onsets,
                                               pyrt_retuner_prefers_short_segments(&self->retuner, params),
                                               pyrt_focus_is_active(&self->focus, focus));
    pyrt_focus_process(&self->focus, whole, onsets, &segment, focus);
    const pyrt_stems kick = pyrt_focus_stems(&self->focus, whole), *due = &kick;
    if (pyrt_focus_is_active(&self->focus, false))
        pyrt_stem_meters_update(&self->meters, due, segment.length, params);
    pyrt_key_listen(&self->key, whole,
                    params[PYRT_ALIGN] > 0 || params[PYRT_TUNE] == PYRT_TUNE_SIDECHAIN ? PYRT_KEY_FUNDAMENTAL
                    : params[PYRT_DUCK_DB] > 0                                         ? PYRT_KEY_HITS
                                                                                       : PYRT_KEY_NOTHING);
    self->ever_heard |= heard;
    if (self->ever_heard)
        pyrt_chain_plan(&self->chain, &(pyrt_plan){.segment = segment,
                                                   .source = due,
                                                   .listener = &self->listener,
                                                   .key = &self->key,
                                                   .params = params,
                                                   .stems = *due});
    const int n = self->planned = segment.length;
    self->played = 0;
    pyrt_scope_listen(&self->scope, whole, &self->listener, heard);
    pyrt_tuner_ask(&self->chain.tuner, &self->listener, params, self->scope.watched);
    self->note = pyrt_tuner_note(&self->chain.tuner);
    self->duck_gain =
        params[PYRT_BYPASS] > 0 || !self->ever_heard ? 1 : pyrt_ducker_gain(&self->chain.ducker);
    self->ceiling_gain = pyrt_ceiling_gain(&self->ceiling);
    /* A bypass turns the ceiling off, once there is nothing but the input left to hear. */
    self->unlimited = params[PYRT_BYPASS] > 0 && !pyrt_mixer_is_gliding(&self->mixer);
    const bool limited = heard && !self->unlimited && !isinf(self->ceiling_level);
    if (limited) {
        const pyrt_stems stems = pyrt_chain_run(&self->chain, *due, 0, n);
        pyrt_mixer_preview(&self->mixer, whole->input, due, &stems, self->mixed, n);
    }
    pyrt_ceiling_look_ahead(&self->ceiling, self->mixed, limited ? n : 0, self->ceiling_level);
}

/* The chain, for as much of the block from `start` on as its stages allow. Returns how much that was. */
static int play(pyrt_engine *self, const pyrt_block *block, size_t start) {
    const int channels = self->config.channels;
    const bool heard = pyrt_output_is_wanted(&block->output, channels);
    pyrt_splitter_do_deferred_work(&self->splitter);
    const pyrt_stems whole = pyrt_splitter_due(&self->splitter);
    if (self->played == self->planned)
        plan(self, &whole, heard);
    const pyrt_stems split = pyrt_focus_stems(&self->focus, &whole);
    const bool focused = pyrt_focus_is_active(&self->focus, false);
    const size_t ready = (size_t)pyrt_min(self->planned - self->played, whole.known);
    const int n = (int)(block->length - start < ready ? block->length - start : ready);

    pyrt_splitter_write(&self->splitter, &self->listener, &block->input, start, n);
    pyrt_event_queue_update(&self->events, &self->listener, self->params);
    pyrt_key_take(&self->key, &block->sidechain, start, n);
    pyrt_scope_take(&self->scope, &block->sidechain, start, n);
    for (int channel = 0; channel < channels && (focused || pyrt_output_is_wanted(&block->rest, channels));
         channel++)
        for (int i = 0; i < n; i++)
            self->rest[channel][i] = whole.input[channel][i] - split.input[channel][i];
    if (heard) {
        const pyrt_stems shaped = pyrt_chain_run(&self->chain, split, self->played, n);
        pyrt_mixer_run(&self->mixer, whole.input, &split, &shaped, self->mixed, n);
        pyrt_ceiling_run(&self->ceiling, self->mixed, n, self->unlimited ? INFINITY : self->ceiling_level);
        const pyrt_scene scene = {&shaped,
                                  self->params,
                                  self->mixed,
                                  pyrt_listener_onsets(&self->listener),
                                  pyrt_splitter_frame(&self->splitter),
                                  &self->chain.ducker,
                                  &self->focus,
                                  focused ? self->rest : NULL};
        pyrt_scope_show(&self->scope, &scene, n);
    } else {
        pyrt_scope_reset(&self->scope);
    }
    self->played += n;

    pyrt_output_write(&block->output, start, self->mixed, channels, n);
    pyrt_output_write(&block->tone, start, split.stem[PYRT_TONE], channels, n);
    pyrt_output_write(&block->transient, start, split.stem[PYRT_TRANSIENT], channels, n);
    pyrt_output_write(&block->noise, start, split.stem[PYRT_NOISE], channels, n);
    pyrt_output_write(&block->rest, start, self->rest, channels, n);
    return n;
}

static void end_frame(pyrt_engine *self, int most_atoms, pyrt_work *work) {
    const pyrt_split_settings wanted = {(int)self->params[PYRT_ATOMS], most_atoms,
                                        (float)self->params[PYRT_SENSITIVITY]};
    work->atoms += (size_t)pyrt_splitter_split(&self->splitter, &self->listener, wanted);
    work->frames++;
    const pyrt_stems frame = pyrt_splitter_due(&self->splitter);
    if (!pyrt_focus_is_active(&self->focus, false))
        pyrt_stem_meters_update(&self->meters, &frame, frame.known, self->params);
}

void pyrt_engine_run_within(pyrt_engine *self, const pyrt_block *block, int most_atoms, pyrt_work *work) {
    if (!block->length)
        return;
    const uint64_t mode = pyrt_flush_denormals();
    take_params(self);
    pyrt_event_queue_update(&self->events, &self->listener, self->params);
    for (size_t done = 0; done < block->length;) {
        done += (size_t)play(self, block, done);
        if (!pyrt_splitter_room(&self->splitter))
            end_frame(self, most_atoms, work);
    }
    pyrt_set_float_mode(mode);
}

void pyrt_engine_run(pyrt_engine *self, const pyrt_block *block) {
    pyrt_engine_run_within(self, block, INT_MAX, &(pyrt_work){0});
}
