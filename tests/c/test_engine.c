/* The engine, through pyrt.h alone. */
#include "support.h"
#include <float.h>

/* Both ends of every range, and the defaults. */
static const pyrt_config CONFIGS[] = {
    {.sample_rate = 48000, .channels = 2},
    {.sample_rate = 8000, .channels = 1},
    {.sample_rate = 192000, .channels = 1},
    {.sample_rate = 44100, .channels = PYRT_MAX_CHANNELS, .frame = 128, .wavelet = "haar", .levels = 1},
    {.sample_rate = 192000, .channels = 1, .frame = 128, .wavelet = "haar", .levels = 10},
    {.sample_rate = 22050.5, .channels = 3, .frame = 256, .wavelet = "bior3.5", .levels = 4},
    {.sample_rate = 96000, .channels = 1, .frame = 512, .wavelet = "coif17", .levels = 2},
    {.sample_rate = 8000, .channels = 1, .frame = 8192, .wavelet = "sym4", .levels = 7},
};

/* An engine, and a few frames of music for it. */
typedef struct {
    pyrt_engine *engine;
    int channels;
    size_t n, count; /* samples of each channel, and of all */
    size_t delay;    /* the latency, in samples of all channels */
    float *in, *out;
} rig;

static rig make_rig(int index) {
    name_case("config %d", index);
    rig r = {.engine = make_engine(CONFIGS[index]), .channels = CONFIGS[index].channels};
    size_t latency = pyrt_engine_latency(r.engine);
    r.n = latency + 3 * pyrt_engine_config(r.engine)->frame + 501;
    r.count = r.n * r.channels;
    r.delay = latency * r.channels;
    r.in = music(CONFIGS[index].sample_rate, r.channels, r.n);
    r.out = floats(r.count);
    return r;
}

/* The pitch of the engines that remix. */
static double semitones;

/* Unequal gains, so that the output depends on the split. `out` holds the result of one call. */
static rig make_remixed_rig(int index) {
    rig r = make_rig(index);
    pyrt_engine_set(r.engine, PYRT_TONE_DB, -6);
    pyrt_engine_set(r.engine, PYRT_TRANSIENT_DB, 6);
    pyrt_engine_set(r.engine, PYRT_PITCH, semitones);
    pyrt_engine_process(r.engine, r.in, r.out, r.n);
    pyrt_engine_reset(r.engine);
    return r;
}

static void the_defaults_give_the_input_one_latency_late(void) {
    for (int i = 0; i < COUNT(CONFIGS); i++) {
        rig r = make_rig(i);
        pyrt_engine_process(r.engine, r.in, r.out, r.n);
        CHECK_BELOW(peak(r.out, r.delay), 1e-6);
        CHECK_BELOW(error_db(r.out + r.delay, r.in, r.count - r.delay), -120);
        pyrt_engine_destroy(r.engine);
    }
}

static void the_stems_sum_to_the_input_and_mix_to_the_output(void) {
    for (int i = 0; i < COUNT(CONFIGS); i++) {
        rig r = make_remixed_rig(i);
        float *tone = floats(r.count), *transient = floats(r.count), *rest = floats(r.count);
        float *sum = floats(r.count);
        float *mixed = floats(r.count);
        float up = powf(10, 6.0f / 20);
        for (size_t done = 0, n; done < r.n; done += n) {
            size_t at = done * r.channels;
            n = next_block(r.n - done);
            pyrt_engine_split(r.engine, r.in + at, tone + at, transient + at, rest + at, n);
        }
        for (size_t k = 0; k < r.count; k++) {
            sum[k] = tone[k] + transient[k] + rest[k];
            mixed[k] = tone[k] / up + transient[k] * up + rest[k];
        }
        CHECK_BELOW(error_db(sum + r.delay, r.in, r.count - r.delay), -120);
        CHECK_BELOW(error_db(r.out, mixed, r.count), -110);
        pyrt_engine_destroy(r.engine);
    }
}

static void blocks_in_place_after_a_reset_give_the_same_bits(void) {
    for (int i = 0; i < COUNT(CONFIGS); i++) {
        rig r = make_remixed_rig(i);
        for (size_t done = 0, n; done < r.n; done += n) {
            n = next_block(r.n - done);
            pyrt_engine_process(r.engine, r.in + done * r.channels, r.in + done * r.channels, n);
        }
        CHECK(same(r.in, r.out, r.count));
        pyrt_engine_destroy(r.engine);
    }
}

