/* The listener's kernels, on each instruction set, against their formulas. */
#include "kernel_support.h"
#include "kernels/listen.h"

enum { CHANNELS = 2 };

static double square(double x) { return x * x; }

static void steps_have_the_energies_of_the_tilts_and_of_the_error(void) {
    enum { STEP = 16, WIDE = 7, PAST = 40, N = PAST + STEP * PYRT_STEPS_AT_ONCE };
    float *x[CHANNELS] = {padded_noise(N), padded_noise(N)};
    for (int period = 0; period <= PAST; period += PAST) {
        const pyrt_step_shape shape = {STEP, WIDE, 1, period};
        float all[PYRT_TILTS + 1][PYRT_STEPS_AT_ONCE], one[PYRT_TILTS + 1][PYRT_STEPS_AT_ONCE];
        kernels(0)->listen->steps(x, CHANNELS, PAST, &shape, PYRT_STEPS_AT_ONCE, all);
        for (int step = 0; step < PYRT_STEPS_AT_ONCE; step++) {
            name_case("period %d, step %d", period, step);
            double sums[PYRT_TILTS + 1] = {0}, product = 0, past = 0;
            for (int i = 0; i < CHANNELS * STEP; i++) {
                const float *at = x[i / STEP] + PAST + step * STEP + i % STEP;
                sums[0] += square(at[0]);
                sums[1] += square(at[0] - at[-WIDE]);
                sums[2] += square(at[0] - 2 * at[-WIDE] + at[-2 * WIDE]);
                sums[3] += square(at[0] - 2 * at[-1] + at[-2]);
                product += at[0] * at[-period];
                past += square(at[-period]);
            }
            const double gain = period ? fmin(fmax(product / past, 0), 1) : 0;
            sums[PYRT_TILTS] = sums[0] - 2 * gain * product + gain * gain * past;
            kernels(0)->listen->steps(x, CHANNELS, PAST + step * STEP, &shape, 1, one);
            for (int sum = 0; sum <= PYRT_TILTS; sum++) {
                CHECK_BELOW(fabs(all[sum][step] / sums[sum] - 1), 1e-5);
                CHECK(one[sum][0] == all[sum][step]);
            }
        }
    }
}

static void an_excess_is_over_the_floor_and_the_nearby_past(void) {
    enum { WIDTH = 3 };
    const float least = 0.2f;
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        const int n = LENGTHS[k];
        name_case("length %d", n);
        float *x = powers(n), *past = powers(n + WIDTH - 1), expected = 0;
        x[n] = 1000;
        for (int i = 0; i < n; i++)
            expected = fmaxf(expected, x[i] / fmaxf(least, (float)peak(past + i, WIDTH)));
        CHECK_BELOW(fabsf(kernels(0)->listen->excess(x, past, WIDTH, least, n) / expected - 1), 1e-6);
    }
}

static double power_at(float *const *x, int i) { return square(x[0][i]) + square(x[1][i]); }

static void the_crest_is_the_first_highest_local_maximum(void) {
    for (int n = -1; n < 70; n++) {
        name_case("length %d", n);
        float *x[CHANNELS] = {padded_noise(72), padded_noise(72)};
        /* Whole numbers give ties and plateaus. */
        for (int i = 0; i < CHANNELS * 72; i++)
            x[i % CHANNELS][i / CHANNELS] = roundf(3 * x[i % CHANNELS][i / CHANNELS]);
        int expected = -1;
        for (int i = 0; i < n; i++) {
            const double at = power_at(x, i + 1);
            if (at > power_at(x, i) && at >= power_at(x, i + 2) &&
                (expected < 0 || at > power_at(x, expected + 1)))
                expected = i;
        }
        CHECK(kernels(0)->listen->crest(x, CHANNELS, 1, n) == expected);
    }
}

static void an_overlap_adds_the_product_and_both_energies(void) {
    for (int k = 0; k < COUNT(LENGTHS); k++) {
        const int n = LENGTHS[k];
        name_case("length %d", n);
        const float *late = padded_noise(n), *early = padded_noise(n);
        double product = 1, late_energy = 2, early_energy = 3;
        for (int i = 0; i < n; i++) {
            product += late[i] * early[i];
            late_energy += square(late[i]);
            early_energy += square(early[i]);
        }
        pyrt_overlap_sums sums = {1, 2, 3};
        kernels(0)->listen->overlap(late, early, n, &sums);
        const float found[] = {sums.product, sums.late_energy, sums.early_energy};
        const float expected[] = {(float)product, (float)late_energy, (float)early_energy};
        CHECK_BELOW(error_db(found, expected, 3), ROUNDING_DB);
    }
}

int main(void) {
    RUN_ON_EACH_SET(steps_have_the_energies_of_the_tilts_and_of_the_error);
    RUN_ON_EACH_SET(an_excess_is_over_the_floor_and_the_nearby_past);
    RUN_ON_EACH_SET(the_crest_is_the_first_highest_local_maximum);
    RUN_ON_EACH_SET(an_overlap_adds_the_product_and_both_energies);
    return exit_status();
}
