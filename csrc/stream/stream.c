#include "stream/stream.h"
#include "engine/block.h"
#include "stream/clock.h"
#include "stream/governor.h"
#include "stream/portaudio_abi.h"
#include "stream/ring.h"
#include <math.h>
#include <string.h>

/* A longer block goes through in pieces of this many samples, which keeps the scratch buffer in cache. */
enum { PIECE = 512 };
/* Long enough to average over many analysis frames, short enough to follow a fader. */
static const double LOAD_SMOOTHING_SECONDS = 0.5;

struct pyrt_stream {
    pyrt_arena arena;
    pyrt_engine *engine;
    pyrt_stream_config config;
    size_t channels;
    double sample_rate;
    float *scratch;
    pyrt_ring recording, listening;
    pyrt_governor governor;
    size_t loop_position;
    double busy_seconds;
    atomic_bool told_to_finish, in_callback;
    /* Only the audio thread writes these. */
    _Atomic uint64_t samples, xruns, unrecorded, shed;
    _Atomic int atom_limit;
    _Atomic float load, mean_load, peak_load, peak;
};

pyrt_stream *pyrt_stream_create(pyrt_engine *engine, const pyrt_stream_config *config, pyrt_error *error) {
    const pyrt_config *settings = pyrt_engine_config(engine);
    int channels = settings->channels;
    if (config->input_channels != channels && config->input_channels != 1)
        return pyrt_fail(error, "the input has %d channels, but the engine has %d", config->input_channels,
                         channels);
    if (config->output_channels < 1 || (config->output_channels != channels && channels != 1))
        return pyrt_fail(error, "the output has %d channels, but the engine has %d", config->output_channels,
                         channels);
    if (config->loop && !config->loop_length)
        return pyrt_fail(error, "the input is empty, so there is nothing to loop");

    pyrt_arena arena = {0};
    pyrt_stream *self = PYRT_TAKE(&arena, pyrt_stream, 1);
    if (!self)
        return pyrt_fail_memory(error);
    self->engine = engine;
    self->config = *config;
    self->governor = pyrt_governor_new();
    self->channels = (size_t)channels;
    self->sample_rate = settings->sample_rate;
    self->scratch = PYRT_TAKE(&arena, float, PIECE *channels);
    if (config->record_room)
        pyrt_ring_init(&self->recording, &arena, config->record_room * self->channels);
    if (config->listen_room)
        pyrt_ring_init(&self->listening, &arena, config->listen_room * self->channels);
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

static size_t fewer(size_t a, uint64_t b) { return a < b ? a : (size_t)b; }

/* Equal channel counts are copied, and one channel goes to all. */
static void spread(const float *in, size_t in_channels, float *out, size_t out_channels, size_t n) {
    PYRT_ASSERT(in_channels == out_channels || in_channels == 1);
    if (in_channels == out_channels) {
        memcpy(out, in, n * in_channels * sizeof *in);
        return;
    }
    for (size_t i = 0; i < n; i++)
        for (size_t c = 0; c < out_channels; c++)
            out[i * out_channels + c] = in[i];
}

/* Fill the scratch buffer with the n samples from `start` in this block. */
static void gather(pyrt_stream *self, const float *input, size_t start, size_t n) {
    PYRT_ASSERT(n <= PIECE);
    const pyrt_stream_config *config = &self->config;
    size_t width = (size_t)config->input_channels;
    if (config->loop) {
        for (size_t done = 0, count; done < n; done += count) {
            count = fewer(n - done, config->loop_length - self->loop_position);
            spread(config->loop + self->loop_position * width, width, self->scratch + done * self->channels,
                   self->channels, count);
            self->loop_position = (self->loop_position + count) % config->loop_length;
        }
    } else if (input) {
        spread(input + start * width, width, self->scratch, self->channels, n);
    } else {
        memset(self->scratch, 0, n * self->channels * sizeof(float));
    }
}

/* Meter and record the n samples in the scratch buffer. */
static void observe(pyrt_stream *self, size_t n) {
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
    size_t width = (size_t)self->config.input_channels;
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
static void account(pyrt_stream *self, size_t block, size_t played, double busy_seconds, pyrt_work work) {
    double period = (double)block / self->sample_rate;
    if (self->atom_limit)
        self->shed += played;
    if (self->config.shed)
        pyrt_governor_observe(&self->governor, period, busy_seconds, work,
                              (int)pyrt_engine_get(self->engine, PYRT_ATOMS));
    self->atom_limit = self->governor.ceiling == PYRT_NO_CEILING ? 0 : self->governor.ceiling;
    float load = (float)(busy_seconds / period);
    float weight = (float)(period / (period + LOAD_SMOOTHING_SECONDS));
    self->busy_seconds += busy_seconds;
    self->load = self->load + weight * (load - self->load);
    self->peak_load = pyrt_maxf(load, self->peak_load);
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
    size_t playing = self->told_to_finish ? 0 : fewer(n, self->config.length - self->samples);
    for (size_t done = 0, count; done < playing; done += count) {
        count = fewer(playing - done, PIECE);
        gather(self, input, done, count);
        const pyrt_block block = {.length = count,
                                  .input = pyrt_interleaved_input(self->scratch, (int)self->channels),
                                  .output = pyrt_interleaved_output(self->scratch, (int)self->channels)};
        pyrt_engine_run_within(self->engine, &block, self->governor.ceiling, &work);
        observe(self, count);
        if (self->config.trace)
            trace(self, input, done, count, began);
        if (out)
            spread(self->scratch, self->channels, out + done * width, width, count);
    }
    if (out)
        memset(out + playing * width, 0, (n - playing) * width * sizeof *out);
    if (playing) {
        self->xruns += (status & PA_XRUN) != 0;
        account(self, n, playing, pyrt_clock_seconds() - began, work);
    }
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

int pyrt_stream_finished(const pyrt_stream *self) {
    return self->told_to_finish || self->samples == self->config.length;
}

double pyrt_stream_sample_rate(const pyrt_stream *self) { return self->sample_rate; }

double pyrt_stream_clock(void) { return pyrt_clock_seconds(); }
