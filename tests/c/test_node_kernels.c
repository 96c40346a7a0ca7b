/* The node kernels of each instruction set against their formulas, in double precision. */
#include "kernel_support.h"
#include "kernels/node.h"
#include <complex.h>

enum { NODES = PYRT_NODES, POWERS = PYRT_NODE_POWERS, BLOCK = PYRT_NODE_BLOCK, BLOCKS = 4 };

static const double WAVE_DB = -100; /* the exponential and the phasor are polynomials */

static pyrt_nodes noisy_nodes(void) {
    pyrt_nodes x;
    memcpy(&x, noise(2 * NODES), sizeof x);
    return x;
}

static double complex value_of(const pyrt_nodes *x, int node) { return x->re[node] + I * x->im[node]; }

static const pyrt_node_block *noisy_table(void) {
    pyrt_node_block *table = (pyrt_node_block *)noise(BLOCKS * 2 * NODES * BLOCK);
    for (int node = 0; node < NODES; node++)
        table->im[node][0] = 0;
    return table;
}

/* At a bin on either side. */
static double complex spectrum_of(const pyrt_node_block *table, int node, int bin) {
    const pyrt_node_block *block = table + abs(bin) / BLOCK;
    const double complex value = block->re[node][abs(bin) % BLOCK] + I * block->im[node][abs(bin) % BLOCK];
    return bin > 0 ? value : bin < 0 ? conj(value) : 2 * value;
}

static double complex phasor(double cycles) {
    return cos(2 * PYRT_PI * cycles) + I * sin(2 * PYRT_PI * cycles);
}

static double complex_error_db(const float *re, const float *im, const double complex *expected, int n) {
    double error = 0, energy = 0;
    for (int i = 0; i < n; i++) {
        error += pow(cabs(re[i] + I * im[i] - expected[i]), 2);
        energy += pow(cabs(expected[i]), 2);
    }
    return 10 * log10(error / energy);
}

static double nodes_error_db(const pyrt_nodes *found, const double complex *expected) {
    return complex_error_db(found->re, found->im, expected, NODES);
}

static void the_roots_of_legendres_recurrence_are_gausss_nodes(void) {
    static const double NODES_ABOVE[] = {0.1834346425, 0.5255324099, 0.7966664774, 0.9602898565};
    pyrt_recurrence rule = {0};
    for (int j = 1; j < NODES; j++)
        rule.beta[j] = (float)(j / sqrt(4.0 * j * j - 1) / 2);
    float times[NODES];
    kernels(0)->node->roots(&rule, times);
    for (int i = 0; i < NODES / 2; i++) {
        CHECK_BELOW(fabs(times[NODES / 2 + i] - NODES_ABOVE[i] / 2), 3e-7);
        CHECK_BELOW(fabs(times[NODES / 2 - 1 - i] + NODES_ABOVE[i] / 2), 3e-7);
    }
}

static void a_correlation_sums_the_bins_times_each_conjugate_spectrum(void) {
    const pyrt_node_block *table = noisy_table();
    const float scale = 0.3f;
    for (int blocks = 1; blocks <= BLOCKS; blocks++) {
        name_case("%d blocks", blocks);
        const int n = blocks * BLOCK;
        const float *re = noise(2 * n) + n, *im = noise(2 * n) + n;
        double complex expected[NODES] = {0};
        for (int node = 0; node < NODES; node++)
            for (int i = 1 - n; i < n; i++)
                expected[node] += scale * conj(spectrum_of(table, node, i)) * (re[i] + I * im[i]);
        pyrt_nodes sums = noisy_nodes();
        kernels(0)->node->correlate(table, blocks, re, im, scale, &sums);
        CHECK_BELOW(nodes_error_db(&sums, expected), ROUNDING_DB);
    }
}

static double complex tapered_atom(const pyrt_node_block *table, const pyrt_nodes *values,
                                   const pyrt_node_target *target, int channel, int distance) {
    const double u = fmin((double)(target->half_width - abs(distance)) / target->taper, 1);
    double complex sum = 0;
    for (int node = 0; u > 0 && node < NODES; node++)
        sum += spectrum_of(table, node, distance) * value_of(values, node);
    return (target->a[channel] - I * target->b[channel]) * u * u * (3 - 2 * u) * sum / 2;
}

