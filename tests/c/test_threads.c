/* The calls that pyrt.h and stream.h allow from any thread, while the audio thread runs. ThreadSanitizer
   judges the races, and the checks here judge the values. */
#include "stream/stream.h"
#include "support.h"
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum { CHANNELS = 2, N = 24000, BLOCK = 100, ROOM = 777 };
static const pyrt_config SETTINGS = {.sample_rate = 48000, .channels = CHANNELS};

/* Relaxed, so that the test's own pacing orders nothing and hides no race. */
#define LOAD(x) atomic_load_explicit(&(x), memory_order_relaxed)
#define BUMP(x) atomic_fetch_add_explicit(&(x), 1, memory_order_relaxed)

typedef struct {
    pyrt_engine *engine;
    pyrt_stream *stream;
    size_t (*take)(pyrt_stream *, float *, size_t);
    float *taken;
    atomic_size_t progress, stop;
    bool wrong;
    pthread_t thread;
} worker;

static void start(worker *self, void *(*work)(void *)) {
    if (!CHECK(!pthread_create(&self->thread, NULL, work, self)))
        exit(EXIT_FAILURE);
}

static void finish(worker *self) {
    BUMP(self->stop);
    pthread_join(self->thread, NULL);
    CHECK(!self->wrong);
}

static void wait_for(worker *self, size_t progress) {
    while (LOAD(self->progress) < progress)
        sched_yield();
}

static void *move_faders(void *argument) {
    worker *self = argument;
    for (unsigned pass = 0; !LOAD(self->stop); pass++, BUMP(self->progress), sched_yield()) {
        for (int param = 0; param < PYRT_PARAM_COUNT; param++) {
            pyrt_engine_set(self->engine, param, pyrt_param_from_norm(param, (pass + param) % 17 / 16.0));
            const double value = pyrt_engine_get(self->engine, param);
            self->wrong |= value != pyrt_param_clamp(param, value);
        }
        const pyrt_meters meters = pyrt_engine_meters(self->engine);
        self->wrong |= !(meters.tone >= 0 && meters.transient >= 0 && meters.noise >= 0);
        self->wrong |= pyrt_engine_latency(self->engine) <= pyrt_engine_config(self->engine)->frame;
    }
    return NULL;
}

static void faders_move_and_meters_read_during_processing_and_resets(void) {
    pyrt_engine *engine = make_engine(SETTINGS);
    float *x = music(SETTINGS.sample_rate, CHANNELS, N);
    worker hands[] = {{.engine = engine}, {.engine = engine}};
    for (int i = 0; i < COUNT(hands); i++)
        start(hands + i, move_faders);
    for (size_t done = 0; done < N; done += BLOCK) {
        for (int i = 0; i < COUNT(hands); i++)
            wait_for(hands + i, done / BLOCK);
        if (done == N / 2)
            pyrt_engine_reset(engine);
        pyrt_engine_process(engine, x + done * CHANNELS, x + done * CHANNELS, BLOCK);
    }
    for (int i = 0; i < COUNT(hands); i++)
        finish(hands + i);
    CHECK(all_finite(x, N * CHANNELS) && peak(x, N * CHANNELS) > 0);
    pyrt_engine_destroy(engine);
}

static void *drain(void *argument) {
    worker *self = argument;
    for (size_t done = 0; done < N; sched_yield()) {
        done += self->take(self->stream, self->taken + done * CHANNELS, N - done < 61 ? N - done : 61);
        atomic_store_explicit(&self->progress, done, memory_order_relaxed);
        self->wrong |=
            pyrt_stream_finished(self->stream) && pyrt_stream_statistics(self->stream).samples != N;
    }
    return NULL;
}

