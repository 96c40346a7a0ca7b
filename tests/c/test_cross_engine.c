/* On ARM or WebAssembly, a whole engine with SIMD against one with plain C: short enough for an emulator. */
#include "support.h"

#ifdef __wasm__
#define SET "wasm"
#else
#define SET "neon"
#endif

enum { N = 6144 };

static float *retuned_tone(const char *set) {
    force_set(set);
    pyrt_engine *engine = make_engine((pyrt_config){.sample_rate = 48000, .channels = 1});
    float *x = partials(48000, 1, N);
    pyrt_engine_set(engine, PYRT_PITCH, 3);
    pyrt_engine_set(engine, PYRT_NOISE_DB, -90);
    pyrt_engine_process(engine, x, x, N);
    pyrt_engine_destroy(engine);
    return x;
}

static void simd_is_the_default_and_sounds_like_plain_c(void) {
    force_set(NULL);
    CHECK(!strcmp(pyrt_simd(NULL), SET));
    CHECK_BELOW(error_db(retuned_tone(SET), retuned_tone("plain"), N), -40);
}

int main(void) {
    FOR_EACH_METHOD(RUN(simd_is_the_default_and_sounds_like_plain_c));
    return exit_status();
}
