/* The signal kernels that filter and change the rate, on each instruction set, against their formulas. */
#include "kernel_support.h"
#include "kernels/signal.h"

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

static void a_decimated_sample_is_the_same_wherever_it_falls_in_the_run(void) {
    enum { N = 21 };
    const int filters[][2] = {{1, 1}, {8, 2}, {45, 15}, {129, 32}};
    for (int k = 0; k < COUNT(filters); k++) {
        const int count = filters[k][0], step = filters[k][1];
        name_case("%d taps, step %d", count, step);
        const float *x = padded_noise((N - 1) * step + count);
        float *taps = memcpy(floats(count + PYRT_SLACK), noise(count), count * sizeof(float));
        float *whole = padded_noise(N), expected[N];
        for (int i = 0; i < N; i++) {
            double sum = 0;
            for (int j = 0; j < count; j++)
                sum += (double)taps[j] * x[i * step + j];
            expected[i] = (float)sum;
        }
        kernels(0)->signal->decimate(x, taps, count, step, N, whole);
        CHECK_BELOW(error_db(whole, expected, N), ROUNDING_DB);
        for (int from = 0; from < N; from++)
            for (int n = 1; from + n <= N; n++) {
                float part[N + PYRT_SLACK] = {0};
                kernels(0)->signal->decimate(x + from * step, taps, count, step, n, part);
                CHECK(same(part, whole + from, n) && peak(part + n, PYRT_SLACK) == 0);
            }
    }
}

static void a_resampling_adds_the_filter_nearest_to_each_position(void) {
    /* Exact in binary, so that every set rounds a position to the same filter. */
    const pyrt_line position = {0.375f, 1.41455078125f}, gain = {1, -0.001f};
    const float *table = noise(PYRT_SINC_PHASES * PYRT_SINC_TAPS);
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        const int n = LENGTHS[k];
        name_case("length %d", n);
        const float *x = noise((int)(position.first + position.step * (n - 1)) + PYRT_SINC_TAPS);
        float *out = padded_noise(n), *expected = padded_copy(out, n);
        for (int i = 0; i < n; i++) {
            const long at = lround((position.first + (double)position.step * i) * PYRT_SINC_PHASES);
            double sum = 0;
            for (int j = 0; j < PYRT_SINC_TAPS; j++)
                sum +=
                    (double)x[at / PYRT_SINC_PHASES + j] * table[at % PYRT_SINC_PHASES * PYRT_SINC_TAPS + j];
            expected[i] += (float)(sum * (gain.first + (double)gain.step * i));
        }
        kernels(0)->signal->resample(x, table, position, gain, n, out);
        CHECK_BELOW(error_db(out, expected, n), ROUNDING_DB);
        CHECK(same(out + n, expected + n, PYRT_SLACK));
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
        float *before = padded_noise(N), *out = padded_copy(before, N);
        kernels(0)->signal->resample(ramp, table, positions[k], gain, N, out);
        for (int i = 0; i < N; i++) {
            const double found = (out[i] - before[i]) / (gain.first + gain.step * i);
            CHECK_BELOW(fabs(found - (positions[k].first + positions[k].step * i)), 0.52 / PYRT_SINC_PHASES);
        }
    }
}

static double catmull_rom(const float *x, double at) {
    const float *near = x + (int)at;
    const double u = at - floor(at), v = 1 - u;
    return near[0] * v * v * (1 + 2 * u) + near[1] * u * u * (1 + 2 * v) +
           u * v * (v * ((double)near[1] - near[-1]) - u * ((double)near[2] - near[0])) / 2;
}