static void a_subtraction_takes_half_of_the_atom_and_of_its_images_under_the_taper(void) {
    enum { LAST = BLOCKS * BLOCK, CHANNELS = 2 };
    const pyrt_node_block *table = noisy_table();
    const int carriers[] = {0, 1, 7, 15, 16, 17, 31, LAST - 16, LAST - 1, LAST};
    for (int blocks = 1; blocks <= BLOCKS; blocks++)
        for (const int *carrier = carriers; carrier < carriers + COUNT(carriers); carrier++) {
            name_case("%d blocks, carrier %d", blocks, *carrier);
            const pyrt_nodes values = noisy_nodes();
            float *re[CHANNELS], *im[CHANNELS];
            const pyrt_node_target target = {
                re,   im,       noise(CHANNELS), noise(CHANNELS), CHANNELS,
                LAST, *carrier, blocks,          blocks * BLOCK,  blocks * BLOCK / 2};
            double complex expected[CHANNELS][LAST + 1];
            for (int channel = 0; channel < CHANNELS; channel++) {
                re[channel] = noise(LAST + 1 + 2 * BLOCK) + BLOCK;
                im[channel] = noise(LAST + 1 + 2 * BLOCK) + BLOCK;
                for (int bin = 0; bin <= LAST; bin++)
                    expected[channel][bin] =
                        re[channel][bin] + I * im[channel][bin] -
                        tapered_atom(table, &values, &target, channel, bin - *carrier) -
                        conj(tapered_atom(table, &values, &target, channel, -bin - *carrier)) -
                        conj(tapered_atom(table, &values, &target, channel, 2 * LAST - bin - *carrier));
            }
            kernels(0)->node->subtract(table, &values, &target);
            for (int channel = 0; channel < CHANNELS; channel++)
                CHECK_BELOW(complex_error_db(re[channel], im[channel], expected[channel], LAST + 1),
                            ROUNDING_DB);
        }
}

static const pyrt_quadrature QUADRATURE = {{-0.47f, -0.39f, -0.26f, -0.1f, 0.08f, 0.25f, 0.4f, 0.48f},
                                           {0.2f, 0.33f, 0.4f, 0.43f, 0.42f, 0.39f, 0.31f, 0.23f}};
static const pyrt_node_shape SHAPES[] = {
    {0, 0, 0, 0}, {-2.5f, 0.3f, 0.8f, -0.3f}, {8, -2, 3, 0.42f}, {-8, 2, -3, -0.42f}};

static double complex shape_at(pyrt_node_shape shape, int node) {
    const double t = QUADRATURE.times[node];
    return QUADRATURE.roots[node] * exp(shape.slope * t) * phasor(shape.cycles * t + shape.sweep * t * t / 2);
}

static double time_power(pyrt_node_shape shape, int node, int power) {
    return pow((double)QUADRATURE.times[node] - shape.pivot, power);
}

/* Made over noise, so that a field that is left unset shows. */
static pyrt_node_wave wave_of(pyrt_node_shape shape, const pyrt_nodes *coupling) {
    pyrt_node_wave wave;
    memcpy(&wave, noise(sizeof wave / sizeof(float)), sizeof wave);
    kernels(0)->node->wave(&QUADRATURE, coupling, &shape, &wave);
    return wave;
}

static const pyrt_nodes *noisy_coupling(void) {
    pyrt_nodes *coupling = (pyrt_nodes *)noise(2 * NODES * NODES);
    for (int node = 0; node < NODES; node++)
        for (int other = 0; other < node; other++) {
            coupling[node].re[other] = coupling[other].re[node];
            coupling[node].im[other] = coupling[other].im[node];
        }
    return coupling;
}

static void a_wave_is_its_shape_at_the_nodes_with_no_image_unless_coupled(void) {
    for (int k = 0; k < COUNT(SHAPES); k++) {
        name_case("shape %d", k);
        const pyrt_node_wave wave = wave_of(SHAPES[k], NULL);
        double complex values[NODES];
        for (int node = 0; node < NODES; node++) {
            values[node] = shape_at(SHAPES[k], node);
            CHECK_BELOW(fabs(wave.times[node] - time_power(SHAPES[k], node, 1)), 1e-7);
        }
        CHECK_BELOW(nodes_error_db(&wave.values, values), WAVE_DB);
        for (int power = 0; power < POWERS; power++) {
            double sum = 0, size = 0;
            for (int node = 0; node < NODES; node++) {
                const double term = pow(cabs(values[node]), 2) * time_power(SHAPES[k], node, power);
                sum += term;
                size += fabs(term);
            }
            CHECK_BELOW(20 * log10(fabs(wave.energy[power] - sum) / size), WAVE_DB);
        }
        CHECK(peak(wave.image.re, NODES) == 0 && peak(wave.image.im, NODES) == 0);
        CHECK(peak(wave.image_re, POWERS) == 0 && peak(wave.image_im, POWERS) == 0);
    }
}

/* Above the second power, two of the times are those of the node that the image comes from. */
static void a_coupled_wave_has_an_image_and_its_sums(void) {
    const pyrt_nodes *coupling = noisy_coupling();
    for (int k = 0; k < COUNT(SHAPES); k++) {
        name_case("shape %d", k);
        const pyrt_node_shape shape = SHAPES[k];
        const pyrt_node_wave wave = wave_of(shape, coupling);
        double complex image[NODES] = {0}, sums[POWERS] = {0};
        for (int node = 0; node < NODES; node++)
            for (int other = 0; other < NODES; other++) {
                const double complex term = value_of(coupling + node, other) * shape_at(shape, other);
                image[node] += term;
                for (int power = 0; power < POWERS; power++) {
                    const int far = power > 2 ? 2 : 0;
                    sums[power] += shape_at(shape, node) * term * time_power(shape, node, power - far) *
                                   time_power(shape, other, far);
                }
            }
        CHECK_BELOW(nodes_error_db(&wave.image, image), WAVE_DB);
        for (int power = 0; power < POWERS; power++) /* their terms largely cancel */
            CHECK_BELOW(complex_error_db(wave.image_re + power, wave.image_im + power, sums + power, 1),
                        WAVE_DB + 20);
    }
}

