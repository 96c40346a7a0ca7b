/* The wavelet transform's buffers and bands. tests/test_wavelet.py compares its values with PyWavelets. */
#include "support.h"
#include "wavelet/uwt.h"

static void every_wavelet_matches_plain_c_and_inverts(void) {
    enum { LEVELS = 2, N = 701 };
    float *x = noise(N);
    float *out = floats(N);
    float *bands = floats((LEVELS + 1) * N);
    float *expected = floats((LEVELS + 1) * N);
    for (int i = 0; pyrt_wavelet_name(i); i++) {
        name_case("%s", pyrt_wavelet_name(i));
        pyrt_arena arena = {0};
        pyrt_uwt *plain =
            pyrt_uwt_make(&arena, pyrt_kernels_find("plain", NULL), pyrt_wavelet_name(i), LEVELS, NULL);
        pyrt_uwt *uwt = pyrt_uwt_create(pyrt_wavelet_name(i), LEVELS, NULL);
        pyrt_uwt_forward(plain, x, expected, N, N);
        pyrt_uwt_forward(uwt, x, bands, N, N);
        CHECK_BELOW(error_db(bands, expected, (LEVELS + 1) * N), -120);
        pyrt_uwt_inverse(uwt, bands, N, out, N);
        int latency = pyrt_uwt_latency(uwt);
        CHECK_BELOW(error_db(out + latency, x, N - latency), -120);
        pyrt_uwt_destroy(uwt);
        pyrt_arena_free(&arena);
    }
}

/* Each block has buffers of exactly its size, and is worked on in place. */
static void blocks_in_place_give_the_same_bits(void) {
    enum { LEVELS = 6, N = 9001 };
    pyrt_uwt *uwt = pyrt_uwt_create("db4", LEVELS, NULL);
    float *x = noise(N), *bands = floats((LEVELS + 1) * N), *out = floats(N);
    pyrt_uwt_forward(uwt, x, bands, N, N);
    pyrt_uwt_inverse(uwt, bands, N, out, N);
    pyrt_uwt_reset(uwt);
    for (size_t done = 0, n; done < N; done += n) {
        n = 1 + next_block(N - done - 1);
        float *rows = memcpy(floats((LEVELS + 1) * n), x + done, n * sizeof *x);
        pyrt_uwt_forward(uwt, rows, rows, n, n);
        for (int band = 0; band <= LEVELS; band++)
            CHECK(same(rows + band * n, bands + band * N + done, n));
        pyrt_uwt_inverse(uwt, rows, n, rows + LEVELS * n, n);
        CHECK(same(rows + LEVELS * n, out + done, n));
    }
    pyrt_uwt_destroy(uwt);
}

/* Haar's response at level j is 2^j samples of one size, so its centroid is 2^(j - 1) - 1/2. */
static void haar_bands_are_half_their_length_late(void) {
    pyrt_uwt *uwt = pyrt_uwt_create("haar", PYRT_MAX_LEVELS, NULL);
    for (int band = 0; band <= PYRT_MAX_LEVELS; band++)
        CHECK(pyrt_uwt_band_delay(uwt, band) == 1 << pyrt_min(band, PYRT_MAX_LEVELS - 1));
    pyrt_uwt_destroy(uwt);
}

static void orthogonal_bands_have_unit_gain(void) {
    pyrt_uwt *uwt = pyrt_uwt_create("db7", 7, NULL);
    for (int band = 0; band <= 7; band++)
        CHECK_BELOW(fabsf(pyrt_uwt_band_gain(uwt, band) - 1), 1e-5);
    pyrt_uwt_destroy(uwt);
}

/* The filters are (0, 1, -2, 1, 0, 0) / sqrt(8) and (0, -1, 2, 6, 2, -1) / sqrt(32). */
static void spline_bands_have_their_filters_delay_and_gain(void) {
    pyrt_uwt *uwt = pyrt_uwt_create("bior2.2", 1, NULL);
    CHECK(pyrt_uwt_band_delay(uwt, 0) == 2 && pyrt_uwt_band_delay(uwt, 1) == 3);
    CHECK_BELOW(fabs(pyrt_uwt_band_gain(uwt, 0) - 6.0 / 8), 1e-6);
    CHECK_BELOW(fabs(pyrt_uwt_band_gain(uwt, 1) - 46.0 / 32), 1e-6);
    pyrt_uwt_destroy(uwt);
}

static void wrong_settings_are_refused(void) {
    pyrt_error error;
    CHECK(!pyrt_uwt_create(NULL, 3, &error) && strstr(error.message, "wavelet"));
    CHECK(!pyrt_uwt_create("haar", -1, &error) && strstr(error.message, "levels"));
    CHECK(!pyrt_uwt_create("db0", 3, NULL));
    pyrt_uwt_destroy(NULL);
}

int main(void) {
    RUN_ON_EACH_SET(every_wavelet_matches_plain_c_and_inverts);
    RUN_ON_EACH_SET(blocks_in_place_give_the_same_bits);
    RUN_ON_EACH_SET(haar_bands_are_half_their_length_late);
    RUN(orthogonal_bands_have_unit_gain);
    RUN(spline_bands_have_their_filters_delay_and_gain);
    RUN(wrong_settings_are_refused);
    return exit_status();
}
