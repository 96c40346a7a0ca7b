/* The analyzer and the synthesis of atoms, through pyrt.h alone. */
#include "support.h"
#include <float.h>

#define RATE 48000.0

static pyrt_analysis_config settings(int channels, int frame, int atoms) {
    return (pyrt_analysis_config){
        .sample_rate = RATE, .channels = channels, .frame = frame, .atoms = atoms, .floor_db = -90};
}

static bool atom_is_sound(pyrt_atom atom, pyrt_analysis_config config, size_t n) {
    int64_t end = atom.start + atom.length;
    return atom.channel >= 0 && atom.channel < config.channels && atom.start >= 0 && atom.length > 0 &&
           end <= (int64_t)n && atom.start / config.frame == (end - 1) / config.frame &&
           (atom.curve == 0 || atom.curve == 1) &&
           isfinite(atom.freq + atom.freq_change + atom.amp + atom.amp_change + atom.phase);
}

/* Analyze in calls of `step` samples, check the atoms, and synthesize them. */
static float *rebuild(pyrt_analysis_config config, const float *x, size_t n, size_t step) {
    pyrt_analyzer *analyzer = make_analyzer(config);
    float *out = floats(n * config.channels);
    for (size_t done = 0; done < n; done += step) {
        size_t length = n - done < step ? n - done : step;
        size_t room = (length + config.frame - 1) / config.frame * config.atoms * config.channels;
        pyrt_atom *atoms = test_memory(room, sizeof *atoms);
        size_t count = pyrt_analyzer_fit(analyzer, x + done * config.channels, length, atoms);
        CHECK(count <= room);
        for (size_t i = 0; i < count; i++)
            CHECK(atom_is_sound(atoms[i], config, n));
        pyrt_synthesize(atoms, count, RATE, config.channels, out, n);
    }
    pyrt_analyzer_destroy(analyzer);
    return out;
}

/* The formula of pyrt.h. */
static double atom_at(pyrt_atom atom, int64_t n) {
    if (n < atom.start || n >= atom.start + atom.length)
        return 0;
    double t = (n - atom.start - (atom.length - 1) / 2.0) / atom.length;
    double alpha = atom.amp_change * log(10) / 20;
    double cycles = (atom.freq * t + atom.freq_change * t * t / 2) * atom.length / RATE;
    return atom.amp * (atom.curve ? 1 + 2 * t * tanh(alpha / 2) : exp(alpha * t)) *
           cos(atom.phase + 2 * PYRT_PI * cycles);
}

static void synthesis_adds_the_formula_and_leaves_out_what_lies_outside(void) {
    enum { N = 1001 };
    const pyrt_atom atoms[] = {
        {0, 0, N, 440, 100, 0.5, -12, 0, 1},  {1, 17, 333, 9000, -2000, 0.25, 20, 1, -2},
        {0, -50, 100, 1000, 0, 0.5, 0, 0, 0}, {1, N - 10, 100, 60, 5, 1, 3, 1, 3},
        {0, 500, 1, 100, 0, 1, 0, 0, 0},      {0, N + 5, 100, 100, 0, 1, 0, 0, 0},
        {2, 0, 100, 100, 0, 1, 0, 0, 0},      {-1, 0, 100, 100, 0, 1, 0, 0, 0},
    };
    float *out = noise(2 * N), *expected = copy_of(out, 2 * N);
    for (int k = 0; k < 2 * N; k++)
        for (int i = 0; i < COUNT(atoms); i++)
            expected[k] += atoms[i].channel == k % 2 ? (float)atom_at(atoms[i], k / 2) : 0;
    pyrt_synthesize(atoms, COUNT(atoms), RATE, 2, out, N);
    CHECK_BELOW(error_db(out, expected, 2 * N), -100);
}

static void one_atom_is_found_again(void) {
    enum { N = 1025 };
    for (int k = 0; k < 4; k++) {
        pyrt_atom atom = {0, 0, N, 3000, k / 2 ? 200 : 50, 0.3, -15, k % 2, 0.7};
        name_case("curve %d, sweep of %g Hz", k % 2, atom.freq_change);
        float *x = floats(N);
        for (int i = 0; i < N; i++)
            x[i] = (float)atom_at(atom, i);
        CHECK_BELOW(error_db(rebuild(settings(1, N, 1), x, N, N), x, N), -60);
    }
}

