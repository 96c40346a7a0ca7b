/* The phase vocoder's short transforms against the whole one. */
#include "dsp/history.h"
#include "pitch/pruned_fft.h"
#include "support.h"

enum { HALF_WINDOW = 3140 };             /* at 49 kHz, where the most wraps around */
static const int SIZES[] = {4096, 8192}; /* the window wraps around in the first */

static pyrt_pruned_fft make_fft(pyrt_arena *arena, int size) {
    pyrt_pruned_fft whole, fft;
    pyrt_pruned_fft_init(&whole, arena, pyrt_kernels_find(NULL, NULL), HALF_WINDOW, SIZES[1]);
    pyrt_pruned_fft_init_shorter(&fft, arena, &whole, size);
    return fft;
}

static float *bins_of(pyrt_arena *arena, const pyrt_pruned_fft *fft) {
    const int margin = pyrt_pruned_fft_margin(fft);
    return pyrt_history_take(arena, margin, fft->size / 2 + 1 + margin);
}

static void the_lowest_bins_of_white_noise_have_no_aliases(void) {
    for (int k = 0; k < COUNT(SIZES); k++) {
        pyrt_arena arena = {0};
        pyrt_pruned_fft fft = make_fft(&arena, SIZES[k]);
        const float *x = noise(2 * HALF_WINDOW + PYRT_SLACK) + HALF_WINDOW;
        float *re = bins_of(&arena, &fft), *im = bins_of(&arena, &fft);
        float *all_re = bins_of(&arena, &fft), *all_im = bins_of(&arena, &fft);
        CHECK(pyrt_pruned_fft_forward(&fft, x, SIZES[k] / 2, all_re, all_im) == SIZES[k] / 2 + 1);
        for (int wanted = 64; wanted <= SIZES[k] / 16; wanted *= 2) {
            name_case("%d bins of size %d", wanted, SIZES[k]);
            CHECK(pyrt_pruned_fft_forward(&fft, x, wanted, re, im) == wanted);
            CHECK_BELOW(error_db(re, all_re, wanted), -80);
            CHECK_BELOW(error_db(im, all_im, wanted), -80);
        }
        pyrt_arena_free(&arena);
    }
}

static void the_middle_samples_come_back(void) {
    static const int REACHES[] = {3, 64, 65, 256, 500, 900};
    for (int k = 0; k < COUNT(SIZES); k++) {
        pyrt_arena arena = {0};
        pyrt_pruned_fft fft = make_fft(&arena, SIZES[k]);
        const float *x = noise(2 * HALF_WINDOW + PYRT_SLACK) + HALF_WINDOW;
        float *re = bins_of(&arena, &fft), *im = bins_of(&arena, &fft);
        const int bins = pyrt_pruned_fft_forward(&fft, x, SIZES[k] / 2, re, im);
        for (int i = 0; i < COUNT(REACHES); i++) {
            const int from = -REACHES[i], to = REACHES[i] / 2;
            name_case("from %d, size %d", from, SIZES[k]);
            float *out = floats(to - from);
            pyrt_pruned_fft_inverse(&fft, re, im, bins, from, to, out);
            CHECK_BELOW(error_db(out, x + from, to - from), -85);
        }
        pyrt_arena_free(&arena);
    }
}

static void bins_beyond_the_filled_ones_count_as_zero(void) {
    enum { SIZE = 4096, REACH = 200 };
    static const int FILLED[] = {1, 100, SIZE / 2 - 5};
    pyrt_arena arena = {0};
    pyrt_pruned_fft fft = make_fft(&arena, SIZE);
    const float *x = noise(2 * HALF_WINDOW + PYRT_SLACK) + HALF_WINDOW;
    float *re = bins_of(&arena, &fft), *im = bins_of(&arena, &fft);
    float *found = floats(2 * REACH), *expected = floats(2 * REACH);
    for (int i = 0; i < COUNT(FILLED); i++) {
        name_case("%d bins", FILLED[i]);
        const int bins = pyrt_pruned_fft_forward(&fft, x, SIZE / 2, re, im);
        pyrt_pruned_fft_inverse(&fft, re, im, FILLED[i], -REACH, REACH, found);
        pyrt_history_clear(re + FILLED[i], 0, bins - FILLED[i]);
        pyrt_history_clear(im + FILLED[i], 0, bins - FILLED[i]);
        pyrt_pruned_fft_inverse(&fft, re, im, bins, -REACH, REACH, expected);
        CHECK_BELOW(error_db(found, expected, 2 * REACH), -120);
    }
    pyrt_arena_free(&arena);
}

int main(void) {
    RUN_ON_EACH_SET(the_lowest_bins_of_white_noise_have_no_aliases);
    RUN_ON_EACH_SET(the_middle_samples_come_back);
    RUN_ON_EACH_SET(bins_beyond_the_filled_ones_count_as_zero);
    return exit_status();
}
