#include "stream/stream.h"
#include "dsp/follower.h"
#include "dsp/ring.h"
#include "engine/block.h"
#include "stream/clock.h"
#include "stream/governor.h"
#include "stream/portaudio_abi.h"
#include "stream/route.h"
#include <math.h>
#include <string.h>

/* A longer block goes through in chunks of this many samples, which keeps the scratch buffer in cache. */
enum { CHUNK_SAMPLES = 512 };
/* This averages over many analysis frames, and still follows a fader. */
static const double LOAD_SMOOTHING_SECONDS = 0.5;

/* Channels of a loop, or else of the device's input. */
typedef struct {
    pyrt_channel_map map;
    const float *loop;
    size_t length, position;
} source;

struct pyrt_stream {
    pyrt_arena arena;
    pyrt_engine *engine;
    pyrt_stream_config config;
    size_t channels;
    double sample_rate;
    source input, sidechain;
    pyrt_channel_map outputs;
    size_t device_inputs;
    size_t key_channels; /* 0 without a sidechain */
    float *scratch, *key;
    pyrt_ring recording, listening;
    pyrt_governor governor;
    double busy_seconds;
    atomic_bool told_to_finish, in_callback;
    _Atomic uint64_t calls;
    /* Only the audio thread writes these. */
    _Atomic uint64_t samples, xruns, unrecorded, shed, peak_block;
    _Atomic int atom_limit;
    _Atomic float load, mean_load, peak_load, peak;
};

static bool is_within(pyrt_channel_list list, int width) {
    for (int k = 0; k < list.count; k++)
        if (list.channels[k] < 0 || list.channels[k] >= width)
            return false;
    return list.count >= 0;
}

/* A copy of the list, or the first `default_count` channels if it is empty. */
static pyrt_channel_map map_of(pyrt_arena *arena, pyrt_channel_list list, int width, int default_count) {
    if (!list.count)
        return (pyrt_channel_map){(size_t)width, (size_t)default_count, NULL};
    int *channels = PYRT_TAKE(arena, int, list.count);
    if (channels)
        memcpy(channels, list.channels, (size_t)list.count * sizeof *channels);
    return (pyrt_channel_map){(size_t)width, (size_t)list.count, channels};
}

static source looped(const float *loop, size_t length, int channels) {
    return (source){.map = pyrt_all_channels((size_t)channels), .loop = loop, .length = length};
}

static void choose_channels(pyrt_stream *self, pyrt_arena *arena, int device_inputs) {
    const pyrt_stream_config *config = &self->config;
    self->device_inputs = (size_t)device_inputs;
    self->outputs = map_of(arena, config->outputs, config->output_channels, config->output_channels);
    if (config->loop)
        self->input = looped(config->loop, config->loop_length, config->input_channels);
    else
        self->input.map = map_of(arena, config->inputs, device_inputs, config->input_channels);
    if (config->sidechain_loop)
        self->sidechain =
            looped(config->sidechain_loop, config->sidechain_loop_length, config->sidechain_loop_channels);
    else
        self->sidechain.map = map_of(arena, config->sidechain, device_inputs, 0);
    const size_t keys = self->sidechain.map.count;
    if (keys) {
        self->key_channels = keys == self->channels ? keys : 1;
        self->key = PYRT_TAKE(arena, float, CHUNK_SAMPLES * self->key_channels);
    }
}