static void an_interpolation_follows_the_curve_and_stays_within_the_samples(void) {
    enum { SAMPLES = 50 };
    const float *x = noise(SAMPLES); /* with no slack, so that a sanitizer sees a read beyond them */
    const pyrt_line positions[] = {{1, 1}, {2.3f, 0.37f}, {-3.5f, 1.71f}, {52.2f, -0.83f}};
    for (int k = 0; k < COUNT(LENGTHS); k++)
        for (const pyrt_line *line = positions; line < positions + COUNT(positions); line++) {
            const int n = LENGTHS[k];
            name_case("length %d, step %g", n, line->step);
            float *out = padded_noise(n), *expected = floats(n);
            for (int i = 0; i < n; i++)
                expected[i] = (float)catmull_rom(
                    x, fmin(fmax(line->first + (double)line->step * i, 1), SAMPLES - 2.001));
            kernels(0)->signal->interpolate(x, SAMPLES, *line, n, out);
            CHECK_BELOW(error_db(out, expected, n), -90); /* the positions are floats */
        }
}

static void smoothing_takes_the_binomial_mean_across_its_holes(void) {
    for (int k = 0; k < COUNT(LENGTHS); k++)
        for (int hole = 1; hole <= 16; hole *= 4) {
            const int n = LENGTHS[k];
            name_case("length %d, hole %d", n, hole);
            float *x = padded_noise(n + 4 * hole) + 2 * hole, *out = padded_noise(n), *expected = floats(n);
            for (int i = 0; i < n; i++)
                expected[i] =
                    (x[i - 2 * hole] + 4 * x[i - hole] + 6 * x[i] + 4 * x[i + hole] + x[i + 2 * hole]) / 16;
            kernels(0)->signal->smooth(x, hole, n, out);
            CHECK_BELOW(error_db(out, expected, n), ROUNDING_DB);
        }
}

static void a_weighted_sum_adds_each_run_times_its_gain(void) {
    enum { RUNS = 5 };
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        const int n = LENGTHS[k];
        name_case("length %d", n);
        float *x[RUNS], *gains = noise(RUNS), *out = floats(n + PYRT_SLACK), *expected = floats(n);
        for (int run = 0; run < RUNS; run++) {
            x[run] = padded_noise(n);
            for (int i = 0; i < n; i++)
                expected[i] += gains[run] * x[run][i];
        }
        kernels(0)->signal->weighted_sum(x, gains, RUNS, n, out);
        CHECK_BELOW(error_db(out, expected, n), ROUNDING_DB);
        CHECK(peak(out + n, PYRT_SLACK) == 0);
    }
}

static void a_lattice_stage_reflects_its_errors_and_sums_them(void) {
    enum { MOST = 21 };
    const float *f = noise(MOST + 1), *b = noise(MOST + 1);
    for (int n = 0; n <= MOST; n++) {
        name_case("length %d", n);
        double forward[MOST + 1], backward[MOST + 1], product = 0, energy = 0;
        for (int i = 0; i <= MOST; i++) {
            forward[i] = f[i];
            backward[i] = b[i];
        }
        const pyrt_lattice_sums sums = kernels(0)->signal->lattice(forward, backward, 0.7, n);
        for (int i = 0; i < n; i++) {
            CHECK_BELOW(fabs(forward[i] - (f[i + 1] - 0.7 * b[i + 1])), 1e-12);
            CHECK_BELOW(fabs(backward[i] - (b[i] - 0.7 * f[i])), 1e-12);
            product += forward[i] * backward[i];
            energy += forward[i] * forward[i] + backward[i] * backward[i];
        }
        CHECK_BELOW(fabs(sums.product - product) + fabs(sums.energy - energy), 1e-12);
    }
}

int main(void) {
    RUN_ON_EACH_SET(smoothing_takes_the_binomial_mean_across_its_holes);
    RUN_ON_EACH_SET(a_weighted_sum_adds_each_run_times_its_gain);
    RUN_ON_EACH_SET(a_lattice_stage_reflects_its_errors_and_sums_them);
    RUN_ON_EACH_SET(a_convolution_sums_the_taps_times_what_follows);
    RUN_ON_EACH_SET(a_decimated_sample_is_the_same_wherever_it_falls_in_the_run);
    RUN_ON_EACH_SET(a_resampling_adds_the_filter_nearest_to_each_position);
    RUN_ON_EACH_SET(a_resampling_adds_the_gain_times_the_value_at_each_position);
    RUN_ON_EACH_SET(an_interpolation_follows_the_curve_and_stays_within_the_samples);
    return exit_status();
}
