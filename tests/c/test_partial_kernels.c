/* The partial kernels of each instruction set against their formulas. */
#include "kernel_support.h"
#include "kernels/partial.h"

static void turns_are_the_peaks_and_valleys(void) {
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        const int n = LENGTHS[k], from = n / 3;
        name_case("length %d", n);
        float *power = powers(n);
        power[n / 2] = power[n / 2 + 1]; /* a level step is no rise */
        int *bins = test_memory(n - from + 8, sizeof(int)), *expected = test_memory(n, sizeof(int)),
            count = 0;
        bool rose = true;
        for (int i = from; i < n; i++) {
            const bool rises = i + 1 < n && power[i] < power[i + 1];
            if (rises != rose)
                expected[count++] = i;
            rose = rises;
        }
        CHECK(kernels(0)->partial->turns(power, from, n, bins) == count);
        CHECK(!memcmp(bins, expected, count * sizeof(int)));
    }
}

/* Partials narrower and wider than the 16 bins that are taken with no branch, and no whole number of vectors.
 */
enum { PARTIALS = 11, PARTIAL_BINS = 124 };
static const int EDGES[PARTIALS + 1 + PYRT_SLACK] = {2, 3, 5, 8, 15, 23, 32, 47, 63, 80, 120, 124};

static void moments_are_added_for_each_partial(void) {
    const float *re = padded_noise(PARTIAL_BINS), *im = padded_noise(PARTIAL_BINS);
    float *energy = powers(PARTIALS), *moment = padded_noise(PARTIALS), expected[2][PARTIALS];
    for (int p = 0; p < PARTIALS; p++) {
        double x = 0, y = 0, far_x = 0, far_y = 0;
        for (int i = EDGES[p]; i < EDGES[p + 1]; i++) {
            const double distance = EDGES[p + 1] - i;
            x += re[i];
            y += im[i];
            far_x += distance * re[i];
            far_y += distance * im[i];
        }
        expected[0][p] = (float)(energy[p] + x * x + y * y);
        expected[1][p] = (float)(moment[p] + x * far_x + y * far_y);
    }
    kernels(0)->partial->moments(re, im, EDGES, PARTIALS, energy, moment);
    CHECK_BELOW(error_db(energy, expected[0], PARTIALS), ROUNDING_DB);
    CHECK_BELOW(error_db(moment, expected[1], PARTIALS), ROUNDING_DB);
}

static void check_mean_phasors(float *weights, float *power) {
    const float *re = padded_noise(PARTIAL_BINS), *im = padded_noise(PARTIAL_BINS);
    float expected[4][PARTIALS];
    float *found[] = {padded_noise(PARTIALS), padded_noise(PARTIALS), padded_noise(PARTIALS),
                      padded_noise(PARTIALS)};
    for (int i = EDGES[2]; i < EDGES[3]; i++)
        weights[i] = power[i] = 0;
    for (int p = 0; p < PARTIALS; p++) {
        double x = 0, y = 0, total = 0, moment = 0, weight = 0;
        for (int i = EDGES[p]; i < EDGES[p + 1]; i++) {
            x += weights[i] * re[i];
            y += weights[i] * im[i];
            total += power[i];
            moment += (EDGES[p + 1] - i) * power[i];
            weight += weights[i];
        }
        const double angle = atan2(y, x + fmax(total - weight, 0));
        expected[0][p] = (float)cos(angle);
        expected[1][p] = (float)sin(angle);
        expected[2][p] = (float)total;
        expected[3][p] = (float)moment;
    }
    kernels(0)->partial->mean_phasors(re, im, weights, power, EDGES, PARTIALS, found[0], found[1], found[2],
                                      found[3]);
    for (int k = 0; k < COUNT(found); k++)
        CHECK_BELOW(error_db(found[k], expected[k], PARTIALS), ROUNDING_DB);
}

static void mean_phasors_have_unit_size_even_in_silence(void) {
    float *power = powers(PARTIAL_BINS);
    check_mean_phasors(powers(PARTIAL_BINS), power);
    check_mean_phasors(power, power);
}

static void a_spread_gives_each_bin_its_partials_value(void) {
    const float *re = noise(PARTIALS), *im = noise(PARTIALS), *before = padded_noise(PARTIAL_BINS);
    float *out_re = padded_copy(before, PARTIAL_BINS), *out_im = padded_copy(before, PARTIAL_BINS);
    kernels(0)->partial->spread(re, im, EDGES, PARTIALS, out_re, out_im);
    for (int p = 0; p < PARTIALS; p++)
        for (int i = EDGES[p]; i < EDGES[p + 1]; i++)
            CHECK(out_re[i] == re[p] && out_im[i] == im[p]);
    CHECK(same(out_re, before, EDGES[0]) && same(out_im, before, EDGES[0]));
}

static void partials_are_moved_rotated_and_cut_at_the_end(void) {
    enum { N = PARTIAL_BINS, END = 110 };
    const float shifts[PARTIALS] = {0, 0.25f, -1.4f, 3, -7.75f, 2.6f, 0.49f, -20.1f, 11.3f, 4.2f, 1};
    const float *re = padded_noise(N), *im = padded_noise(N), *cosine = noise(PARTIALS),
                *sine = noise(PARTIALS);
    float *out_re = padded_noise(N), *out_im = padded_noise(N);
    float *expected_re = copy_of(out_re, N), *expected_im = copy_of(out_im, N);
    for (int p = 0; p < PARTIALS; p++) {
        const int whole = (int)lroundf(shifts[p]);
        const float part = shifts[p] - (float)whole;
        const float taps[] = {part * (part - 1) / 2, 1 - part * part, part * (part + 1) / 2};
        for (int i = EDGES[p]; i < EDGES[p + 1] && i + whole < END; i++)
            for (int k = 0; k < COUNT(taps); k++) {
                expected_re[i + whole + k - 1] += taps[k] * (re[i] * cosine[p] - im[i] * sine[p]);
                expected_im[i + whole + k - 1] += taps[k] * (re[i] * sine[p] + im[i] * cosine[p]);
            }
    }
    kernels(0)->partial->move(re, im, EDGES, PARTIALS, shifts, cosine, sine, END, out_re, out_im);
    CHECK_BELOW(error_db(out_re, expected_re, N), ROUNDING_DB);
    CHECK_BELOW(error_db(out_im, expected_im, N), ROUNDING_DB);
}

int main(void) {
    RUN_ON_EACH_SET(turns_are_the_peaks_and_valleys);
    RUN_ON_EACH_SET(moments_are_added_for_each_partial);
    RUN_ON_EACH_SET(mean_phasors_have_unit_size_even_in_silence);
    RUN_ON_EACH_SET(a_spread_gives_each_bin_its_partials_value);
    RUN_ON_EACH_SET(partials_are_moved_rotated_and_cut_at_the_end);
    return exit_status();
}