pyrt_stream *pyrt_stream_create(pyrt_engine *engine, const pyrt_stream_config *config, pyrt_error *error) {
    const pyrt_config *settings = pyrt_engine_config(engine);
    int channels = settings->channels;
    if (config->input_channels != channels && config->input_channels != 1)
        return pyrt_fail(error, "the input has %d channels, but the engine has %d", config->input_channels,
                         channels);
    if (config->output_channels < 1 ||
        (config->output_channels != channels && channels != 1 && !config->outputs.count))
        return pyrt_fail(error, "the output has %d channels, but the engine has %d", config->output_channels,
                         channels);
    if (config->loop && !config->loop_length)
        return pyrt_fail(error, "the input is empty, so there is nothing to loop");
    if (config->sidechain_loop && (!config->sidechain_loop_length || config->sidechain_loop_channels < 1))
        return pyrt_fail(error, "the sidechain is empty, so there is nothing to loop");
    const int device_inputs =
        config->device_input_channels ? config->device_input_channels : config->input_channels;
    const int min_inputs = config->loop || config->inputs.count ? 1 : config->input_channels;
    if (device_inputs < min_inputs || !is_within(config->inputs, device_inputs) ||
        !is_within(config->sidechain, device_inputs) || !is_within(config->outputs, config->output_channels))
        return pyrt_fail(error, "a channel is not among the device's %d inputs and %d outputs", device_inputs,
                         config->output_channels);

    pyrt_arena arena = {0};
    pyrt_stream *self = PYRT_TAKE(&arena, pyrt_stream, 1);
    if (!self)
        return pyrt_fail_memory(error);
    self->engine = engine;
    self->config = *config;
    self->governor = pyrt_governor_new();
    self->channels = (size_t)channels;
    self->sample_rate = settings->sample_rate;
    self->scratch = PYRT_TAKE(&arena, float, CHUNK_SAMPLES *channels);
    choose_channels(self, &arena, device_inputs);
    if (config->record_room)
        pyrt_ring_init(&self->recording, &arena, config->record_room * self->channels, sizeof(float));
    if (config->listen_room)
        pyrt_ring_init(&self->listening, &arena, config->listen_room * self->channels, sizeof(float));
    self->arena = arena;
    if (arena.failed) {
        pyrt_stream_destroy(self);
        return pyrt_fail_memory(error);
    }
    return self;
}

void pyrt_stream_destroy(pyrt_stream *self) {
    if (self)
        pyrt_arena_free(&self->arena);
}

static size_t min_count(size_t a, uint64_t b) { return a < b ? a : (size_t)b; }

/* Fill `out` with the n samples from `start` in this block. */
static void gather(source *self, const float *input, size_t start, float *out, size_t channels, size_t n) {
    PYRT_ASSERT(n <= CHUNK_SAMPLES);
    const pyrt_channel_map to = pyrt_all_channels(channels);
    if (self->loop) {
        for (size_t done = 0, count; done < n; done += count) {
            count = min_count(n - done, self->length - self->position);
            pyrt_route(self->loop + self->position * self->map.width, self->map, out + done * channels, to,
                       count);
            self->position = (self->position + count) % self->length;
        }
    } else if (input) {
        pyrt_route(input + start * self->map.width, self->map, out, to, n);
    } else {
        memset(out, 0, n * channels * sizeof *out);
    }
}

/* Meter and record the n samples in the scratch buffer. */
static void meter_and_record(pyrt_stream *self, size_t n) {
    float peak = self->peak;
    for (size_t i = 0; i < n * self->channels; i++)
        peak = pyrt_maxf(fabsf(self->scratch[i]), peak);
    self->peak = peak;
    if (self->config.record_room && !pyrt_ring_write(&self->recording, self->scratch, n * self->channels))
        self->unrecorded += n;
    if (self->config.listen_room)
        pyrt_ring_write(&self->listening, self->scratch, n * self->channels);
}

/* Trace the n samples in the scratch buffer, which lie from `start` in a block that began at `began`. */
static void trace(pyrt_stream *self, const float *input, size_t start, size_t n, double began) {
    const pyrt_stream_trace *to = self->config.trace;
    size_t at = (size_t)self->samples + start;
    size_t width = self->device_inputs;
    for (size_t i = 0; i < n; i++) {
        to->played[at + i] = self->scratch[i * self->channels];
        to->made_at[at + i] = began + (double)(start + i) / self->sample_rate;
    }
    if (input)
        memcpy(to->heard + at * width, input + start * width, n * width * sizeof *input);
    else
        memset(to->heard + at * width, 0, n * width * sizeof *input);
}