/* Each channel's output overwrites the next channel's input. */
static void planar_buffers_give_the_same_bits_though_they_alias(void) {
    for (int i = 0; i < COUNT(CONFIGS); i++) {
        rig r = make_remixed_rig(i);
        float *planes[PYRT_MAX_CHANNELS], *out[PYRT_MAX_CHANNELS];
        const float *in[PYRT_MAX_CHANNELS];
        for (int c = 0; c < r.channels; c++)
            planes[c] = floats(r.n);
        for (size_t k = 0; k < r.count; k++)
            planes[k % r.channels][k / r.channels] = r.in[k];
        for (size_t done = 0, n; done < r.n; done += n) {
            n = next_block(r.n - done);
            for (int c = 0; c < r.channels; c++) {
                in[c] = planes[c] + done;
                out[c] = planes[(c + 1) % r.channels] + done;
            }
            pyrt_engine_process_planar(r.engine, in, out, n);
        }
        for (size_t k = 0; k < r.count; k++)
            r.in[k] = planes[(k + 1) % r.channels][k / r.channels];
        CHECK(same(r.in, r.out, r.count));
        pyrt_engine_destroy(r.engine);
    }
}

/* The music is played once for each of these. The repeats at zero let the shift come to rest. */
static const struct {
    double semitones, below_hz;
} RETUNINGS[] = {{12, 20000}, {-12, 20000}, {0.01, 20}, {0, 20000}, {0, 20000}, {7, 300}};

static float *play_while_retuning(const rig *r, bool cut) {
    float *out = floats(COUNT(RETUNINGS) * r->count);
    for (int k = 0; k < COUNT(RETUNINGS); k++) {
        pyrt_engine_set(r->engine, PYRT_PITCH, RETUNINGS[k].semitones);
        pyrt_engine_set(r->engine, PYRT_PITCH_BELOW_HZ, RETUNINGS[k].below_hz);
        if (k == 0)
            pyrt_engine_reset(r->engine);
        for (size_t done = 0, n; done < r->n; done += n) {
            size_t at = done * r->channels;
            n = cut ? next_block(r->n - done) : r->n;
            pyrt_engine_process(r->engine, r->in + at, out + k * r->count + at, n);
        }
    }
    return out;
}

static void a_moving_pitch_does_not_depend_on_the_blocks(void) {
    for (int i = 0; i < COUNT(CONFIGS); i++) {
        rig r = make_rig(i);
        float *whole = play_while_retuning(&r, false);
        CHECK(same(whole, play_while_retuning(&r, true), COUNT(RETUNINGS) * r.count));
        CHECK_BELOW(peak(whole, COUNT(RETUNINGS) * r.count), 3 * peak(r.in, r.count));
        CHECK(error_db(whole + r.delay, r.in, r.count - r.delay) > -20); /* something did move */
        pyrt_engine_destroy(r.engine);
    }
}

static void a_glide_does_not_depend_on_the_blocks(void) {
    rig r = make_rig(0);
    for (int param = 0; param < PYRT_PARAM_COUNT; param++) {
        name_case("%s", pyrt_param_describe(param)->name);
        float *out[] = {floats(r.count), floats(r.count)};
        for (int cut = 0; cut < 2; cut++) {
            pyrt_engine *engine = make_engine(CONFIGS[0]);
            pyrt_engine_set(engine, PYRT_TONE_DB, -20);
            pyrt_engine_process(engine, r.in, r.out, r.n);
            pyrt_engine_set(engine, param, pyrt_param_from_norm(param, 0.9));
            for (size_t done = 0, n; done < r.n; done += n) {
                n = cut ? next_block(r.n - done) : r.n;
                pyrt_engine_process(engine, r.in + done * r.channels, out[cut] + done * r.channels, n);
            }
            pyrt_engine_destroy(engine);
        }
        CHECK(same(out[0], out[1], r.count));
    }
    pyrt_engine_destroy(r.engine);
}

static void a_sample_that_is_not_finite_counts_as_silence(void) {
    rig r = make_remixed_rig(0);
    float *bad = copy_of(r.in, r.count);
    spoil(bad, r.in, r.count);
    pyrt_engine_process(r.engine, r.in, r.out, r.n);
    pyrt_engine_reset(r.engine);
    pyrt_engine_process(r.engine, bad, bad, r.n);
    CHECK(same(bad, r.out, r.count));
    pyrt_engine_destroy(r.engine);
}

static void silence_gives_silence(void) {
    rig r = make_remixed_rig(0);
    pyrt_engine_process(r.engine, floats(r.count), r.out, r.n);
    CHECK(peak(r.out, r.count) == 0);
    pyrt_engine_destroy(r.engine);
}

enum { DC, SQUARE, NYQUIST, CLICKS, NOISE, SHAPES };

