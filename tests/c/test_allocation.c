/* The audio thread's calls never reach the allocator, and constructors survive its failure. */
#include "stream/stream.h"
#include "support.h"
#include <errno.h>
#include <stdio.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZER_ALLOCATES
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZER_ALLOCATES
#endif

/* Both ways of watching see the whole process, so also what the C library takes on the core's behalf. */
static volatile long allocations, frees;

#if defined(SANITIZER_ALLOCATES)
int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void *, size_t),
                                              void (*)(const volatile void *));

static void on_allocation(const volatile void *memory, size_t size) {
    (void)memory;
    (void)size;
    allocations++;
}
static void on_free(const volatile void *memory) { frees += memory != NULL; }
static bool watch_allocator(void) {
    return __sanitizer_install_malloc_and_free_hooks(on_allocation, on_free);
}

#elif defined(__GLIBC__)
#define CAN_REFUSE
#define REPLACEMENT __attribute__((visibility("default")))
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t), __libc_free(void *);

static volatile long requests, refused_request = -1;

static bool granted(void) {
    if (requests++ == refused_request)
        return false;
    allocations++;
    return true;
}
REPLACEMENT void *malloc(size_t size) { return granted() ? __libc_malloc(size) : NULL; }
REPLACEMENT void *calloc(size_t count, size_t size) { return granted() ? __libc_calloc(count, size) : NULL; }
REPLACEMENT void *realloc(void *memory, size_t size) {
    return granted() ? __libc_realloc(memory, size) : NULL;
}
REPLACEMENT void *aligned_alloc(size_t alignment, size_t size) {
    return granted() ? __libc_memalign(alignment, size) : NULL;
}
REPLACEMENT int posix_memalign(void **memory, size_t alignment, size_t size) {
    return (*memory = aligned_alloc(alignment, size)) ? 0 : ENOMEM;
}
REPLACEMENT void free(void *memory) {
    frees += memory != NULL;
    __libc_free(memory);
}
static bool watch_allocator(void) { return true; }

#else
static bool watch_allocator(void) { return false; }
#endif

enum { N = 6000, CHANNELS = 2, FRAME = 1000, ATOMS = 8, LEVELS = 5 };
static const pyrt_config ENGINE = {.sample_rate = 48000, .channels = CHANNELS};
static const pyrt_analysis_config ANALYSIS = {48000, CHANNELS, FRAME, ATOMS, NULL, -90};

static long allocator_calls(void) { return allocations + frees; }

static void the_watch_sees_the_core_and_the_c_library_allocate(void) {
    long before = allocations;
    pyrt_engine *engine = make_engine(ENGINE);
    CHECK(allocations > before);
    before = frees;
    pyrt_engine_destroy(engine);
    CHECK(frees > before);
    before = allocations;
    FILE *file = fopen("/dev/null", "r");
    CHECK(allocations > before);
    if (file)
        fclose(file);
}

static void the_engine_runs_without_the_allocator(void) {
    pyrt_engine *engine = make_engine(ENGINE);
    float *in = music(48000, CHANNELS, N), *out = floats(3 * CHANNELS * N);
    spoil(in, out, N / 10);
    long before = allocator_calls();
    pyrt_engine_process(engine, in, out, N);
    for (int param = 0; param < PYRT_PARAM_COUNT; param++) {
        for (int end = 0; end < 2; end++) {
            pyrt_engine_set(engine, param, pyrt_param_from_norm(param, end));
            pyrt_engine_process(engine, in + CHANNELS * next_block(N / 2), out, N / 4);
            pyrt_engine_get(engine, param);
            pyrt_engine_meters(engine);
        }
    }
    pyrt_engine_reset(engine);
    pyrt_engine_process_planar(engine, (const float *[]){in, in + N}, (float *[]){out, out + N}, N);
    pyrt_engine_split(engine, in, out, out + CHANNELS * N, out + 2 * CHANNELS * N, N);
    CHECK(allocator_calls() == before);
    pyrt_engine_destroy(engine);
}

static void the_pitch_moves_without_the_allocator(void) {
    const double pitches[] = {5, -12, 0, 0, 12}; /* twice zero, for the shift to come to rest */
    pyrt_engine *engine = make_engine(ENGINE);
    float *in = music(48000, CHANNELS, N), *out = floats(CHANNELS * N);
    size_t delay = CHANNELS * pyrt_engine_latency(engine);
    long before = allocator_calls();
    for (int i = 0; i < COUNT(pitches); i++) {
        pyrt_engine_set(engine, PYRT_PITCH, pitches[i]);
        pyrt_engine_process(engine, in, out, N);
    }
    CHECK(allocator_calls() == before);
    CHECK(error_db(out + delay, in, CHANNELS * N - delay) > -20); /* something did move */
    pyrt_engine_destroy(engine);
}