/* Count a block of which `played` samples were processed: all of them, unless the stream ends in it. */
static void update_statistics(pyrt_stream *self, size_t block, size_t played, double busy_seconds,
                              pyrt_work work) {
    double period = (double)block / self->sample_rate;
    if (self->atom_limit)
        self->shed += played;
    if (self->config.shed)
        pyrt_governor_observe(&self->governor, period, busy_seconds, work,
                              (int)pyrt_engine_get(self->engine, PYRT_ATOMS));
    self->atom_limit = self->governor.atom_limit == PYRT_NO_ATOM_LIMIT ? 0 : self->governor.atom_limit;
    float load = (float)(busy_seconds / period);
    float weight = (float)(period / (period + LOAD_SMOOTHING_SECONDS));
    self->busy_seconds += busy_seconds;
    self->load = pyrt_follow(self->load, load, weight);
    if (load >= self->peak_load) {
        self->peak_block = block;
        self->peak_load = load;
    }
    self->mean_load = (float)(self->busy_seconds * self->sample_rate / (double)(self->samples + played));
    self->samples += played; /* last, so that whoever sees the stream finished sees all of the above */
}

int pyrt_stream_callback(const void *input, void *output, unsigned long n, const void *time_info,
                         unsigned long status, void *stream) {
    (void)time_info;
    pyrt_stream *self = stream;
    double began = pyrt_clock_seconds();
    float *out = output;
    pyrt_work work = {0};
    size_t width = (size_t)self->config.output_channels;
    self->in_callback = true; /* before the next line: pyrt_stream_finish() does the two in reverse */
    size_t playing = self->told_to_finish ? 0 : min_count(n, self->config.length - self->samples);
    for (size_t done = 0, count; done < playing; done += count) {
        count = min_count(playing - done, CHUNK_SAMPLES);
        gather(&self->input, input, done, self->scratch, self->channels, count);
        pyrt_block block = {.length = count,
                            .input = pyrt_interleaved_input(self->scratch, (int)self->channels),
                            .output = pyrt_interleaved_output(self->scratch, (int)self->channels)};
        if (self->key_channels) {
            gather(&self->sidechain, input, done, self->key, self->key_channels, count);
            block.sidechain = pyrt_interleaved_input(self->key, (int)self->key_channels);
        }
        pyrt_engine_run_within(self->engine, &block, self->governor.atom_limit, &work);
        meter_and_record(self, count);
        if (self->config.trace)
            trace(self, input, done, count, began);
        if (out && self->outputs.channels)
            memset(out + done * width, 0, count * width * sizeof *out);
        if (out)
            pyrt_route(self->scratch, pyrt_all_channels(self->channels), out + done * width, self->outputs,
                       count);
    }
    if (out)
        memset(out + playing * width, 0, (n - playing) * width * sizeof *out);
    if (playing) {
        self->xruns += (status & PA_XRUN) != 0;
        update_statistics(self, n, playing, pyrt_clock_seconds() - began, work);
    }
    self->calls++;
    self->in_callback = false;
    return PA_CONTINUE; /* even when finished, so that a stream which stops has lost its device */
}

uintptr_t pyrt_stream_callback_address(void) { return (uintptr_t)pyrt_stream_callback; }

pyrt_stream_stats pyrt_stream_statistics(const pyrt_stream *self) {
    return (pyrt_stream_stats){.samples = self->samples,
                               .xruns = self->xruns,
                               .unrecorded = self->unrecorded,
                               .shed = self->shed,
                               .atom_limit = self->atom_limit,
                               .load = self->load,
                               .mean_load = self->mean_load,
                               .peak_load = self->peak_load,
                               .peak_block = self->peak_block,
                               .peak = self->peak};
}

size_t pyrt_stream_read(pyrt_stream *self, float *out, size_t n) {
    if (!self->config.record_room)
        return 0;
    return pyrt_ring_read(&self->recording, out, n * self->channels) / self->channels;
}

size_t pyrt_stream_listen(pyrt_stream *self, float *out, size_t n) {
    if (!self->config.listen_room)
        return 0;
    return pyrt_ring_read(&self->listening, out, n * self->channels) / self->channels;
}

void pyrt_stream_finish(pyrt_stream *self) {
    self->told_to_finish = true;
    while (self->in_callback)
        pyrt_clock_sleep(1e-4);
}

uint64_t pyrt_stream_calls(const pyrt_stream *self) { return self->calls; }

int pyrt_stream_finished(const pyrt_stream *self) {
    return self->told_to_finish || self->samples == self->config.length;
}

double pyrt_stream_sample_rate(const pyrt_stream *self) { return self->sample_rate; }

double pyrt_stream_clock(void) { return pyrt_clock_seconds(); }