static float *hard_signal(int shape, float level, size_t n) {
    float *x = noise(n);
    for (size_t i = 0; i < n; i++) {
        const float value[SHAPES] = {1, i / 100 % 2 ? 1 : -1, i % 2 ? 1 : -1, i % 255 == 0, x[i]};
        x[i] = level * value[shape];
    }
    return x;
}

static void hard_signals_stay_finite_and_the_engine_recovers(void) {
    const float levels[] = {1e-40f, 1e-18f, 1, 1e12f, FLT_MAX};
    const pyrt_config config = {.sample_rate = 8000, .channels = 1, .frame = 256};
    enum { N = 1500, LAST = 256 };
    float *after = partials(config.sample_rate, 1, 2 * N);
    float *out = floats(2 * N);
    float *fresh = floats(2 * N);
    pyrt_engine *engine = make_engine(config);
    pyrt_engine_set(engine, PYRT_TONE_DB, 6);
    pyrt_engine_set(engine, PYRT_PITCH, semitones);
    pyrt_engine_process(engine, after, fresh, 2 * N);
    for (int shape = 0; shape < SHAPES; shape++) {
        for (int i = 0; i < COUNT(levels); i++) {
            name_case("shape %d at %g", shape, levels[i]);
            pyrt_engine_reset(engine);
            pyrt_engine_process(engine, hard_signal(shape, levels[i], N), out, N);
            CHECK_BELOW(peak(out, N), 10.0 * fmax(levels[i], FLT_MIN));
            pyrt_engine_process(engine, after, out, 2 * N);
            CHECK(all_finite(out, 2 * N));
            const float *found = out + 2 * N - LAST, *expected = fresh + 2 * N - LAST;
            if (semitones == 0)
                CHECK_BELOW(error_db(found, expected, LAST), -30);
            else /* a shifted partial's phase depends on its past */
                CHECK_BELOW(fabs(peak(found, LAST) / peak(expected, LAST) - 1), 0.2);
            pyrt_meters meters = pyrt_engine_meters(engine);
            CHECK(isfinite(meters.tone) && isfinite(meters.transient) && isfinite(meters.noise));
        }
    }
    pyrt_engine_destroy(engine);
}

static void both_ends_of_every_parameter_clamp_and_run(void) {
    rig r = make_rig(1);
    for (int param = 0; param < PYRT_PARAM_COUNT; param++) {
        const pyrt_param_info *info = pyrt_param_describe(param);
        name_case("%s", info->name);
        for (int high = 0; high < 2; high++) {
            pyrt_engine_set(r.engine, param, high ? INFINITY : -INFINITY);
            pyrt_engine_set(r.engine, param, NAN);
            CHECK(pyrt_engine_get(r.engine, param) == (high ? info->maximum : info->minimum));
            pyrt_engine_process(r.engine, r.in, r.out, r.n);
            CHECK(all_finite(r.out, r.count));
        }
    }
    pyrt_engine_destroy(r.engine);
}

static float *tone_of_partials(size_t n) {
    pyrt_engine *engine = make_engine(CONFIGS[0]);
    float *tone = floats(2 * n);
    pyrt_engine_split(engine, partials(CONFIGS[0].sample_rate, 2, n), tone, floats(2 * n), floats(2 * n), n);
    pyrt_engine_destroy(engine);
    return tone;
}

/* The pursuit is greedy, so rounding can change its choices: the sets agree closely, but not to rounding.
   Each may stop 65 dB below a frame, and two such errors can add up to 6 dB more. */
static void the_tone_of_clean_partials_is_that_of_plain_c(void) {
    enum { N = 8192 };
    float *tone = tone_of_partials(N);
    force_set("plain");
    CHECK_BELOW(error_db(tone, tone_of_partials(N), 2 * N), method_is_rough() ? -30 : -56);
}

static float *shifted_partials(size_t n) {
    pyrt_engine *engine = make_engine(CONFIGS[0]);
    float *x = partials(CONFIGS[0].sample_rate, 2, n);
    pyrt_engine_set(engine, PYRT_PITCH, 4);
    pyrt_engine_process(engine, x, x, n);
    pyrt_engine_destroy(engine);
    return x;
}

static void shifted_partials_are_those_of_plain_c(void) {
    enum { N = 8192 };
    float *shifted = shifted_partials(N);
    force_set("plain");
    CHECK_BELOW(error_db(shifted, shifted_partials(N), 2 * N), -40);
}

