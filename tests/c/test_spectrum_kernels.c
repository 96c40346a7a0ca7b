/* The spectrum and lobe kernels of each instruction set against plain C and their formulas. */
#include "kernel_support.h"
#include "kernels/lobe.h"
#include "kernels/spectrum.h"
#include <complex.h>

static void powers_and_peaks_agree(void) {
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        int n = LENGTHS[k], count[2], *bins[2];
        name_case("length %d", n);
        float *re = padded_noise(n), *im = padded_noise(n), *spectrum = powers(n), *power[2];
        for (int i = 0; i < 2; i++) {
            kernels(i)->spectrum->power(re, im, power[i] = padded_noise(n), n, false);
            kernels(i)->spectrum->power(re, spectrum, power[i], n, true);
            bins[i] = test_memory(n + PYRT_SLACK, sizeof(int));
            count[i] = kernels(i)->spectrum->peaks(spectrum, n / 3, n, 0.3f, bins[i]);
        }
        CHECK_BELOW(error_db(power[0], power[1], n), ROUNDING_DB);
        CHECK(count[0] == count[1] && !memcmp(bins[0], bins[1], count[0] * sizeof(int)));
        CHECK(count[0] > 0 || n < 100);
    }
}

static void products_and_rotations_agree(void) {
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        int n = LENGTHS[k];
        name_case("length %d", n);
        float *a = padded_noise(n), *b = padded_noise(n), *c = padded_noise(n), *d = padded_noise(n);
        float *phase = padded_noise(n), *cross[2][2], *rotated[2][2];
        for (int j = 0; j < n; j++)
            phase[j] *= 5;
        for (int i = 0; i < 2; i++) {
            const struct pyrt_spectrum_kernels *spectrum = kernels(i)->spectrum;
            for (int part = 0; part < 2; part++) {
                cross[i][part] = padded_noise(n);
                rotated[i][part] = padded_noise(n);
            }
            spectrum->cross(a, b, c, d, cross[i][0], cross[i][1], n, false);
            spectrum->cross(c, a, b, d, cross[i][0], cross[i][1], n, true);
            spectrum->rotate(a, b, phase, rotated[i][0], rotated[i][1], n);
        }
        for (int part = 0; part < 2; part++) {
            CHECK_BELOW(error_db(cross[0][part], cross[1][part], n), ROUNDING_DB);
            CHECK_BELOW(error_db(rotated[0][part], rotated[1][part], n), ROUNDING_DB);
        }
    }
}

static void a_fill_covers_its_bins_and_none_before(void) {
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        int n = LENGTHS[k], filled = 0;
        name_case("length %d", n);
        float *re = padded_noise(n), *im = padded_copy(re, n), before = re[-1];
        kernels(0)->spectrum->fill(2, -3, re, im, n);
        for (int i = 0; i < n; i++)
            filled += re[i] == 2 && im[i] == -3;
        CHECK(filled == n && re[-1] == before && im[-1] == before);
    }
}

static void bands_agree(void) {
    enum { BANDS = 5 };
    for (int width = 8; width <= 64; width += 8) {
        name_case("width %d", width);
        float *power = powers(BANDS * width), mean[2][BANDS], top[2][BANDS], total[BANDS];
        for (int i = 0; i < 2; i++)
            kernels(i)->spectrum->bands(power, width, BANDS, mean[i], top[i]);
        kernels(1)->spectrum->totals(power, width, BANDS, total);
        kernels(0)->spectrum->totals(power, width, BANDS, power);
        CHECK_BELOW(error_db(power, total, BANDS), ROUNDING_DB);
        CHECK_BELOW(error_db(mean[0], mean[1], BANDS), -80); /* the logarithms are summed as large floats */
        CHECK(same(top[0], top[1], BANDS));
    }
}

static void each_range_adds_its_bins_to_its_entry(void) {
    enum { BINS = 200, MOST = 19 };
    const float *x = padded_noise(BINS);
    pyrt_bin_range all[MOST];
    for (int i = 0; i < MOST; i++) /* overlapping, and from empty to several vectors wide */
        all[i] = (pyrt_bin_range){7 * i, 7 * i + (3 + 11 * i) % 36};
    for (int count = 1; count <= MOST; count++) {
        name_case("%d ranges", count);
        const pyrt_bin_range *ranges = memcpy(test_memory(count, sizeof *all), all, count * sizeof *all);
        float *before = padded_noise(count), *sums = padded_copy(before, count);
        kernels(0)->spectrum->ranges(x, ranges, count, sums);
        for (int i = 0; i < count; i++) {
            double sum = before[i];
            for (int bin = ranges[i].from; bin < ranges[i].to; bin++)
                sum += x[bin];
            CHECK_BELOW(fabs(sums[i] - sum), 1e-5);
        }
        CHECK(same(sums + count, before + count, PYRT_SLACK));
    }
}