static void the_sidechain_acts_without_the_allocator(void) {
    pyrt_engine *engine = make_engine(ENGINE);
    float *in = music(48000, CHANNELS, N), *key = copy_of(in, CHANNELS * N), *out = floats(CHANNELS * N);
    spoil(key, out, N / 10);
    size_t delay = CHANNELS * pyrt_engine_latency(engine);
    long before = allocator_calls();
    pyrt_engine_set(engine, PYRT_DUCK_DB, 12);
    pyrt_engine_set(engine, PYRT_ALIGN, 1);
    pyrt_engine_set(engine, PYRT_TUNE, pyrt_param_describe(PYRT_TUNE)->maximum);
    pyrt_engine_process_keyed(engine, in, NULL, 1, out, N);
    pyrt_engine_process_keyed(engine, in, key, 1, out, N);
    pyrt_engine_process_keyed(engine, in, key, CHANNELS, out, N);
    CHECK(allocator_calls() == before);
    CHECK(error_db(out + delay, in, CHANNELS * N - delay) > -20); /* something did duck */
    pyrt_engine_destroy(engine);
}

static void views_are_made_and_taken_without_the_allocator(void) {
    pyrt_engine *engine = make_engine(ENGINE);
    float *in = music(48000, CHANNELS, N), *out = floats(CHANNELS * N);
    pyrt_view views[2];
    long before = allocator_calls();
    CHECK(pyrt_engine_look(engine, views, COUNT(views)) == 0);
    for (int i = 0; i < 6; i++) /* more than the ring keeps */
        pyrt_engine_process_keyed(engine, in, in, CHANNELS, out, N);
    CHECK(pyrt_engine_look(engine, views, COUNT(views)) == COUNT(views));
    CHECK(allocator_calls() == before);
    pyrt_engine_destroy(engine);
}

static const pyrt_hit HIT = {.length = N, .level = 1, .note = {50, 1}};

static void hits_are_found_and_foretold_without_the_allocator(void) {
    pyrt_engine *engine = make_engine(ENGINE);
    pyrt_note_finder *finder = pyrt_note_finder_create(48000, CHANNELS, NULL);
    float *in = partials(48000, CHANNELS, N), *out = floats(CHANNELS * N);
    pyrt_hit hits[8];
    long before = allocator_calls();
    size_t count = pyrt_note_finder_process(finder, in, N, hits, COUNT(hits));
    count += pyrt_note_finder_process(finder, out, N, hits, COUNT(hits));
    pyrt_note_finder_recent(finder, 2 * N);
    pyrt_engine_set(engine, PYRT_TUNE, 6);
    for (int i = 0; i < 1000; i++) /* more than can wait */
        pyrt_engine_foretell(engine, &HIT);
    pyrt_engine_process(engine, in, out, N);
    CHECK(count > 0 && allocator_calls() == before);
    CHECK_BELOW(fabsf(pyrt_engine_note(engine).hertz - HIT.note.hertz), 0.01);
    pyrt_note_finder_destroy(finder);
    pyrt_engine_destroy(engine);
}

static void the_stretcher_shapes_without_the_allocator(void) {
    double params[PYRT_PARAM_COUNT];
    for (int param = 0; param < PYRT_PARAM_COUNT; param++)
        params[param] = param < PYRT_ATTACK_DB ? NAN : pyrt_param_from_norm(param, 0.2);
    pyrt_stretcher *stretcher = pyrt_stretcher_create_with(&ENGINE, 1.5, params, PYRT_PARAM_COUNT, NULL);
    float *in = music(48000, CHANNELS, N), *out = floats(CHANNELS * pyrt_stretcher_room(stretcher, N));
    long before = allocator_calls();
    pyrt_stretcher_foretell(stretcher, &HIT);
    size_t count = pyrt_stretcher_process(stretcher, in, N, out);
    count += pyrt_stretcher_finish(stretcher, out);
    CHECK(count == N * 3 / 2 && allocator_calls() == before);
    pyrt_stretcher_destroy(stretcher);
}

/* The recording is not read until the end, so its ring overflows too. */
static void the_streams_callback_runs_without_the_allocator(void) {
    enum { ROOM = N / 4 };
    float *in = music(48000, CHANNELS, N), *out = floats(CHANNELS * N);
    for (int looping = 0; looping < 2; looping++) {
        pyrt_engine *engine = make_engine(ENGINE);
        static float played[N - 100], heard[(N - 100) * CHANNELS];
        static double made_at[N - 100];
        const pyrt_stream_trace trace = {played, heard, made_at};
        pyrt_stream_config config = {.input_channels = CHANNELS,
                                     .output_channels = CHANNELS,
                                     .loop = looping ? in : NULL,
                                     .loop_length = N / 3,
                                     .length = N - 100,
                                     .record_room = ROOM,
                                     .listen_room = ROOM,
                                     .shed = true,
                                     .trace = &trace};
        pyrt_stream *stream = pyrt_stream_create(engine, &config, NULL);
        long before = allocator_calls();
        for (size_t done = 0, n; done < N; done += n) {
            n = next_block(N - done);
            pyrt_engine_set(engine, PYRT_PITCH, 12 - 24.0 * done / N);
            pyrt_stream_callback(in + CHANNELS * done, out + CHANNELS * done, n, NULL, 0, stream);
        }
        pyrt_stream_stats stats = pyrt_stream_statistics(stream);
        CHECK(pyrt_stream_finished(stream) && stats.peak > 0 && stats.unrecorded > 0);
        CHECK(pyrt_stream_read(stream, out, N) > 0);
        CHECK(allocator_calls() == before);
        pyrt_stream_destroy(stream);
        pyrt_engine_destroy(engine);
    }
}