static void dots_are_taken_with_three_powers_of_the_time(void) {
    for (int k = 0; k < COUNT(SHAPES); k++) {
        name_case("shape %d", k);
        const pyrt_node_wave wave = wave_of(SHAPES[k], NULL);
        const pyrt_nodes x = noisy_nodes();
        double complex expected[3] = {0};
        for (int power = 0; power < 3; power++)
            for (int node = 0; node < NODES; node++)
                expected[power] +=
                    value_of(&x, node) * conj(value_of(&wave.values, node)) * pow(wave.times[node], power);
        pyrt_node_dots dots;
        kernels(0)->node->dots(&wave, &x, &dots);
        CHECK_BELOW(complex_error_db(dots.re, dots.im, expected, 3), ROUNDING_DB);
    }
}

static void a_scaling_may_add_to_a_base_in_place(void) {
    const float a = 0.6f, b = -1.7f;
    const pyrt_nodes values = noisy_nodes();
    pyrt_nodes alone = noisy_nodes(), base = noisy_nodes();
    double complex scaled[NODES], added[NODES];
    for (int node = 0; node < NODES; node++) {
        scaled[node] = (a - I * b) * value_of(&values, node);
        added[node] = scaled[node] + value_of(&base, node);
    }
    kernels(0)->node->scale(&values, a, b, NULL, &alone);
    kernels(0)->node->scale(&values, a, b, &base, &base);
    CHECK_BELOW(nodes_error_db(&alone, scaled), ROUNDING_DB);
    CHECK_BELOW(nodes_error_db(&base, added), ROUNDING_DB);
}

static void restoring_adds_half_the_atom_and_half_its_image(void) {
    const float a = 0.6f, b = -1.7f;
    const pyrt_node_wave wave = wave_of(SHAPES[1], noisy_coupling());
    pyrt_nodes x = noisy_nodes();
    double complex expected[NODES];
    for (int node = 0; node < NODES; node++)
        expected[node] = value_of(&x, node) + (a - I * b) / 2 * value_of(&wave.values, node) +
                         conj((a - I * b) / 2 * value_of(&wave.image, node));
    kernels(0)->node->restore(&wave, a, b, &x);
    CHECK_BELOW(nodes_error_db(&x, expected), ROUNDING_DB);
}

static void a_coupling_sums_each_row_with_itself_and_the_last_under_a_phasor(void) {
    enum { ROOM = 5 * PYRT_NODE_BLOCK };
    const int lengths[] = {1, 9, 16, 37, ROOM};
    const float first = -2.7f, step = 0.083f;
    for (int k = 0; k < COUNT(lengths); k++) {
        const int n = lengths[k];
        name_case("length %d", n);
        float *rows = floats((NODES + 1) * ROOM);
        for (int row = 0; row <= NODES; row++)
            memcpy(rows + row * ROOM, noise(n), n * sizeof *rows);
        pyrt_nodes with_itself = noisy_nodes(), with_last = noisy_nodes();
        kernels(0)->node->couple(rows, ROOM, n, first, step, noise(2 * ROOM), &with_itself, &with_last);
        double complex itself[NODES] = {0}, last[NODES] = {0};
        for (int node = 0; node < NODES; node++)
            for (int i = 0; i < n; i++) {
                const double complex turned = phasor(first + (double)step * i) * rows[node * ROOM + i];
                itself[node] += turned * rows[node * ROOM + i];
                last[node] += turned * rows[NODES * ROOM + i];
            }
        CHECK_BELOW(nodes_error_db(&with_itself, itself), WAVE_DB);
        CHECK_BELOW(nodes_error_db(&with_last, last), WAVE_DB);
    }
}

int main(void) {
    RUN_ON_EACH_SET(the_roots_of_legendres_recurrence_are_gausss_nodes);
    RUN_ON_EACH_SET(a_correlation_sums_the_bins_times_each_conjugate_spectrum);
    RUN_ON_EACH_SET(a_subtraction_takes_half_of_the_atom_and_of_its_images_under_the_taper);
    RUN_ON_EACH_SET(a_wave_is_its_shape_at_the_nodes_with_no_image_unless_coupled);
    RUN_ON_EACH_SET(a_coupled_wave_has_an_image_and_its_sums);
    RUN_ON_EACH_SET(dots_are_taken_with_three_powers_of_the_time);
    RUN_ON_EACH_SET(a_scaling_may_add_to_a_base_in_place);
    RUN_ON_EACH_SET(restoring_adds_half_the_atom_and_half_its_image);
    RUN_ON_EACH_SET(a_coupling_sums_each_row_with_itself_and_the_last_under_a_phasor);
    return exit_status();
}
