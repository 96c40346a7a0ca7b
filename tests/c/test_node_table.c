/* The tables of a window's shapes, and the fit at their nodes, against atoms made sample by sample. */
#include "fit/pursuit/node_fit.h"
#include "split/band_filter.h"
#include "split/framer.h"
#include "support.h"

enum { NODES = PYRT_NODES, CHANNELS = 2, RATE = 48000, FRAME = 1024, GUARD = 64 };

/* Subframes as the engine cuts them. */
typedef struct {
    const char *name;
    int frame, length, fade_in, fade_out;
    double left_db; /* the most that a subtraction may leave */
} window;

static const window WINDOWS[] = {
    {"regular", FRAME, FRAME + 2 * GUARD, 2 * GUARD, 2 * GUARD, -67},
    {"after an attack", FRAME, 848, 2 * GUARD, GUARD, -61},
    {"attack", FRAME, 333, GUARD, 2 * GUARD, -53},
    {"overlapping fades", FRAME, 70, 2 * GUARD, GUARD, -50},
    {"shortest frame", 128, 160, 32, 32, -68},
    {"very short", 128, 21, 16, 16, -67},
};

static const float STEEP = -6; /* nepers over the span */
static const float A[CHANNELS] = {0.6f, -0.1f}, B[CHANNELS] = {-0.8f, 0.4f};

typedef struct {
    const window *window;
    pyrt_arena arena;
    pyrt_frame frame;
    pyrt_span span;
    pyrt_node_table table;
} rig;

static rig *make_rig(const window *shape) {
    rig *self = test_memory(1, sizeof *self);
    self->window = shape;
    pyrt_framer framer;
    pyrt_framer_init(&framer, &self->arena, RATE, shape->frame);
    const pyrt_bands bands = pyrt_bands_at(RATE);
    pyrt_frame *frame = &self->frame;
    *frame = (pyrt_frame){.kernels = pyrt_kernels_find(NULL, NULL),
                          .sample_rate = RATE,
                          .channels = CHANNELS,
                          .max_span = pyrt_framer_length(&framer),
                          .max_atoms = 1,
                          .live = true,
                          .fade = framer.overlap,
                          .padding = pyrt_band_filter_padding(&bands)};
    pyrt_frame_init(frame, &self->arena, frame->max_span, 0);
    pyrt_node_table_init(&self->table, &self->arena, frame);
    /* A table is used again for one window after another, and must keep nothing of the last. */
    pyrt_framer_window(&framer, &(pyrt_subframe){0, frame->max_span, framer.overlap, framer.overlap, false},
                       frame->weights);
    pyrt_node_table_build(&self->table, frame->weights, frame->max_span,
                          pyrt_frame_live_size(frame, frame->max_span));
    for (int cycles = 0; cycles < 6; cycles++)
        pyrt_node_table_coupling(&self->table, pyrt_node_table_carrier(&self->table, cycles));
    self->span = (pyrt_span){0, shape->length};
    pyrt_framer_window(&framer, &(pyrt_subframe){0, shape->length, shape->fade_in, shape->fade_out, false},
                       frame->weights);
    pyrt_node_table_build(&self->table, frame->weights, shape->length,
                          pyrt_frame_live_size(frame, shape->length));
    return self;
}

/* Make the residual this atom under the window, and transform it. */
static pyrt_spectra *sound(rig *self, pyrt_shape shape) {
    const int n = self->span.length;
    for (int i = 0; i < n; i++) {
        const double t = (double)(i - n / 2) / n, level = self->frame.weights[i] * exp(shape.slope * t);
        const double phase = 2 * PYRT_PI * (shape.cycles * t + shape.sweep * t * t / 2);
        for (int channel = 0; channel < CHANNELS; channel++)
            self->frame.residual[channel][i] =
                (float)(level * (A[channel] * cos(phase) + B[channel] * sin(phase)));
    }
    self->frame.spectra->size = 0;
    return pyrt_frame_spectra(&self->frame, self->span);
}

static double power_of(const pyrt_spectra *spectra) {
    double sum = 0;
    for (int channel = 0; channel < CHANNELS; channel++)
        for (int bin = 0; bin <= spectra->size / 2; bin++)
            sum += pow(spectra->re[channel][bin], 2) + pow(spectra->im[channel][bin], 2);
    return sum;
}