static void analysis_and_synthesis_run_without_the_allocator(void) {
    pyrt_analyzer *analyzer = make_analyzer(ANALYSIS);
    pyrt_atom atoms[N / FRAME * ATOMS * CHANNELS];
    float *x = music(48000, CHANNELS, N);
    long before = allocator_calls();
    size_t count = pyrt_analyzer_fit(analyzer, x, N - 100, atoms);
    pyrt_synthesize(atoms, count, 48000, CHANNELS, x, N);
    CHECK(count > 0 && allocator_calls() == before);
    pyrt_analyzer_destroy(analyzer);
}

static void the_wavelet_transform_runs_without_the_allocator(void) {
    pyrt_uwt *uwt = pyrt_uwt_create("db4", LEVELS, NULL);
    float *x = noise(N), *bands = floats((LEVELS + 1) * N);
    long before = allocator_calls();
    pyrt_uwt_forward(uwt, x, bands, N, N);
    pyrt_uwt_inverse(uwt, bands, N, x, N);
    pyrt_uwt_reset(uwt);
    CHECK(allocator_calls() == before);
    pyrt_uwt_destroy(uwt);
}

#if defined(CAN_REFUSE)
enum { KINDS = 5 };

static bool create_and_destroy(int kind, pyrt_error *error) {
    pyrt_config live = ENGINE;
    pyrt_analysis_config offline = ANALYSIS;
    live.method = offline.method = current_method();
    pyrt_engine *engine = kind == 0 ? pyrt_engine_create(&live, error) : NULL;
    pyrt_analyzer *analyzer = kind == 1 ? pyrt_analyzer_create(&offline, error) : NULL;
    pyrt_uwt *uwt = kind == 2 ? pyrt_uwt_create("db4", LEVELS, error) : NULL;
    pyrt_note_finder *finder = kind == 3 ? pyrt_note_finder_create(48000, CHANNELS, error) : NULL;
    pyrt_stretcher *stretcher = kind == 4 ? pyrt_stretcher_create_with(&live, 2, NULL, 0, error) : NULL;
    bool made = engine || analyzer || uwt || finder || stretcher;
    pyrt_note_finder_destroy(finder);
    pyrt_stretcher_destroy(stretcher);
    pyrt_engine_destroy(engine);
    pyrt_analyzer_destroy(analyzer);
    pyrt_uwt_destroy(uwt);
    return made;
}

static void any_refused_allocation_is_reported_and_leaks_nothing(void) {
    for (int kind = 0; kind < KINDS; kind++) {
        long first = requests;
        CHECK(create_and_destroy(kind, NULL));
        for (long i = 0, needed = requests - first; i < needed; i++) {
            name_case("kind %d, request %ld", kind, i);
            pyrt_error error = {0};
            long held = allocations - frees;
            refused_request = requests + i;
            bool made = create_and_destroy(kind, &error);
            refused_request = -1;
            CHECK(allocations - frees == held);
            CHECK(!made && error.out_of_memory);
        }
    }
}
#endif

int main(void) {
    if (!watch_allocator()) {
        puts("needs glibc or AddressSanitizer");
        return EXIT_SKIPPED;
    }
    RUN(the_watch_sees_the_core_and_the_c_library_allocate);
    FOR_EACH_METHOD(RUN_ON_EACH_SET(the_engine_runs_without_the_allocator));
    RUN_ON_EACH_SET(the_pitch_moves_without_the_allocator);
    RUN(the_sidechain_acts_without_the_allocator);
    RUN(views_are_made_and_taken_without_the_allocator);
    RUN(hits_are_found_and_foretold_without_the_allocator);
    RUN(the_stretcher_shapes_without_the_allocator);
    RUN(the_streams_callback_runs_without_the_allocator);
    FOR_EACH_METHOD(RUN_ON_EACH_SET(analysis_and_synthesis_run_without_the_allocator));
    RUN_ON_EACH_SET(the_wavelet_transform_runs_without_the_allocator);
#if defined(CAN_REFUSE)
    FOR_EACH_METHOD(RUN(any_refused_allocation_is_reported_and_leaks_nothing));
#endif
    return exit_status();
}
