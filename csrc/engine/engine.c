/* The engine: takes blocks of any length and parameters from any thread, and drives the stages. */
#include "engine/engine.h"
#include "base/float_mode.h"
#include "engine/block.h"
#include "engine/config.h"
#include "engine/meters.h"
#include "engine/mixer.h"
#include "pitch/retuner.h"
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
    pyrt_retuner retuner;
    pyrt_mixer mixer;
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
    pyrt_retuner_init(&self->retuner, &self->arena, kernels, config,
                      pyrt_seams_guard(config->sample_rate, config->frame));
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
        self->mixed[channel] = PYRT_TAKE(&self->arena, float, 2 * config->frame);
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

void pyrt_engine_reset(pyrt_engine *self) {
    pyrt_detector_reset(&self->detector);
    pyrt_splitter_reset(&self->splitter);
    pyrt_retuner_reset(&self->retuner);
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
        pyrt_mixer_aim(&self->mixer, pyrt_gains_of(self->params), self->fresh);
    }
    self->fresh = false;
}

/* The chain, for as much of the block from `start` on as its stages allow. Returns how much that was. */
static int play(pyrt_engine *self, const pyrt_block *block, size_t start) {
    const int channels = self->config.channels;
    const bool heard = pyrt_output_is_wanted(&block->output, channels);
    self->retuning.semitones = heard ? self->params[PYRT_PITCH] : 0;
    const pyrt_stems split = pyrt_splitter_due(&self->splitter);
    const size_t ready =
        (size_t)pyrt_retuner_prepare(&self->retuner, &split, &self->detector, self->retuning);
    const int n = (int)(block->length - start < ready ? block->length - start : ready);

    pyrt_stems stems = split;
    pyrt_splitter_take(&self->splitter, &self->detector, &block->input, start, n);
    pyrt_retuner_run(&self->retuner, &stems, n);
    if (heard)
        pyrt_mixer_run(&self->mixer, &split, &stems, self->mixed, n);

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
