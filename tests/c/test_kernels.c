/* The atom, lobe, partial, spectrum and signal kernels of each instruction set against plain C and known
 * answers. */
#include "kernels/atom.h"
#include "kernels/lobe.h"
#include "kernels/partial.h"
#include "kernels/signal.h"
#include "kernels/spectrum.h"
#include "support.h"

enum { LONGEST = 4099 };
/* Around whole vectors and unrolled groups of them. */
static const int LENGTHS[] = {1, 3, 7, 8, 9, 15, 16, 17, 33, 100, 1025, LONGEST};

static const double ROUNDING_DB = -100; /* sums taken in another order */
static const double RECURSION_DB = -80; /* atoms advance by a product, whose error builds up along a run */

/* Index 0 is the set under test, and 1 is plain C. */
static const pyrt_kernels *kernels(int plain) { return pyrt_kernels_find(plain ? "plain" : NULL, NULL); }

/* Noise in the slack too, which must not reach a result. */
static float *padded_noise(int n) { return noise(n + 2 * PYRT_SLACK) + PYRT_SLACK; }
static float *padded_copy(const float *x, int n) {
    return copy_of(x - PYRT_SLACK, n + 2 * PYRT_SLACK) + PYRT_SLACK;
}

static float *powers(int n) {
    float *x = padded_noise(n);
    for (int i = -PYRT_SLACK; i < n + PYRT_SLACK; i++)
        x[i] *= x[i];
    return x;
}

static void compare_atoms(pyrt_shape shape, int n) {
    const float a = 0.6f, b = -0.8f, pivot = shape.linear ? 0 : -0.2f;
    const float *weights = powers(n);
    float *x = padded_noise(n), *rest[2], sums[2][7], gradient[2][3] = {{0}};
    float matrix[2][PYRT_SHAPE_TERMS][PYRT_SHAPE_TERMS] = {{{0}}};
    pyrt_wave wave[2];
    for (int i = 0; i < 2; i++) {
        const struct pyrt_atom_kernels *atom = kernels(i)->atom;
        double first[2], again[2];
        wave[i] = (pyrt_wave){.c = padded_noise(n), .s = padded_noise(n)};
        atom->wave(&shape, weights, n, &wave[i], x, first);
        atom->dots(wave[i].c, wave[i].s, x, n, again);
        memcpy(sums[i], (float[]){wave[i].cc, wave[i].cs, wave[i].ss, first[0], first[1], again[0], again[1]},
               sizeof sums[i]);
        atom->gradient(&shape, &wave[i], a, b, pivot, x, n, gradient[i]);
        atom->curvature(&shape, a, b, pivot, matrix[i]);
        atom->subtract(&wave[i], a, b, rest[i] = padded_copy(x, n), n);
    }
    CHECK_BELOW(error_db(rest[0], rest[1], n), RECURSION_DB);
    CHECK(same(rest[0] + n, x + n, PYRT_SLACK));
    CHECK_BELOW(error_db(sums[0], sums[1], COUNT(sums[0])), RECURSION_DB);
    if (n > 1) /* a single sample lies at t = 0, and has no gradient */
        CHECK_BELOW(error_db(gradient[0], gradient[1], 3), RECURSION_DB + 20); /* its terms largely cancel */
    CHECK_BELOW(error_db((float *)matrix[0], (float *)matrix[1], PYRT_SHAPE_TERMS * PYRT_SHAPE_TERMS),
                ROUNDING_DB);
}

static void atoms_agree(void) {
    for (int i = 0; i < COUNT(LENGTHS); i++) {
        int n = LENGTHS[i];
        const pyrt_shape shapes[] = {
            {.cycles = 0.4},
            {.cycles = 0.11 * n, .sweep = 0.05f * n, .slope = -pyrt_minf(9, n / 4.0f)},
            {.cycles = 0.43 * n, .sweep = -0.01f * n, .slope = 1.5f, .linear = true}};
        for (int k = 0; k < COUNT(shapes); k++) {
            name_case("shape %d, length %d", k, n);
            compare_atoms(shapes[k], n);
        }
    }
}

static void compare_added_atom(pyrt_shape shape, int n, int channels) {
    const float a[] = {0.6f, -0.3f, 0.9f}, b[] = {-0.8f, 0.5f, 0.1f}, *weights = powers(n);
    float *before = padded_noise(n), *x[COUNT(a)];
    pyrt_wave wave = {.c = padded_noise(n), .s = padded_noise(n)};
    double dots[2];
    kernels(1)->atom->wave(&shape, weights, n, &wave, before, dots);
    for (int channel = 0; channel < channels; channel++)
        x[channel] = padded_copy(before, n);
    kernels(0)->atom->add(&shape, weights, n, a, b, channels, x);
    float *expected = floats(n);
    for (int channel = 0; channel < channels; channel++) {
        for (int i = 0; i < n; i++)
            expected[i] = before[i] + a[channel] * wave.c[i] + b[channel] * wave.s[i];
        CHECK_BELOW(error_db(x[channel], expected, n), RECURSION_DB);
        CHECK(same(x[channel] + n, before + n, PYRT_SLACK));
    }
}