static void a_wrong_setting_is_named(void) {
    const struct {
        pyrt_config config;
        const char *word;
    } cases[] = {
        {{.sample_rate = 7999, .channels = 1}, "rate"},
        {{.sample_rate = NAN, .channels = 1}, "rate"},
        {{.sample_rate = 48000, .channels = 0}, "channels"},
        {{.sample_rate = 48000, .channels = PYRT_MAX_CHANNELS + 1}, "channels"},
        {{.sample_rate = 48000, .channels = 1, .frame = 1000}, "frame"},
        {{.sample_rate = 48000, .channels = 1, .frame = 16384}, "frame"},
        {{.sample_rate = 48000, .channels = 1, .frame = -128}, "frame"},
        {{.sample_rate = 48000, .channels = 1, .method = "guess"}, "method"},
        {{.sample_rate = 48000, .channels = 1, .wavelet = "db0"}, "wavelet"},
        {{.sample_rate = 48000, .channels = 1, .levels = 11}, "levels"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        name_case("case %d", i);
        pyrt_error error = {0};
        CHECK(!pyrt_engine_create(&cases[i].config, &error));
        CHECK(strstr(error.message, cases[i].word) && !error.out_of_memory);
        CHECK(!pyrt_engine_create(&cases[i].config, NULL));
    }
}

static void one_block_gives_the_output_and_any_of_the_stems(void) {
    rig r = make_remixed_rig(0);
    float *tone = floats(r.count), *transient = floats(r.count), *rest = floats(r.count);
    pyrt_engine_split(r.engine, r.in, tone, transient, rest, r.n);
    pyrt_engine_reset(r.engine);
    float *out = floats(r.count), *right_transient = floats(r.n);
    pyrt_engine_run(r.engine, &(pyrt_block){.length = r.n,
                                            .input = {{r.in, r.in + 1}, 2},
                                            .output = {{out, out + 1}, 2},
                                            .transient = {{NULL, right_transient}, 1}});
    CHECK(same(out, r.out, r.count));
    for (size_t i = 0; i < r.n; i++)
        transient[i] = transient[2 * i + 1];
    CHECK(peak(transient, r.n) > 0);
    CHECK(same(right_transient, transient, r.n));
    pyrt_engine_destroy(r.engine);
}

static void an_input_that_is_left_out_is_silence(void) {
    rig r = make_rig(0);
    float *left = floats(r.n), *right = floats(r.n);
    pyrt_engine_run(r.engine,
                    &(pyrt_block){.length = r.n, .input = {{r.in}, 2}, .output = {{left, right}, 1}});
    CHECK(peak(left, r.n) > 0.1);
    CHECK(peak(right, r.n) == 0);
    pyrt_engine_destroy(r.engine);
}

int main(void) {
    FOR_EACH_METHOD(RUN(the_defaults_give_the_input_one_latency_late));
    FOR_EACH_METHOD(RUN(the_stems_sum_to_the_input_and_mix_to_the_output));
    FOR_EACH_METHOD(RUN_ON_EACH_SET(blocks_in_place_after_a_reset_give_the_same_bits));
    FOR_EACH_METHOD(RUN(planar_buffers_give_the_same_bits_though_they_alias));
    FOR_EACH_METHOD(RUN(a_glide_does_not_depend_on_the_blocks));
    FOR_EACH_METHOD(RUN_ON_EACH_SET(a_sample_that_is_not_finite_counts_as_silence));
    FOR_EACH_METHOD(RUN_ON_EACH_SET(silence_gives_silence));
    FOR_EACH_METHOD(RUN_ON_EACH_SET(hard_signals_stay_finite_and_the_engine_recovers));
    FOR_EACH_METHOD(RUN(both_ends_of_every_parameter_clamp_and_run));
    FOR_EACH_METHOD(RUN_ON_EACH_SET(the_tone_of_clean_partials_is_that_of_plain_c));
    RUN(a_wrong_setting_is_named);
    RUN(an_input_that_is_left_out_is_silence);

    FOR_EACH_METHOD(RUN(a_moving_pitch_does_not_depend_on_the_blocks));
    RUN_ON_EACH_SET(shifted_partials_are_those_of_plain_c);
    semitones = 5;
    RUN(one_block_gives_the_output_and_any_of_the_stems);
    RUN_ON_EACH_SET(blocks_in_place_after_a_reset_give_the_same_bits);
    RUN(planar_buffers_give_the_same_bits_though_they_alias);
    RUN_ON_EACH_SET(a_sample_that_is_not_finite_counts_as_silence);
    RUN_ON_EACH_SET(silence_gives_silence);
    RUN_ON_EACH_SET(hard_signals_stay_finite_and_the_engine_recovers);
    return exit_status();
}
