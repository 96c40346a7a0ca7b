/* The engine: takes blocks of any length and parameters from any thread, and drives the stages. */
#include "engine/engine.h"
#include "base/float_mode.h"
#include "base/samples.h"
#include "engine/config.h"
#include "engine/meters.h"
#include "engine/mixer.h"
#include "pitch/retuner.h"
#include <stdio.h>

_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2, "parameters must be lock-free");

struct pyrt_engine {
    pyrt_arena arena;
    pyrt_config config;
    char wavelet[16];
    const pyrt_kernels *kernels;
    _Atomic double wanted[PYRT_PARAM_COUNT];
    double params[PYRT_PARAM_COUNT]; /* the audio thread's copy */
    bool fresh;                      /* no sample yet */
    pyrt_splitter splitter;
    pyrt_retuner retuner;
    pyrt_mixer mixer;
    pyrt_stem_meters meters;
};

static bool build(pyrt_engine *self, const pyrt_config *config, pyrt_error *error) {
    self->config = *config;
    if (!(self->kernels = pyrt_kernels_find(NULL, error)) || !pyrt_config_complete(&self->config, error))
        return false;
    pyrt_retuner_init(&self->retuner, &self->arena, self->kernels, &self->config,
                      pyrt_seams_guard(config->sample_rate, self->config.frame));
    if (!pyrt_splitter_init(&self->splitter, &self->arena, self->kernels, &self->config,
                            pyrt_retuner_history(&self->retuner), error))
        return false;
    snprintf(self->wavelet, sizeof self->wavelet, "%s", self->config.wavelet);
    self->config.wavelet = self->wavelet;
    self->config.method = self->splitter.tone_stage.fitter.method->name;
    pyrt_mixer_init(&self->mixer, config->sample_rate);
    pyrt_stem_meters_init(&self->meters, &self->arena, &self->config);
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

int pyrt_engine_latency(const pyrt_engine *self) { return self->splitter.latency; }

void pyrt_engine_set(pyrt_engine *self, int param, double value) {
    if (pyrt_param_describe(param) && !isnan(value))
        self->wanted[param] = pyrt_param_clamp(param, value);
}

double pyrt_engine_get(const pyrt_engine *self, int param) {
    return pyrt_param_describe(param) ? self->wanted[param] : NAN;
}

pyrt_meters pyrt_engine_meters(const pyrt_engine *self) {
    return (pyrt_meters){self->meters.power[0], self->meters.power[1], self->meters.power[2]};
}

void pyrt_engine_reset(pyrt_engine *self) {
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
    if (changed)
        pyrt_mixer_aim(&self->mixer, self->params, self->fresh);
    self->fresh = false;
}

/* A caller's buffers: for each channel the input and either the output or the three stems. */
typedef struct {
    const float *in[PYRT_MAX_CHANNELS];
    float *out[3][PYRT_MAX_CHANNELS];
    int outputs;
    size_t stride;
    int ceiling; /* on atoms; 0 for none */
    pyrt_work work;
} block;

static void retune(pyrt_engine *self, bool heard) {
    pyrt_splitter *splitter = &self->splitter;
    const int due = splitter->fill - splitter->latency;
    float *tone[PYRT_MAX_CHANNELS], *input[PYRT_MAX_CHANNELS];
    for (int channel = 0; channel < splitter->channels; channel++)
        tone[channel] = splitter->tone[channel] + due, input[channel] = splitter->input[channel] + due;
    pyrt_onsets_advance(&splitter->onsets, splitter->input, splitter->origin,
                        splitter->origin + splitter->fill);
    pyrt_retuner_next(&self->retuner,
                      &(pyrt_retuning){.time = splitter->origin + due,
                                       .tone = tone,
                                       .input = input,
                                       .tone_known = -2 * splitter->tone_stage.seams.guard - due,
                                       .input_known = splitter->latency,
                                       .room = splitter->frame - splitter->fill,
                                       .onsets = &splitter->onsets,
                                       .semitones = heard ? self->params[PYRT_PITCH] : 0,
                                       .below_hz = self->params[PYRT_PITCH_BELOW_HZ]});
}

static void play(pyrt_engine *self, const block *io, int n) {
    const pyrt_splitter *splitter = &self->splitter;
    const int due = splitter->fill - splitter->latency, channels = splitter->channels;
    const float *lines[PYRT_MIX_LINES][PYRT_MAX_CHANNELS];
    for (int channel = 0; channel < channels; channel++) {
        const float *input = lines[PYRT_MIX_INPUT][channel] = splitter->input[channel] + due;
        const float *tone = lines[PYRT_MIX_TONE][channel] = splitter->tone[channel] + due;
        const float *transient = lines[PYRT_MIX_TRANSIENT][channel] = splitter->transient[channel] + due;
        lines[PYRT_MIX_RETUNING][channel] = self->retuner.change[channel] + self->retuner.played;
        for (size_t i = 0; io->outputs == 3 && i < (size_t)n; i++) {
            io->out[0][channel][i * io->stride] = tone[i];
            io->out[1][channel][i * io->stride] = transient[i];
            io->out[2][channel][i * io->stride] = input[i] - tone[i] - transient[i];
        }
    }
    if (io->outputs == 1)
        pyrt_mixer_run(&self->mixer, lines, channels, io->out[0], io->stride, n);
}

static void run(pyrt_engine *self, block *io, size_t n) {
    pyrt_splitter *splitter = &self->splitter;
    const uint64_t mode = pyrt_flush_denormals();
    take_params(self);
    while (n) {
        if (self->retuner.played == self->retuner.length)
            retune(self, io->outputs == 1);
        /* A segment of the retuner never crosses the end of a frame. */
        const size_t room = (size_t)(self->retuner.length - self->retuner.played),
                     count = n < room ? n : room;
        for (int channel = 0; channel < splitter->channels; channel++)
            pyrt_take_samples(splitter->input[channel] + splitter->fill, io->in[channel], io->stride,
                              (int)count);
        play(self, io, (int)count);
        for (int channel = 0; channel < splitter->channels; channel++) {
            io->in[channel] += count * io->stride;
            for (int output = 0; output < io->outputs; output++)
                io->out[output][channel] += count * io->stride;
        }
        n -= count;
        self->retuner.played += (int)count;
        splitter->fill += (int)count;
        if (splitter->fill == splitter->frame) {
            const int atoms = (int)self->params[PYRT_ATOMS];
            pyrt_splitter_turn(splitter, io->ceiling ? pyrt_min(atoms, io->ceiling) : atoms,
                               (float)self->params[PYRT_SENSITIVITY]);
            io->work.frames++, io->work.atoms += (size_t)splitter->tone_stage.fitter.frame.count;
            pyrt_stem_meters_update(&self->meters, self->kernels, splitter, self->mixer.stem_gains);
        }
    }
    pyrt_set_float_mode(mode);
}

static void run_interleaved(pyrt_engine *self, block *io, const float *in, float *const *out, size_t n) {
    if (!n)
        return;
    io->stride = (size_t)self->config.channels;
    for (int channel = 0; channel < self->config.channels; channel++) {
        io->in[channel] = in + channel;
        for (int output = 0; output < io->outputs; output++)
            io->out[output][channel] = out[output] + channel;
    }
    run(self, io, n);
}

void pyrt_engine_process(pyrt_engine *self, const float *in, float *out, size_t n) {
    run_interleaved(self, &(block){.outputs = 1}, in, &out, n);
}

void pyrt_engine_process_within(pyrt_engine *self, float *samples, size_t n, int ceiling, pyrt_work *work) {
    block io = {.outputs = 1, .ceiling = ceiling, .work = *work};
    run_interleaved(self, &io, samples, &samples, n);
    *work = io.work;
}

void pyrt_engine_split(pyrt_engine *self, const float *in, float *tone, float *transient, float *noise,
                       size_t n) {
    run_interleaved(self, &(block){.outputs = 3}, in, (float *[]){tone, transient, noise}, n);
}

void pyrt_engine_process_planar(pyrt_engine *self, const float *const *in, float *const *out, size_t n) {
    block io = {.outputs = 1, .stride = 1};
    if (!n)
        return;
    for (int channel = 0; channel < self->config.channels; channel++)
        io.in[channel] = in[channel], io.out[0][channel] = out[channel];
    run(self, &io, n);
}