static void an_atom_is_added_to_each_channel_with_its_own_weights(void) {
    for (int i = 0; i < COUNT(LENGTHS); i++)
        for (int channels = 1; channels <= 3; channels++)
            for (int linear = 0; linear < 2; linear++) {
                const int n = LENGTHS[i];
                name_case("length %d, %d channels, linear %d", n, channels, linear);
                const pyrt_shape shape = {
                    .cycles = 0.11 * n, .sweep = 0.05f * n, .slope = -1.5f, .linear = linear};
                compare_added_atom(shape, n, channels);
            }
}

static void turns_are_the_peaks_and_valleys(void) {
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        const int n = LENGTHS[k], from = n / 3;
        name_case("length %d", n);
        float *power = powers(n);
        power[n / 2] = power[n / 2 + 1]; /* a level step is no rise */
        int *bins = test_memory(n - from + 1, sizeof(int)), *expected = test_memory(n, sizeof(int)),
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
static const int EDGES[] = {2, 3, 5, 8, 15, 23, 32, 47, 63, 80, 120, 124};
enum { PARTIALS = COUNT(EDGES) - 1, PARTIAL_BINS = 124 };

static void moments_are_added_for_each_partial(void) {
    const float steadiness = 0.3f, *re = padded_noise(PARTIAL_BINS), *im = padded_noise(PARTIAL_BINS);
    float *energy = powers(PARTIALS), *moment = padded_noise(PARTIALS), expected[2][PARTIALS];
    for (int p = 0; p < PARTIALS; p++) {
        double x = 0, y = 0, power = 0, far_x = 0, far_y = 0, far_power = 0;
        for (int i = EDGES[p]; i < EDGES[p + 1]; i++) {
            const double distance = i - EDGES[p], own = re[i] * re[i] + im[i] * im[i];
            x += re[i];
            y += im[i];
            power += own;
            far_x += distance * re[i];
            far_y += distance * im[i];
            far_power += distance * own;
        }
        expected[0][p] = (float)(energy[p] + x * x + y * y + steadiness * power);
        expected[1][p] = (float)(moment[p] + x * far_x + y * far_y + steadiness * far_power);
    }
    kernels(0)->partial->moments(re, im, EDGES, PARTIALS, steadiness, energy, moment);
    CHECK_BELOW(error_db(energy, expected[0], PARTIALS), ROUNDING_DB);
    CHECK_BELOW(error_db(moment, expected[1], PARTIALS), ROUNDING_DB);
}

static void mean_phasors_have_unit_size_even_in_silence(void) {
    const float *re = padded_noise(PARTIAL_BINS), *im = padded_noise(PARTIAL_BINS);
    float *weights = powers(PARTIAL_BINS), *power = powers(PARTIAL_BINS), expected[3][PARTIALS];
    float *found[] = {padded_noise(PARTIALS), padded_noise(PARTIALS), padded_noise(PARTIALS)};
    for (int i = EDGES[2]; i < EDGES[3]; i++)
        weights[i] = power[i] = 0;
    for (int p = 0; p < PARTIALS; p++) {
        double x = 0, y = 0, total = 0, weight = 0;
        for (int i = EDGES[p]; i < EDGES[p + 1]; i++) {
            x += weights[i] * re[i];
            y += weights[i] * im[i];
            total += power[i];
            weight += weights[i];
        }
        const double angle = atan2(y, x + fmax(total - weight, 0));
        expected[0][p] = (float)cos(angle);
        expected[1][p] = (float)sin(angle);
        expected[2][p] = (float)sqrt(total);
    }
    kernels(0)->partial->mean_phasors(re, im, weights, power, EDGES, PARTIALS, found[0], found[1], found[2]);
    for (int k = 0; k < COUNT(found); k++)
        CHECK_BELOW(error_db(found[k], expected[k], PARTIALS), ROUNDING_DB);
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

static void halving_smooths_and_keeps_every_second_bin(void) {
    static const float TAPS[] = {1, 6, 15, 20, 15, 6, 1};
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        int n = LENGTHS[k];
        name_case("length %d", n);
        float *x = padded_noise(2 * n), *expected = floats(n), *out = floats(n);
        for (int i = 0; i < n; i++)
            for (int j = 0; j < COUNT(TAPS); j++)
                expected[i] += TAPS[j] * x[2 * i + j - PYRT_HALVING_REACH] / 32;
        kernels(0)->spectrum->halve(x, n, out);
        CHECK_BELOW(error_db(out, expected, n), ROUNDING_DB);
    }
}

static void comparisons_of_runs_agree(void) {
    enum { SUMS = sizeof(pyrt_run_sums) / sizeof(float) };
    for (int half = 2; half < 40; half++) {
        name_case("half %d", half);
        float *early = padded_noise(2 * half + 1), *late = padded_noise(2 * half + 1);
        union {
            pyrt_run_sums named;
            float all[SUMS];
        } sums[2] = {0};
        for (int i = 0; i < 2; i++)
            kernels(i)->signal->compare(early, late, half, &sums[i].named);
        CHECK(sums[0].named.ee > 0);
        CHECK_BELOW(error_db(sums[0].all, sums[1].all, SUMS), ROUNDING_DB);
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

static void table_matches_agree(void) {
    enum { BINS = 17, ROWS = 64, ROW = 2 * PYRT_TABLE_WIDTH };
    float *re = noise(BINS);
    float *im = noise(BINS);
    float *table = noise(ROWS * ROW);
    float score[2][ROW];
    for (int i = 0; i < 2; i++)
        kernels(i)->spectrum->match(re, im, BINS, table, 1.25f, 3.5f, score[i]);
    CHECK_BELOW(error_db(score[0], score[1], ROW), ROUNDING_DB);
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

static void energies_and_gains_agree(void) {
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        int cells = LENGTHS[k], n = cells * PYRT_CELL;
        name_case("%d cells", cells);
        float *x = padded_noise(n);
        float *gain = padded_noise(cells + 1);
        float *sums[2];
        float *out[2];
        float energy[2];
        float tilted[2][PYRT_TILTS] = {{1, 2, 3, 4}, {1, 2, 3, 4}};
        for (int i = 0; i < 2; i++) {
            const struct pyrt_signal_kernels *signal = kernels(i)->signal;
            energy[i] = signal->energy(x, LENGTHS[k]);
            signal->cell_energy(x, cells, sums[i] = padded_copy(gain, cells));
            signal->cell_gain(x, gain, cells, out[i] = floats(n));
            signal->tilted_energy(x, n, 7, 2, tilted[i]);
        }
        CHECK_BELOW(error_db(energy, energy + 1, 1), ROUNDING_DB);
        CHECK_BELOW(error_db(sums[0], sums[1], cells), ROUNDING_DB);
        CHECK_BELOW(error_db(out[0], out[1], n), ROUNDING_DB);
        CHECK_BELOW(error_db(tilted[0], tilted[1], PYRT_TILTS), ROUNDING_DB);
    }
}

static void lags_and_decimation_agree(void) {
    enum { N = 400, LAG = 37, TAPS = 45, STEP = 15, THINNED = 20, PLACES = 53, WINDOW = 61 };
    float *x = padded_noise(N), *taps = floats(TAPS + PYRT_SLACK);
    memcpy(taps, x, TAPS * sizeof *taps);
    float lagged[2][2] = {{1, 2}, {1, 2}};
    float *thinned[2], *products[2], *energies[2];
    for (int i = 0; i < 2; i++) {
        const struct pyrt_signal_kernels *signal = kernels(i)->signal;
        signal->lagged_products(x + LAG, 320, LAG, lagged[i]);
        signal->decimate(x, taps, TAPS, STEP, THINNED, thinned[i] = floats(THINNED));
        products[i] = floats(PLACES + PYRT_SLACK);
        energies[i] = floats(PLACES + PYRT_SLACK);
        signal->correlate(x + LAG, x, WINDOW, PLACES, products[i], energies[i]);
    }
    CHECK_BELOW(error_db(lagged[0], lagged[1], 2), ROUNDING_DB);
    CHECK_BELOW(error_db(thinned[0], thinned[1], THINNED), ROUNDING_DB);
    CHECK_BELOW(error_db(products[0], products[1], PLACES), ROUNDING_DB);
    CHECK_BELOW(error_db(energies[0], energies[1], PLACES), ROUNDING_DB);
    /* Each of these is a run times itself. */
    CHECK_BELOW(error_db(products[0] + LAG, energies[0] + LAG, 1), ROUNDING_DB);
    CHECK_BELOW(fabs(thinned[0][0] / kernels(0)->signal->energy(x, TAPS) - 1), 1e-5);
}

static void a_peak_is_the_largest_magnitude_within_its_run(void) {
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        int n = LENGTHS[k];
        name_case("length %d", n);
        float *x = padded_noise(n);
        x[-1] = x[n] = 9;
        CHECK(kernels(0)->signal->peak(x, n) == kernels(1)->signal->peak(x, n));
        CHECK(kernels(0)->signal->peak(x, n) == peak(x, n));
        x[n / 2] = 2;
        CHECK(kernels(0)->signal->peak(x, n) == 2);
        x[n - 1] = -3;
        CHECK(kernels(0)->signal->peak(x, n) == 3);
    }
}

static void a_convolution_sums_the_taps_times_what_follows(void) {
    enum { TAPS = 49 };
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        int n = LENGTHS[k];
        name_case("length %d", n);
        float *x = padded_noise(n + TAPS - 1), *taps = noise(TAPS), *expected = floats(n), *out[2];
        for (int i = 0; i < n; i++)
            for (int j = 0; j < TAPS; j++)
                expected[i] += taps[j] * x[i + j];
        for (int i = 0; i < 2; i++)
            kernels(i)->signal->convolve(x, taps, TAPS, n, out[i] = padded_noise(n));
        CHECK_BELOW(error_db(out[0], out[1], n), ROUNDING_DB);
        CHECK_BELOW(error_db(out[0], expected, n), ROUNDING_DB);
    }
}

static void resamplings_agree(void) {
    /* Exact in binary, so that every set rounds a position to the same filter. */
    const pyrt_line position = {0.375f, 1.4140625f}, gain = {1, -0.001f};
    const float *table = noise(PYRT_SINC_PHASES * PYRT_SINC_TAPS);
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        int n = LENGTHS[k];
        name_case("length %d", n);
        float *x = noise(2 * n + PYRT_SINC_TAPS), *before = padded_noise(n), *out[2];
        for (int i = 0; i < 2; i++)
            kernels(i)->signal->resample(x, table, position, gain, n, out[i] = padded_copy(before, n));
        CHECK_BELOW(error_db(out[0], out[1], n), ROUNDING_DB);
        CHECK(same(out[0] + n, before + n, PYRT_SLACK));
    }
}

