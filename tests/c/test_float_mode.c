/* Audio calls use a float mode of their own, and give the caller's back. */
#include "base/float_mode.h"
#include "support.h"
#include <fenv.h>

enum { N = 4096, LEVELS = 2, ATOMS = 4 };
enum { PROCESS, PLANAR, SPLIT, FIT, FORWARD, INVERSE, CALLS };

/* The caller's state: how it rounds, and whether it keeps denormals. */
static bool mode_is(int rounding) {
    volatile float denormal = 1e-40f, one = 1, little = 1e-10f;
    volatile float doubled = 2 * denormal, sum = one + little;
    return doubled > 0 && (sum > one) == (rounding == FE_UPWARD) && fegetround() == rounding;
}

/* Make one call on a new object, in the given rounding mode. `in` has LEVELS + 1 rows. */
static float *result_of(int call, const float *in, int rounding) {
    name_case("call %d", call);
    pyrt_engine *engine = make_engine((pyrt_config){.sample_rate = 48000, .channels = 1});
    pyrt_analyzer *analyzer = make_analyzer((pyrt_analysis_config){48000, 1, N, ATOMS, NULL, -90});
    pyrt_uwt *uwt = pyrt_uwt_create("db2", LEVELS, NULL);
    pyrt_atom atoms[ATOMS];
    size_t count = 0;
    float *out = floats((LEVELS + 1) * N);
    pyrt_engine_set(engine, PYRT_TONE_DB, -6);
    fesetround(rounding);
    if (call == PROCESS)
        pyrt_engine_process(engine, in, out, N);
    else if (call == PLANAR)
        pyrt_engine_process_planar(engine, &in, &out, N);
    else if (call == SPLIT)
        pyrt_engine_split(engine, in, out, out + N, out + 2 * N, N);
    else if (call == FIT)
        count = pyrt_analyzer_fit(analyzer, in, N, atoms);
    else if (call == FORWARD)
        pyrt_uwt_forward(uwt, in, out, N, N);
    else
        pyrt_uwt_inverse(uwt, in, N, out, N);
    CHECK(mode_is(rounding));
    fesetround(FE_TONEAREST);
    pyrt_synthesize(atoms, count, 48000, 1, out, N);
    CHECK(mode_is(FE_TONEAREST));
    pyrt_uwt_destroy(uwt);
    pyrt_analyzer_destroy(analyzer);
    pyrt_engine_destroy(engine);
    return out;
}

static void the_check_sees_a_mode_left_behind(void) {
    CHECK(mode_is(FE_TONEAREST) && !mode_is(FE_UPWARD));
    uint64_t before = pyrt_flush_denormals();
    bool unchanged = mode_is(FE_TONEAREST);
    pyrt_set_float_mode(before);
    CHECK(!unchanged);
}

static void the_callers_mode_is_restored_and_changes_no_bit(void) {
    float *in = music(48000, 1, (LEVELS + 1) * N);
    for (int call = 0; call < CALLS; call++)
        CHECK(same(result_of(call, in, FE_UPWARD), result_of(call, in, FE_TONEAREST), (LEVELS + 1) * N));
}

static void denormals_are_flushed(void) {
    float *in = noise((LEVELS + 1) * N);
    for (int i = 0; i < (LEVELS + 1) * N; i++)
        in[i] *= 1e-39f;
    for (int call = 0; call < CALLS; call++)
        CHECK(peak(result_of(call, in, FE_TONEAREST), (LEVELS + 1) * N) == 0);
}

int main(void) {
    if (!PYRT_AUDIO_FLOAT_MODE)
        return EXIT_SKIPPED; /* on this processor the core leaves the mode alone */
    RUN(the_check_sees_a_mode_left_behind);
    RUN(the_callers_mode_is_restored_and_changes_no_bit);
    RUN(denormals_are_flushed);
    return exit_status();
}
