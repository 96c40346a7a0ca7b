/* The signal kernels that measure and scale, on each instruction set, against plain C and their formulas. */
#include "base/samples.h"
#include "kernel_support.h"
#include "kernels/signal.h"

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

static void energies_and_gains_agree(void) {
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        int cells = LENGTHS[k], n = cells * PYRT_CELL;
        name_case("%d cells", cells);
        float *x = padded_noise(n);
        float *gain = padded_noise(cells + 1);
        float *sums[2];
        float *out[2];
        float energy[2];
        for (int i = 0; i < 2; i++) {
            const struct pyrt_signal_kernels *signal = kernels(i)->signal;
            energy[i] = signal->energy(x, LENGTHS[k]);
            signal->cell_energy(x, cells, sums[i] = padded_copy(gain, cells));
            signal->cell_gain(x, gain, cells, out[i] = floats(n));
        }
        CHECK_BELOW(error_db(energy, energy + 1, 1), ROUNDING_DB);
        CHECK_BELOW(error_db(sums[0], sums[1], cells), ROUNDING_DB);
        CHECK_BELOW(error_db(out[0], out[1], n), ROUNDING_DB);
    }
}

static void lagged_products_agree(void) {
    enum { N = 328, LAG = 37 };
    float *x = padded_noise(N + LAG), sums[2][2] = {{1, 2}, {1, 2}};
    for (int i = 0; i < 2; i++)
        kernels(i)->signal->lagged_products(x + LAG, N, LAG, sums[i]);
    CHECK_BELOW(error_db(sums[0], sums[1], 2), ROUNDING_DB);
}

static void a_correlation_adds_the_products_and_energy_at_each_place(void) {
    enum { N = 61 };
    for (int places = 1; places <= 70; places++) {
        name_case("%d places", places);
        const float *own = noise(N), *x = padded_noise(N + places - 1);
        float *products = padded_noise(places), *energies = powers(places);
        float *expected[] = {copy_of(products, places), copy_of(energies, places)};
        for (int i = 0; i < places; i++) {
            double product = 0, energy = 0;
            for (int j = 0; j < N; j++) {
                product += (double)own[j] * x[i + j];
                energy += (double)x[i + j] * x[i + j];
            }
            expected[0][i] += (float)product;
            expected[1][i] += (float)energy;
        }
        kernels(0)->signal->correlate(own, x, N, places, products, energies);
        CHECK_BELOW(error_db(products, expected[0], places), ROUNDING_DB);
        CHECK_BELOW(error_db(energies, expected[1], places), ROUNDING_DB);
    }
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

static void a_window_weighs_each_sample_less_a_share_of_the_last(void) {
    const float lifts[] = {0, 0.9f};
    for (int k = 0; k < COUNT(LENGTHS); k++)
        for (const float *pre_emphasis = lifts; pre_emphasis < lifts + COUNT(lifts); pre_emphasis++) {
            const int n = LENGTHS[k];
            name_case("length %d, pre_emphasis %g", n, *pre_emphasis);
            const float *x = padded_noise(n), *window = padded_noise(n);
            float *out = padded_noise(n), *expected = padded_copy(out, n);
            for (int i = 0; i < n; i++)
                expected[i] = (float)((x[i] - (double)*pre_emphasis * x[i - 1]) * window[i]);
            kernels(0)->signal->window(x, window, *pre_emphasis, n, out);
            CHECK_BELOW(error_db(out, expected, n), ROUNDING_DB);
            CHECK(same(out + n, expected + n, PYRT_SLACK));
        }
}

static void a_mix_sums_three_runs_by_their_gains(void) {
    const float gains[] = {0.7f, -1.9f, 0.2f};
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        const int n = LENGTHS[k];
        name_case("length %d", n);
        const float *const x[] = {padded_noise(n), padded_noise(n), padded_noise(n)};
        float *out = padded_noise(n), *expected = padded_copy(out, n);
        for (int i = 0; i < n; i++)
            expected[i] =
                (float)((double)gains[0] * x[0][i] + (double)gains[1] * x[1][i] + (double)gains[2] * x[2][i]);
        kernels(0)->signal->mix(x, gains, n, out);
        CHECK_BELOW(error_db(out, expected, n), ROUNDING_DB);
        CHECK(same(out + n, expected + n, PYRT_SLACK));
    }
}

static void samples_are_taken_at_any_stride_and_made_safe(void) {
    const float odd[] = {NAN, INFINITY, -INFINITY, 1e20f, -1e20f};
    for (int k = 0; k < COUNT(LENGTHS); k++)
        for (int stride = 1; stride <= 3; stride++) {
            const int n = LENGTHS[k];
            name_case("length %d, stride %d", n, stride);
            float *x = noise((n - 1) * stride + 1), *out = padded_noise(n), *expected = padded_copy(out, n);
            for (int i = 0; i < n; i += 3)
                x[i * stride] = odd[i % COUNT(odd)];
            for (int i = 0; i < n; i++)
                expected[i] = pyrt_safe_sample(x[i * stride]);
            kernels(0)->signal->take(x, (size_t)stride, n, out);
            CHECK(same(out, expected, n + PYRT_SLACK));
        }
}

static void an_overlap_add_windows_what_the_rest_leaves(void) {
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        const int n = LENGTHS[k];
        name_case("length %d", n);
        const float *x = noise(n), *rest = noise(n), *window = noise(n);
        float *sum = padded_noise(n), *expected = padded_copy(sum, n);
        for (int i = 0; i < n; i++)
            expected[i] += window[i] * (window[i] * x[i] - rest[i]);
        kernels(0)->signal->overlap_add(x, rest, window, n, sum);
        CHECK_BELOW(error_db(sum, expected, n + PYRT_SLACK), ROUNDING_DB);
    }
}

int main(void) {
    RUN_ON_EACH_SET(samples_are_taken_at_any_stride_and_made_safe);
    RUN_ON_EACH_SET(an_overlap_add_windows_what_the_rest_leaves);
    RUN_ON_EACH_SET(comparisons_of_runs_agree);
    RUN_ON_EACH_SET(energies_and_gains_agree);
    RUN_ON_EACH_SET(lagged_products_agree);
    RUN_ON_EACH_SET(a_correlation_adds_the_products_and_energy_at_each_place);
    RUN_ON_EACH_SET(a_peak_is_the_largest_magnitude_within_its_run);
    RUN_ON_EACH_SET(a_window_weighs_each_sample_less_a_share_of_the_last);
    RUN_ON_EACH_SET(a_mix_sums_three_runs_by_their_gains);
    return exit_status();
}
