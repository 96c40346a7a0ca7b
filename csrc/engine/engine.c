/* The engine: takes blocks of any length and parameters from any thread, and drives the stages. */
#include "engine/engine.h"
#include "base/float_mode.h"
#include "engine/block.h"
#include "engine/config.h"
#include "engine/meters.h"
#include "engine/mixer.h"
#include "pitch/retuner.h"
#include "shape/attack_shaper.h"
#include "shape/ceiling.h"
#include "shape/decay_shaper.h"
#include "shape/tuner.h"
#include "split/splitter.h"
#include <limits.h>
#include <math.h>
#include <stdio.h>

_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2, "parameters must be lock-free");

struct pyrt_engine {
    pyrt_arena arena;
    pyrt_config config;
    char wavelet[16];
    _Atomic double wanted[PYRT_PARAM_COUNT];
    double params[PYRT_PARAM_COUNT]; /* the audio thread's copy */
    bool fresh;                      /* no sample yet */
    pyrt_retuning retuning;
    pyrt_detector detector;
    pyrt_splitter splitter;
    pyrt_segmenter segmenter;
    int planned, played; /* samples of the present segment */
    pyrt_tuner tuner;
    pyrt_retuner retuner;
    pyrt_decay_shaper decay;
    pyrt_attack_shaper attack;
    const pyrt_gain_line *decay_gains, *attack_gains;
    pyrt_mixer mixer;
    pyrt_ceiling ceiling;
    float ceiling_level;
    bool lifted; /* by a bypass */
    _Atomic pyrt_note note;
    pyrt_stem_meters meters;
    float *mixed[PYRT_MAX_CHANNELS];
};

