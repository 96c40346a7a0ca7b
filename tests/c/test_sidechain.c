/* The engine with a sidechain, through pyrt.h alone. */
#include "support.h"
#include <float.h>

/* An engine with every keyed stage on, a bass for it, a key a little lower, and the result of one call. */
typedef struct {
    pyrt_engine *engine;
    int channels;
    size_t n, count; /* samples of each channel, and of all */
    float *in, *key, *out;
} rig;

static float *sine(pyrt_config config, size_t n, double hz, double phase) {
    float *x = floats(n * config.channels);
    for (size_t k = 0; k < n * config.channels; k++) {
        const size_t i = k / config.channels;
        x[k] = (float)(0.4 * sin(2 * PYRT_PI * hz * (double)i / config.sample_rate + phase));
    }
    return x;
}

static rig make_rig(pyrt_config config) {
    name_case("%g Hz, frame %d, %d levels", config.sample_rate, config.frame, config.levels);
    rig r = {.engine = make_engine(config), .channels = config.channels};
    const size_t latency = pyrt_engine_latency(r.engine);
    r.n = latency + (size_t)(0.12 * config.sample_rate);
    r.count = r.n * r.channels;
    r.in = sine(config, r.n, 55, 0);
    r.key = sine(config, r.n, 54, -2);
    r.out = floats(r.count);
    pyrt_engine_set(r.engine, PYRT_DUCK_DB, 12);
    pyrt_engine_set(r.engine, PYRT_ALIGN, 1);
    pyrt_engine_set(r.engine, PYRT_TUNE, pyrt_param_describe(PYRT_TUNE)->maximum);
    pyrt_engine_process_keyed(r.engine, r.in, r.key, r.channels, r.out, r.n);
    CHECK(all_finite(r.out, r.count));
    CHECK_BELOW(peak(r.out + r.count * 99 / 100, r.count / 100), 0.3); /* it ducks */
    pyrt_engine_reset(r.engine);
    return r;
}

static void check_blocks_over_the_key(pyrt_config config) {
    rig r = make_rig(config);
    for (size_t done = 0, n; done < r.n; done += n) {
        const size_t at = done * r.channels;
        n = next_block(r.n - done);
        pyrt_engine_process_keyed(r.engine, r.in + at, r.key + at, r.channels, r.key + at, n);
    }
    CHECK(same(r.key, r.out, r.count));
    pyrt_engine_destroy(r.engine);
}

static void blocks_written_over_the_key_give_the_same_bits(void) {
    static const double rates[] = {8000, 8999, 11025, 22050.5, 44100, 96000, 192000};
    static const pyrt_config odd[] = {
        {.sample_rate = 44100, .channels = PYRT_MAX_CHANNELS, .frame = 128, .wavelet = "haar", .levels = 1},
        {.sample_rate = 192000, .channels = 1, .frame = 128, .wavelet = "haar", .levels = 1},
        {.sample_rate = 8000, .channels = 2, .frame = 128, .wavelet = "coif17", .levels = 7},
        {.sample_rate = 96000, .channels = 1, .frame = 8192, .wavelet = "db38", .levels = 6},
    };
    for (int i = 0; i < COUNT(rates); i++)
        for (int frame = 128; frame <= 8192; frame *= 2)
            check_blocks_over_the_key((pyrt_config){.sample_rate = rates[i], .channels = 1, .frame = frame});
    for (int i = 0; i < COUNT(odd); i++)
        check_blocks_over_the_key(odd[i]);
}

static const pyrt_config STEREO = {.sample_rate = 48000, .channels = 2};

static void a_channel_that_is_left_out_does_not_weaken_the_key(void) {
    rig r = make_rig(STEREO);
    const pyrt_block block = {.length = r.n,
                              .input = {{r.in, r.in + 1}, 2},
                              .output = {{r.in, r.in + 1}, 2},
                              .sidechain = {{NULL, r.key + 1}, 2}};
    pyrt_engine_run(r.engine, &block);
    CHECK(same(r.in, r.out, r.count));
    pyrt_engine_destroy(r.engine);
}

static void a_key_that_is_not_finite_counts_as_silence(void) {
    rig r = make_rig(STEREO);
    float *bad = copy_of(r.key, r.count);
    spoil(bad, r.key, r.count);
    pyrt_engine_process_keyed(r.engine, r.in, r.key, 2, r.out, r.n);
    pyrt_engine_reset(r.engine);
    pyrt_engine_process_keyed(r.engine, r.in, bad, 2, r.in, r.n);
    CHECK(same(r.in, r.out, r.count));
    pyrt_engine_destroy(r.engine);
}

static void a_huge_key_is_never_heard(void) {
    rig r = make_rig(STEREO);
    for (size_t k = 0; k < r.count; k++)
        r.key[k] = copysignf(FLT_MAX, r.key[k]);
    pyrt_engine_process_keyed(r.engine, r.in, r.key, 2, r.out, r.n);
    CHECK(all_finite(r.out, r.count));
    CHECK_BELOW(peak(r.out, r.count), 0.5);
    pyrt_engine_destroy(r.engine);
}

int main(void) {
    RUN(blocks_written_over_the_key_give_the_same_bits);
    RUN_ON_EACH_SET(a_channel_that_is_left_out_does_not_weaken_the_key);
    RUN_ON_EACH_SET(a_key_that_is_not_finite_counts_as_silence);
    RUN_ON_EACH_SET(a_huge_key_is_never_heard);
    return exit_status();
}