static void a_reflection_reverses_its_bins_and_touches_no_others(void) {
    for (int n = 8; n <= 40; n += 8)
        for (int sign = -1; sign <= 1; sign += 2) {
            name_case("length %d, sign %d", n, sign);
            const float *last = noise(n) + n - 1;
            float *to = padded_noise(n), *expected = padded_copy(to, n);
            for (int i = 0; i < n; i++)
                expected[i] = sign * last[-i];
            kernels(0)->spectrum->reflect(last, sign, n, to);
            CHECK(same(to - PYRT_SLACK, expected - PYRT_SLACK, n + 2 * PYRT_SLACK));
        }
}

static void a_shortfall_is_the_wrapped_difference_of_phases(void) {
    const float ahead = 3.25f,
                axes[][2] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}, {-1, -1}, {1e-9f, 1e9f}, {0, 0}};
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        const int n = LENGTHS[k];
        name_case("length %d", n);
        float *re = padded_noise(n), *im = padded_noise(n), *cycles = padded_noise(n), *out = padded_noise(n);
        for (int i = 0; i < pyrt_min(n, COUNT(axes)); i++) {
            re[i] = axes[i][0];
            im[i] = axes[i][1];
        }
        kernels(0)->spectrum->phase_error(re, im, cycles, ahead, n, out);
        CHECK(peak(out, n) <= 0.5);
        for (int i = 0; i < n; i++) {
            const double expected = (double)cycles[i] * ahead - atan2(im[i], re[i]) / (2 * PYRT_PI);
            out[i] = (float)remainder(out[i] - expected, 1);
        }
        CHECK_BELOW(peak(out, n), 1e-5);
    }
}

enum { MATCHED_BINS = 17, TABLE_ROWS = 64, TABLE_ROW = 2 * PYRT_TABLE_WIDTH };
static const float FIRST_ROW = 1.25f, ROW_STEP = 3.5f;

/* Bin i of the spectrum that a score stands for. */
static double complex table_entry(const float *table, int index, int i) {
    const float *entry = table + (int)(FIRST_ROW + i * ROW_STEP) * TABLE_ROW + index % PYRT_TABLE_WIDTH;
    return entry[0] + I * (index < PYRT_TABLE_WIDTH ? 1 : -1) * entry[PYRT_TABLE_WIDTH];
}

static void a_match_scores_every_spectrum_and_names_the_best(void) {
    const float *table = noise(TABLE_ROWS * TABLE_ROW);
    for (int planted = 0; planted < TABLE_ROW; planted++) {
        name_case("spectrum %d", planted);
        float re[MATCHED_BINS], im[MATCHED_BINS], score[TABLE_ROW], expected[TABLE_ROW];
        for (int i = 0; i < MATCHED_BINS; i++) {
            const double complex bin = (0.6 - 0.8 * I) * table_entry(table, planted, i);
            re[i] = (float)creal(bin);
            im[i] = (float)cimag(bin);
        }
        for (int index = 0; index < TABLE_ROW; index++) {
            double complex sum = 0;
            for (int i = 0; i < MATCHED_BINS; i++)
                sum += (re[i] + I * im[i]) * conj(table_entry(table, index, i));
            expected[index] = (float)(cabs(sum) * cabs(sum));
        }
        CHECK(kernels(0)->spectrum->match(re, im, MATCHED_BINS, table, FIRST_ROW, ROW_STEP, score) ==
              planted);
        CHECK_BELOW(error_db(score, expected, TABLE_ROW), ROUNDING_DB);
    }
}

/* The index is used to look up a slope, so it must be valid whatever the scores. */
static void a_match_with_no_best_names_the_first(void) {
    const float *table = noise(TABLE_ROWS * TABLE_ROW), values[] = {0, NAN};
    for (int k = 0; k < COUNT(values); k++) {
        name_case("a bin of %g", values[k]);
        float x[MATCHED_BINS] = {values[k]}, score[TABLE_ROW];
        CHECK(kernels(0)->spectrum->match(x, x, MATCHED_BINS, table, FIRST_ROW, ROW_STEP, score) == 0);
    }
}

static void lobes_agree(void) {
    enum { BINS = 17, ROWS = 32 };
    float *re = noise(BINS);
    float *im = noise(BINS);
    float *table = noise(ROWS * PYRT_LOBE_WIDTH);
    float found[2][4][PYRT_LOBE_WIDTH];
    for (int i = 0; i < 2; i++) {
        kernels(i)->lobe->lookup(table, 30.7f, found[i][0]);
        kernels(i)->lobe->lookup(table, -0.3f, found[i][1]);
        kernels(i)->lobe->correlate(table, -29.25f, 3.5f, re, im, BINS, found[i][2], found[i][3]);
    }
    CHECK_BELOW(error_db((float *)found[0], (float *)found[1], 4 * PYRT_LOBE_WIDTH), ROUNDING_DB);
}