/* With filters that join two samples by a straight line, a ramp reads as the position itself. */
static void a_resampling_adds_the_gain_times_the_value_at_each_position(void) {
    enum { N = 37, ORIGIN = PYRT_SINC_TAPS / 2 - 1, LENGTH = 2 * N + PYRT_SINC_TAPS };
    float *table = floats(PYRT_SINC_PHASES * PYRT_SINC_TAPS), *ramp = floats(LENGTH);
    for (int phase = 0; phase < PYRT_SINC_PHASES; phase++) {
        float *taps = table + phase * PYRT_SINC_TAPS + ORIGIN;
        taps[1] = (float)phase / PYRT_SINC_PHASES;
        taps[0] = 1 - taps[1];
    }
    for (int i = 0; i < LENGTH; i++)
        ramp[i] = (float)(i - ORIGIN);
    const pyrt_line positions[] = {{0, 1}, {0.3f, 0.51f}, {0.9999f, 1.97f}}, gain = {0.25f, 0.02f};
    for (int k = 0; k < COUNT(positions); k++) {
        name_case("step %g", positions[k].step);
        float *before = noise(N), *out = copy_of(before, N);
        kernels(0)->signal->resample(ramp, table, positions[k], gain, N, out);
        for (int i = 0; i < N; i++) {
            const double found = (out[i] - before[i]) / (gain.first + gain.step * i);
            CHECK_BELOW(fabs(found - (positions[k].first + positions[k].step * i)), 0.52 / PYRT_SINC_PHASES);
        }
    }
}

