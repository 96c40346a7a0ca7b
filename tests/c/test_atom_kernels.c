/* The atom kernels of each instruction set against plain C. */
#include "kernel_support.h"
#include "kernels/atom.h"

static const double RECURSION_DB = -80; /* atoms advance by a product, whose error builds up along a run */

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

static void coherence_falls_with_distance_in_time_and_frequency(void) {
    /* The same atom, one a cycle away, that one widened, half of the first, and one that comes later. */
    const float rows[5][5] = {{0, 0, 0, 0, 100},
                              {100, 100, 100, 50, 200},
                              {0.01f, 0.01f, 0.01f, 0.02f, 0.01f},
                              {10, 11, 11, 5, 10},
                              {0, 0, 1, 0, 0}};
    const float expected[] = {1, 0.5f, 0.8f, 0.5f, 0};
    float *arrays[5], *shares = padded_noise(5);
    for (int i = 0; i < 5; i++)
        arrays[i] = memcpy(padded_noise(5), rows[i], sizeof rows[i]);
    kernels(0)->atom->coherence(&(pyrt_atom_place){0, 100, 0.01f, 10, 0},
                                &(pyrt_atom_places){arrays[0], arrays[1], arrays[2], arrays[3], arrays[4]}, 0,
                                5, shares);
    for (int i = 0; i < 5; i++)
        CHECK_BELOW(fabsf(shares[i] - expected[i]), 1e-5);
}

int main(void) {
    RUN_ON_EACH_SET(coherence_falls_with_distance_in_time_and_frequency);
    RUN_ON_EACH_SET(atoms_agree);
    RUN_ON_EACH_SET(an_atom_is_added_to_each_channel_with_its_own_weights);
    return exit_status();
}