static void a_taper_and_an_energy_keep_to_their_bins(void) {
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        const int n = LENGTHS[k];
        name_case("length %d", n);
        float *re = padded_noise(n), *im = padded_noise(n);
        float *expected_re = padded_copy(re, n), *expected_im = padded_copy(im, n);
        double energy = 1;
        for (int i = 0; i < n; i++) {
            expected_re[i] *= 2 - (float)i / (float)n;
            expected_im[i] *= 2 - (float)i / (float)n;
            energy += expected_re[i] * expected_re[i] + expected_im[i] * expected_im[i];
        }
        kernels(0)->spectrum->taper(re, im, 2, -1 / (float)n, n);
        CHECK_BELOW(error_db(re, expected_re, n + PYRT_SLACK), ROUNDING_DB);
        CHECK_BELOW(error_db(im, expected_im, n + PYRT_SLACK), ROUNDING_DB);
        float sums[] = {1, 0};
        kernels(0)->spectrum->energies(re, im, (const pyrt_bin_range[]){{0, n / 2}, {n / 2, n}}, 2, sums);
        CHECK_BELOW(fabs((sums[0] + sums[1]) / energy - 1), 1e-5);
    }
}

static void a_mask_hides_near_and_faint_peaks_and_finds_the_strongest_left(void) {
    const pyrt_peak_mask mask = {.bin = 20, .distance = 3.5f, .lobe = 30};
    for (int n = 1; n < 30; n++) {
        name_case("%d peaks", n);
        float *bins = padded_noise(n), *powers = padded_noise(n), expected[30];
        int best = 0;
        for (int i = 0; i < n; i++) {
            const float distance = fabsf((bins[i] = 3.0f * (float)i) - mask.bin);
            powers[i] = fabsf(powers[i]);
            expected[i] =
                distance > mask.distance && powers[i] * distance * distance > mask.lobe ? powers[i] : 0;
            best = expected[i] > expected[best] ? i : best;
        }
        powers[n] = 100;
        CHECK(kernels(0)->spectrum->mask_peaks(bins, powers, n, &mask) == best);
        CHECK(!memcmp(powers, expected, n * sizeof *powers));
    }
}

static void a_comparison_adds_up_two_runs_powers_and_their_cross_spectrum(void) {
    enum { BINS = 16, STRIDE = 24, SPECTRA = 3, ROOM = SPECTRA * STRIDE };
    const pyrt_spectrum_run runs[2] = {{noise(ROOM), noise(ROOM), STRIDE},
                                       {noise(ROOM), noise(ROOM), STRIDE}};
    const pyrt_bin_sums sums = {floats(BINS), floats(BINS), floats(BINS), floats(BINS)};
    float *powers = floats(ROOM);
    for (int twice = 0; twice < 2; twice++)
        kernels(0)->spectrum->compare(runs, SPECTRA, BINS, &sums, powers);
    for (int bin = 0; bin < BINS; bin++) {
        double first = 0, second = 0, re = 0, im = 0;
        for (int at = bin; at < ROOM; at += STRIDE) {
            const double a = runs[0].re[at], b = runs[0].im[at], c = runs[1].re[at], d = runs[1].im[at];
            CHECK_BELOW(fabs(powers[at] - 2 * (a * a + b * b)), 1e-5);
            first += 2 * (a * a + b * b);
            second += 2 * (c * c + d * d);
            re += 2 * (a * c + b * d);
            im += 2 * (b * c - a * d);
        }
        CHECK_BELOW(hypot(sums.first[bin] - first, sums.second[bin] - second), 1e-5);
        CHECK_BELOW(hypot(sums.cross_re[bin] - re, sums.cross_im[bin] - im), 1e-5);
    }
}

int main(void) {
    RUN_ON_EACH_SET(a_taper_and_an_energy_keep_to_their_bins);
    RUN_ON_EACH_SET(a_mask_hides_near_and_faint_peaks_and_finds_the_strongest_left);
    RUN_ON_EACH_SET(a_comparison_adds_up_two_runs_powers_and_their_cross_spectrum);
    RUN_ON_EACH_SET(powers_and_peaks_agree);
    RUN_ON_EACH_SET(products_and_rotations_agree);
    RUN_ON_EACH_SET(a_fill_covers_its_bins_and_none_before);
    RUN_ON_EACH_SET(bands_agree);
    RUN_ON_EACH_SET(each_range_adds_its_bins_to_its_entry);
    RUN_ON_EACH_SET(a_reflection_reverses_its_bins_and_touches_no_others);
    RUN_ON_EACH_SET(a_shortfall_is_the_wrapped_difference_of_phases);
    RUN_ON_EACH_SET(a_match_scores_every_spectrum_and_names_the_best);
    RUN_ON_EACH_SET(a_match_with_no_best_names_the_first);
    RUN_ON_EACH_SET(lobes_agree);
    return exit_status();
}