static pyrt_node_band read_band(rig *self, pyrt_spectra *spectra, int carrier) {
    pyrt_node_band band = {.kernels = self->frame.kernels,
                           .quadrature = &self->table.quadrature,
                           .coupling = pyrt_node_table_coupling(&self->table, carrier),
                           .channels = CHANNELS,
                           .carrier = (double)carrier * self->span.length / spectra->size,
                           .highest = pyrt_frame_highest_cycles(&self->frame, self->span)};
    pyrt_node_table_read(&self->table, spectra, carrier, band.nodes);
    return band;
}

/* What is left of an atom's transform once the table has subtracted it. `skirts` is a share of its energy. */
static double left_db(rig *self, pyrt_shape shape, double skirts) {
    pyrt_spectra *spectra = sound(self, shape);
    const double before = power_of(spectra);
    const int carrier = pyrt_node_table_carrier(&self->table, shape.cycles);
    const pyrt_node_band band = read_band(self, spectra, carrier);
    pyrt_node_wave wave;
    pyrt_node_fit_shape(&band, &shape, &wave);
    pyrt_node_table_subtract(&self->table, spectra, carrier, &wave.values,
                             &(pyrt_node_weights){0, CHANNELS, A, B},
                             skirts * pyrt_frame_energy(&self->frame, self->span));
    return 10 * log10(power_of(spectra) / before);
}

static void the_shapes_are_orthonormal(void) {
    for (const window *own = WINDOWS; own < WINDOWS + COUNT(WINDOWS); own++) {
        rig *self = make_rig(own);
        const pyrt_node_table *table = &self->table;
        for (int node = 0; node < NODES; node++)
            for (int other = 0; other <= node; other++) {
                name_case("%s, nodes %d and %d", own->name, node, other);
                double sum = 0;
                for (int i = 0; i < table->count; i++)
                    sum += (double)table->shapes[node * table->shape_stride + i] *
                           table->shapes[other * table->shape_stride + i];
                CHECK_BELOW(fabs(sum - (node == other)), 2e-5);
            }
        pyrt_arena_free(&self->arena);
    }
}

static void a_coupling_sums_each_two_shapes_under_the_images_phasor(void) {
    for (const window *own = WINDOWS; own < WINDOWS + COUNT(WINDOWS); own++) {
        rig *self = make_rig(own);
        pyrt_node_table *table = &self->table;
        const int carrier = pyrt_node_table_carrier(table, 1.2);
        const pyrt_nodes *coupling = pyrt_node_table_coupling(table, carrier);
        for (int node = 0; node < NODES; node++)
            for (int other = 0; other < NODES; other++) {
                name_case("%s, nodes %d and %d", own->name, node, other);
                double re = 0, im = 0;
                for (int i = 0; i < table->count; i++) {
                    const double phase = 4 * PYRT_PI * carrier * table->times[i] * own->length / table->size;
                    const double product = (double)table->shapes[node * table->shape_stride + i] *
                                           table->shapes[other * table->shape_stride + i];
                    re += product * cos(phase);
                    im += product * sin(phase);
                }
                CHECK_BELOW(hypot(coupling[node].re[other] - re, coupling[node].im[other] - im), 5e-6);
            }
        pyrt_arena_free(&self->arena);
    }
}

static void a_table_matches_only_its_own_weights(void) {
    rig *self = make_rig(WINDOWS);
    CHECK(pyrt_node_table_matches(&self->table, self->frame.weights, WINDOWS->length));
    CHECK(!pyrt_node_table_matches(&self->table, self->frame.weights, WINDOWS->length - 1));
    for (int i = WINDOWS->length - GUARD; i < WINDOWS->length; i++)
        self->frame.weights[i] /= 2;
    CHECK(!pyrt_node_table_matches(&self->table, self->frame.weights, WINDOWS->length));
    pyrt_arena_free(&self->arena);
}

/* Call `test` for each window and envelope, at these many cycles from DC and from the Nyquist frequency, and
   midway. */
static void for_each_atom(const double *distances, int count, void (*test)(rig *, pyrt_shape)) {
    static const pyrt_shape SHAPES[] = {{.slope = 0},
                                        {.slope = -2, .sweep = 0.5f},
                                        {.slope = 1.5f, .sweep = -1},
                                        {.slope = STEEP, .sweep = 1}};
    for (const window *own = WINDOWS; own < WINDOWS + COUNT(WINDOWS); own++) {
        rig *self = make_rig(own);
        const double top = own->length / 2.0;
        for (int k = 0; k < COUNT(SHAPES); k++)
            for (int i = 0; i <= 2 * count; i++) {
                pyrt_shape shape = SHAPES[k];
                shape.cycles = i == 2 * count ? 0.47 * top
                               : i % 2        ? top - distances[i / 2]
                                              : distances[i / 2];
                name_case("%s, %g cycles, slope %g", own->name, shape.cycles, shape.slope);
                test(self, shape);
            }
        pyrt_arena_free(&self->arena);
    }
}