static void any_frame_fits_music_however_the_calls_are_cut(void) {
    const pyrt_analysis_config configs[] = {settings(1, 32, 4),    settings(PYRT_MAX_CHANNELS, 33, 4),
                                            settings(1, 64, 4096), settings(2, 1024, 16),
                                            settings(3, 777, 12),  settings(1, 5000, 32)};
    for (int i = 0; i < COUNT(configs); i++) {
        name_case("frame %d", configs[i].frame);
        size_t n = 2 * configs[i].frame + 19, count = n * configs[i].channels;
        float *x = music(RATE, configs[i].channels, n);
        float *whole = rebuild(configs[i], x, n, n);
        CHECK_BELOW(error_db(whole, x, count), method_is_rough() ? -12 : -15);
        CHECK(same(rebuild(configs[i], x, n, configs[i].frame), whole, count));
    }
}

static void the_shortest_sounds_get_no_worse_than_no_atoms(void) {
    for (size_t n = 1; n < 40; n++) {
        name_case("%zu samples", n);
        float *x = noise(n);
        CHECK_BELOW(error_db(rebuild(settings(1, 32, 3), x, n, n), x, n), 1e-3);
    }
}

static void any_level_gets_no_worse_than_no_atoms(void) {
    enum { N = 300 };
    const float levels[] = {1e-40f, 1e-18f, 1e12f, FLT_MAX};
    for (int i = 0; i < COUNT(levels); i++) {
        name_case("level %g", levels[i]);
        float *x = music(RATE, 1, N);
        for (int k = 0; k < N; k++)
            x[k] *= levels[i];
        CHECK_BELOW(error_db(rebuild(settings(1, 256, 4), x, N, N), x, N), 1e-3);
    }
}

static void silence_and_no_samples_have_no_atoms(void) {
    pyrt_analyzer *analyzer = make_analyzer(settings(1, 256, 4));
    pyrt_atom atoms[4];
    CHECK(pyrt_analyzer_fit(analyzer, floats(256), 256, atoms) == 0);
    CHECK(pyrt_analyzer_fit(analyzer, noise(1), 0, atoms) == 0);
    pyrt_analyzer_destroy(analyzer);
}

static void a_sample_that_is_not_finite_counts_as_silence(void) {
    enum { N = 1000 };
    float *zeroed = music(RATE, 2, N), *bad = copy_of(zeroed, 2 * N);
    spoil(bad, zeroed, 2 * N);
    CHECK(same(rebuild(settings(2, 256, 4), bad, N, N), rebuild(settings(2, 256, 4), zeroed, N, N), 2 * N));
}

static void clean_partials_are_fitted_as_by_plain_c(void) {
    enum { N = 4096 };
    float *x = partials(RATE, 1, N);
    float *out = rebuild(settings(1, 1024, 2), x, N, N);
    CHECK_BELOW(error_db(out, x, N), -30);
    force_set("plain");
    CHECK_BELOW(error_db(out, rebuild(settings(1, 1024, 2), x, N, N), N), -70);
}

static void a_wrong_setting_is_named(void) {
    const struct {
        pyrt_analysis_config config;
        const char *word;
    } cases[] = {
        {settings(0, 256, 4), "channels"},           {settings(1, 31, 4), "frame"},
        {settings(1, INT32_MAX, 4), "frame"},        {settings(1, 256, 0), "atoms"},
        {settings(1, 256, 4097), "atoms"},           {{NAN, 1, 256, 4, NULL, -90}, "rate"},
        {{RATE, 1, 256, 4, "guess", -90}, "method"}, {{RATE, 1, 256, 4, NULL, NAN}, "floor_db"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        name_case("case %d", i);
        pyrt_error error = {0};
        CHECK(!pyrt_analyzer_create(&cases[i].config, &error));
        CHECK(strstr(error.message, cases[i].word) && !error.out_of_memory);
    }
}

int main(void) {
    RUN_ON_EACH_SET(synthesis_adds_the_formula_and_leaves_out_what_lies_outside);
    RUN_ON_EACH_SET(one_atom_is_found_again);
    FOR_EACH_METHOD(RUN_ON_EACH_SET(any_frame_fits_music_however_the_calls_are_cut));
    FOR_EACH_METHOD(RUN_ON_EACH_SET(the_shortest_sounds_get_no_worse_than_no_atoms));
    FOR_EACH_METHOD(RUN_ON_EACH_SET(any_level_gets_no_worse_than_no_atoms));
    FOR_EACH_METHOD(RUN(silence_and_no_samples_have_no_atoms));
    FOR_EACH_METHOD(RUN_ON_EACH_SET(a_sample_that_is_not_finite_counts_as_silence));
    FOR_EACH_METHOD(RUN_ON_EACH_SET(clean_partials_are_fitted_as_by_plain_c));
    RUN(a_wrong_setting_is_named);
    return exit_status();
}