static bool build(pyrt_engine *self, const pyrt_config *config, pyrt_error *error) {
    self->config = *config;
    const pyrt_kernels *kernels = pyrt_kernels_find(NULL, error);
    if (!kernels || !pyrt_config_complete(&self->config, error))
        return false;
    config = &self->config;
    pyrt_detector_init(&self->detector, &self->arena, kernels, config);
    const int fade = pyrt_seams_guard(config->sample_rate, config->frame);
    pyrt_segmenter_init(&self->segmenter, config, fade);
    const int longest = pyrt_segmenter_longest(&self->segmenter);
    pyrt_tuner_init(&self->tuner, &self->arena, kernels, config);
    pyrt_retuner_init(&self->retuner, &self->arena, kernels, config, fade, longest);
    pyrt_decay_shaper_init(&self->decay, &self->arena, kernels, config, fade, longest);
    pyrt_attack_shaper_init(&self->attack, &self->arena, config, fade, longest);
    pyrt_ceiling_init(&self->ceiling, config);
    const int look_back =
        pyrt_max(pyrt_detector_history(&self->detector), pyrt_retuner_history(&self->retuner));
    if (!pyrt_splitter_init(&self->splitter, &self->arena, kernels, config, look_back, error))
        return false;
    snprintf(self->wavelet, sizeof self->wavelet, "%s", self->config.wavelet);
    self->config.wavelet = self->wavelet;
    self->config.method = pyrt_splitter_method(&self->splitter);
    pyrt_mixer_init(&self->mixer, config->sample_rate);
    pyrt_stem_meters_init(&self->meters, kernels, config);
    for (int channel = 0; channel < config->channels; channel++)
        self->mixed[channel] = PYRT_TAKE(&self->arena, float, longest);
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

double pyrt_engine_get(const pyrt_engine *self, int param) {
    return pyrt_param_describe(param) ? self->wanted[param] : NAN;
}

pyrt_meters pyrt_engine_meters(const pyrt_engine *self) { return pyrt_stem_meters_read(&self->meters); }

pyrt_note pyrt_engine_note(const pyrt_engine *self) { return self->note; }

void pyrt_engine_foretell(pyrt_engine *self, const pyrt_hit *hit) { pyrt_tuner_foretell(&self->tuner, hit); }

void pyrt_engine_reset(pyrt_engine *self) {
    pyrt_detector_reset(&self->detector);
    pyrt_splitter_reset(&self->splitter);
    pyrt_segmenter_reset(&self->segmenter);
    pyrt_tuner_reset(&self->tuner);
    pyrt_retuner_reset(&self->retuner);
    pyrt_decay_shaper_reset(&self->decay);
    pyrt_attack_shaper_reset(&self->attack);
    pyrt_ceiling_reset(&self->ceiling);
    self->planned = self->played = 0;
    self->note = (pyrt_note){0};
    pyrt_stem_meters_reset(&self->meters);
    self->fresh = true;
}

static void take_params(pyrt_engine *self) {
    bool changed = self->fresh;
    for (int param = 0; param < PYRT_PARAM_COUNT; param++) {
        double value = self->wanted[param];
        changed |= value != self->params[param];
        self->params[param] = value;
    }
    if (changed) {
        self->retuning.below_hz = self->params[PYRT_PITCH_BELOW_HZ];
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
            self->retuning.shares[stem] = pyrt_stem_share(self->params, stem);
        self->lifted &= self->params[PYRT_BYPASS] > 0;
        self->ceiling_level = pyrt_ceiling_level(self->params[PYRT_CEILING_DBFS]);
        pyrt_mixer_aim(&self->mixer, pyrt_gains_of(self->params), self->fresh);
    }
    self->fresh = false;
}

/* The stages that change stems, on n samples from `offset` into the segment. */
static pyrt_stems shape(pyrt_engine *self, pyrt_stems stems, int offset, int n) {
    pyrt_retuner_run(&self->retuner, &stems, offset, n);
    pyrt_gain_line_run(self->decay_gains, &stems, offset, n);
    pyrt_gain_line_run(self->attack_gains, &stems, offset, n);
    return stems;
}

/* Have each stage plan the segment that starts with the stems that are due. */
static void plan(pyrt_engine *self, const pyrt_stems *due, bool heard) {
    const double *params = self->params;
    const pyrt_onsets *onsets = pyrt_detector_onsets(&self->detector);
    const int tune = heard ? (int)params[PYRT_TUNE] : PYRT_TUNE_OFF;
    pyrt_retuning *retuning = &self->retuning;
    retuning->semitones = heard ? params[PYRT_PITCH] : 0;
    const pyrt_live_segment segment =
        pyrt_segmenter_next(&self->segmenter, due, onsets, pyrt_retuner_is_nimble(&self->retuner, retuning));
    const int n = self->planned = segment.length;
    self->played = 0;

    pyrt_tuner_listen(&self->tuner, due, onsets, tune != PYRT_TUNE_OFF);
    self->note = pyrt_tuner_note(&self->tuner);
    retuning->tuning = tune != PYRT_TUNE_OFF && tune != PYRT_TUNE_SIDECHAIN
                           ? pyrt_tuner_shift(&self->tuner, due->time, segment.hit, tune - 1)
                           : 0;
    pyrt_retuner_plan(&self->retuner, due, &segment, retuning);
    const pyrt_decay_segment decaying = {due, n, n, segment.end, segment.hit, segment.restart};
    self->decay_gains = pyrt_decay_shaper_plan(&self->decay, &decaying, params[PYRT_DECAY]);
    self->attack_gains = pyrt_attack_shaper_plan(&self->attack, n, segment.hit, params[PYRT_ATTACK_DB],
                                                 params[PYRT_ATTACK_MS]);
    /* A bypass lifts the ceiling, once there is nothing but the input left to hear. */
    self->lifted = params[PYRT_BYPASS] > 0 && !pyrt_mixer_is_gliding(&self->mixer);
    const bool limited = heard && !self->lifted && !isinf(self->ceiling_level);
    if (limited) {
        const pyrt_stems stems = shape(self, *due, 0, n);
        pyrt_mixer_preview(&self->mixer, due, &stems, self->mixed, n);
    }
    pyrt_ceiling_foresee(&self->ceiling, self->mixed, limited ? n : 0, self->ceiling_level);
}

/* The chain, for as much of the block from `start` on as its stages allow. Returns how much that was. */
static int play(pyrt_engine *self, const pyrt_block *block, size_t start) {
    const int channels = self->config.channels;
    const bool heard = pyrt_output_is_wanted(&block->output, channels);
    const pyrt_stems split = pyrt_splitter_due(&self->splitter);
    if (self->played == self->planned)
        plan(self, &split, heard);
    const size_t ready = (size_t)pyrt_min(self->planned - self->played, split.known);
    const int n = (int)(block->length - start < ready ? block->length - start : ready);

    pyrt_splitter_take(&self->splitter, &self->detector, &block->input, start, n);
    if (heard) {
        const pyrt_stems shaped = shape(self, split, self->played, n);
        pyrt_mixer_run(&self->mixer, &split, &shaped, self->mixed, n);
        pyrt_ceiling_run(&self->ceiling, self->mixed, n, self->lifted ? INFINITY : self->ceiling_level);
    }
    self->played += n;

    pyrt_output_write(&block->output, start, self->mixed, channels, n);
    pyrt_output_write(&block->tone, start, split.stem[PYRT_TONE], channels, n);
    pyrt_output_write(&block->transient, start, split.stem[PYRT_TRANSIENT], channels, n);
    pyrt_output_write(&block->noise, start, split.stem[PYRT_NOISE], channels, n);
    return n;
}

static void end_frame(pyrt_engine *self, int most_atoms, pyrt_work *work) {
    const pyrt_splitting wanted = {(int)self->params[PYRT_ATOMS], most_atoms,
                                   (float)self->params[PYRT_SENSITIVITY]};
    work->atoms += (size_t)pyrt_splitter_split(&self->splitter, &self->detector, wanted);
    work->frames++;
    const pyrt_stems frame = pyrt_splitter_due(&self->splitter);
    pyrt_stem_meters_update(&self->meters, &frame, self->params);
}

void pyrt_engine_run_within(pyrt_engine *self, const pyrt_block *block, int most_atoms, pyrt_work *work) {
    if (!block->length)
        return;
    const uint64_t mode = pyrt_flush_denormals();
    take_params(self);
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