static void both_rings_hand_every_sample_to_another_thread(void) {
    pyrt_engine *engine = make_engine(SETTINGS);
    float *in = music(SETTINGS.sample_rate, CHANNELS, N);
    float *out = floats(N * CHANNELS);
    const pyrt_stream_config config = {.input_channels = CHANNELS,
                                       .output_channels = CHANNELS,
                                       .length = N,
                                       .record_room = ROOM,
                                       .listen_room = ROOM,
                                       .shed = true};
    pyrt_stream *stream = pyrt_stream_create(engine, &config, NULL);
    worker hand = {.engine = engine};
    worker readers[] = {{.stream = stream, .take = pyrt_stream_read, .taken = floats(N * CHANNELS)},
                        {.stream = stream, .take = pyrt_stream_listen, .taken = floats(N * CHANNELS)}};
    start(&hand, move_faders);
    for (int i = 0; i < COUNT(readers); i++)
        start(readers + i, drain);
    for (size_t done = 0; done < N; done += BLOCK) {
        for (int i = 0; done > ROOM / 2 && i < COUNT(readers); i++)
            wait_for(readers + i, done - ROOM / 2);
        pyrt_stream_callback(in + done * CHANNELS, out + done * CHANNELS, BLOCK, NULL, 0, stream);
    }
    finish(&hand);
    for (int i = 0; i < COUNT(readers); i++) {
        finish(readers + i);
        CHECK(same(readers[i].taken, out, N * CHANNELS));
    }
    pyrt_stream_destroy(stream);
    pyrt_engine_destroy(engine);
}

static void *watch(void *argument) {
    worker *self = argument;
    int64_t next = INT64_MIN;
    for (pyrt_view view; !LOAD(self->stop); BUMP(self->progress), sched_yield()) {
        while (pyrt_engine_look(self->engine, &view, 1)) {
            self->wrong |= next != INT64_MIN && view.time != next;
            next = view.time + PYRT_VIEW_COLUMNS * view.column_length;
            for (int column = 0; column < PYRT_VIEW_COLUMNS; column++)
                *self->taken = fmaxf(*self->taken, view.columns[column][PYRT_TRACE_OUTPUT].high);
        }
    }
    return NULL;
}

static void another_thread_gets_every_view_and_changes_no_sample(void) {
    pyrt_engine *watched = make_engine(SETTINGS), *alone = make_engine(SETTINGS);
    float *in = music(SETTINGS.sample_rate, CHANNELS, N);
    float *out = floats(N * CHANNELS), *expected = floats(N * CHANNELS);
    for (int i = 0; i < 2; i++) {
        pyrt_engine_set(i ? watched : alone, PYRT_PITCH, 3);
        pyrt_engine_set(i ? watched : alone, PYRT_DUCK_DB, 6);
    }
    pyrt_engine_process_keyed(alone, in, in, CHANNELS, expected, N);
    worker eye = {.engine = watched, .taken = floats(1)};
    start(&eye, watch);
    for (size_t at = 0; at < N * CHANNELS; at += BLOCK * CHANNELS) {
        wait_for(&eye, LOAD(eye.progress) + 1);
        pyrt_engine_process_keyed(watched, in + at, in + at, CHANNELS, out + at, BLOCK);
    }
    finish(&eye);
    CHECK(same(out, expected, N * CHANNELS));
    CHECK(*eye.taken > 0.1 && *eye.taken <= peak(out, N * CHANNELS));
    pyrt_engine_destroy(watched);
    pyrt_engine_destroy(alone);
}

static void *render_alone(void *argument) {
    worker *self = argument;
    pyrt_config config = SETTINGS;
    config.method = current_method();
    pyrt_engine *engine = pyrt_engine_create(&config, NULL);
    pyrt_engine_set(engine, PYRT_PITCH, 3);
    pyrt_engine_process(engine, self->taken, self->taken, N / 4);
    pyrt_engine_destroy(engine);
    return NULL;
}

static void engines_in_two_threads_share_nothing(void) {
    float *x = music(SETTINGS.sample_rate, CHANNELS, N / 4);
    worker pair[] = {{.taken = x}, {.taken = copy_of(x, N / 4 * CHANNELS)}};
    for (int i = 0; i < COUNT(pair); i++)
        start(pair + i, render_alone);
    for (int i = 0; i < COUNT(pair); i++)
        finish(pair + i);
    CHECK(same(pair[0].taken, pair[1].taken, N / 4 * CHANNELS));
}

int main(void) {
    FOR_EACH_METHOD(RUN(engines_in_two_threads_share_nothing));
    FOR_EACH_METHOD(RUN(faders_move_and_meters_read_during_processing_and_resets));
    RUN(both_rings_hand_every_sample_to_another_thread);
    RUN(another_thread_gets_every_view_and_changes_no_sample);
    return exit_status();
}