int main(void) {
    RUN_ON_EACH_SET(atoms_agree);
    RUN_ON_EACH_SET(an_atom_is_added_to_each_channel_with_its_own_weights);
    RUN_ON_EACH_SET(turns_are_the_peaks_and_valleys);
    RUN_ON_EACH_SET(moments_are_added_for_each_partial);
    RUN_ON_EACH_SET(mean_phasors_have_unit_size_even_in_silence);
    RUN_ON_EACH_SET(a_spread_gives_each_bin_its_partials_value);
    RUN_ON_EACH_SET(partials_are_moved_rotated_and_cut_at_the_end);
    RUN_ON_EACH_SET(powers_and_peaks_agree);
    RUN_ON_EACH_SET(products_and_rotations_agree);
    RUN_ON_EACH_SET(a_fill_covers_its_bins_and_none_before);
    RUN_ON_EACH_SET(lags_and_decimation_agree);
    RUN_ON_EACH_SET(halving_smooths_and_keeps_every_second_bin);
    RUN_ON_EACH_SET(comparisons_of_runs_agree);
    RUN_ON_EACH_SET(bands_agree);
    RUN_ON_EACH_SET(table_matches_agree);
    RUN_ON_EACH_SET(lobes_agree);
    RUN_ON_EACH_SET(energies_and_gains_agree);
    RUN_ON_EACH_SET(a_peak_is_the_largest_magnitude_within_its_run);
    RUN_ON_EACH_SET(a_convolution_sums_the_taps_times_what_follows);
    RUN_ON_EACH_SET(resamplings_agree);
    RUN_ON_EACH_SET(a_resampling_adds_the_gain_times_the_value_at_each_position);
    return exit_status();
}