static const double NEAR_ENDS[] = {0.3, 0.7}, FURTHER_IN[] = {1.3, 2.6, 5.2, 6.6, 9.1};

static void check_subtraction(rig *self, pyrt_shape shape) {
    CHECK_BELOW(left_db(self, shape, 0), self->window->left_db + (shape.slope == STEEP ? 18 : 0));
}

static void subtracting_an_atom_cancels_its_transform(void) {
    for_each_atom(NEAR_ENDS, COUNT(NEAR_ENDS), check_subtraction);
    for_each_atom(FURTHER_IN, COUNT(FURTHER_IN), check_subtraction);
}

static void check_skirts(rig *self, pyrt_shape shape) { CHECK_BELOW(left_db(self, shape, 1e-3), -30 + 4); }

static void the_skirts_that_stay_have_about_the_energy_allowed(void) {
    for_each_atom(NULL, 0, check_skirts);
    rig *self = make_rig(WINDOWS);
    CHECK(left_db(self, (pyrt_shape){.cycles = 100.3}, 1e-3) > -45);
    pyrt_arena_free(&self->arena);
}

/* From a steady sinusoid a fifth of a cycle off, as a scan might propose. */
static pyrt_fitted fit_to(rig *self, pyrt_shape shape) {
    pyrt_spectra *spectra = sound(self, shape);
    pyrt_fitted atom = {
        .shape = {.cycles = shape.cycles + (shape.cycles < self->span.length / 4 ? 0.2 : -0.2)}};
    pyrt_node_band band = read_band(self, spectra, pyrt_node_table_carrier(&self->table, atom.shape.cycles));
    pyrt_node_wave wave;
    pyrt_node_fit_shape(&band, &atom.shape, &wave);
    pyrt_node_fit_project(&band, &wave, &atom);
    pyrt_node_fit_refine(&band, &wave, &atom, 8, 0);
    return atom;
}

/* A steep atom sounds for a small part of its span, which says less about its shape. */
static void check_fit(rig *self, pyrt_shape shape) {
    const pyrt_fitted atom = fit_to(self, shape);
    const bool steep = shape.slope == STEEP;
    CHECK_BELOW(fabs(atom.shape.cycles - shape.cycles), steep ? 0.35 : 0.015);
    CHECK_BELOW(fabsf(atom.shape.slope - shape.slope), steep ? 0.5 : 0.25);
    CHECK_BELOW(fabsf(atom.shape.sweep - shape.sweep), steep ? 1.5 : 0.2);
    for (int channel = 0; channel < CHANNELS; channel++)
        CHECK_BELOW(hypotf(atom.a[channel] - A[channel], atom.b[channel] - B[channel]), steep ? 0.2 : 0.04);
    CHECK_BELOW(fabs(atom.energy / pyrt_frame_energy(&self->frame, self->span) - 1), 0.05);
}

static void a_fit_recovers_the_shape_and_each_channels_weights(void) {
    for_each_atom(FURTHER_IN, COUNT(FURTHER_IN), check_fit);
}

static void check_energy(rig *self, pyrt_shape shape) {
    const double energy = fit_to(self, shape).energy;
    CHECK_BELOW(fabs(energy / pyrt_frame_energy(&self->frame, self->span) - 1),
                shape.slope == STEEP ? 0.08 : 0.01);
}

/* With under a cycle in the span, many shapes make nearly the same samples. */
static void a_fit_that_overlaps_its_image_takes_the_whole_energy(void) {
    for_each_atom(NEAR_ENDS, COUNT(NEAR_ENDS), check_energy);
}

int main(void) {
    RUN_ON_EACH_SET(the_shapes_are_orthonormal);
    RUN_ON_EACH_SET(a_coupling_sums_each_two_shapes_under_the_images_phasor);
    RUN_ON_EACH_SET(a_table_matches_only_its_own_weights);
    RUN_ON_EACH_SET(subtracting_an_atom_cancels_its_transform);
    RUN_ON_EACH_SET(the_skirts_that_stay_have_about_the_energy_allowed);
    RUN_ON_EACH_SET(a_fit_recovers_the_shape_and_each_channels_weights);
    RUN_ON_EACH_SET(a_fit_that_overlaps_its_image_takes_the_whole_energy);
    return exit_status();
}
