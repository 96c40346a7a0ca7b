/* The pursuit of the engine. Each subframe is transformed once, and its atoms are proposed, fitted,
   subtracted and fitted again among the bins. The residual is left there too. */
#include "fit/pursuit/domain.h"
#include "fit/pursuit/node_fit.h"
#include "fit/tuning.h"
#include <string.h>

/* One for a whole frame and two for a hit, which outlast three for frames that were cut short. */
enum { TABLES = 6 };

typedef struct {
    pyrt_spectra *spectra;
    pyrt_node_table *table;
    int bins;          /* the number that are searched; 0 until the first scan */
    double negligible; /* the energy of an atom's skirts that may stay in the residual */
} subframe_state;

typedef struct {
    int carrier;
    pyrt_node_wave wave;
} atom_state;

typedef struct {
    pyrt_scanner scanner;
    pyrt_node_table tables[TABLES];
    int recent[TABLES]; /* their indices, most recently used first */
    subframe_state subframes[PYRT_LIVE_SUBFRAMES];
    atom_state *atoms;
    pyrt_node_band band;
} in_spectrum;

static void *create(pyrt_arena *arena, const pyrt_frame *frame) {
    in_spectrum *self = PYRT_TAKE(arena, in_spectrum, 1);
    if (self) {
        pyrt_scanner_init(&self->scanner, arena, pyrt_frame_live_size(frame, frame->max_span));
        for (int i = 0; i < TABLES; i++) {
            pyrt_node_table_init(self->tables + i, arena, frame);
            self->recent[i] = i;
        }
        self->atoms = PYRT_TAKE(arena, atom_state, frame->max_atoms);
        self->band = (pyrt_node_band){.kernels = frame->kernels, .channels = frame->channels};
    }
    return self;
}

static void begin_frame(void *state, pyrt_frame *frame) {
    in_spectrum *self = state;
    PYRT_ASSERT(frame->span_count == frame->subframes && frame->subframes <= PYRT_LIVE_SUBFRAMES);
    for (int i = 0; i < frame->subframes; i++)
        self->subframes[i] = (subframe_state){.spectra = pyrt_frame_spectra(frame, frame->spans[i])};
}

static pyrt_node_table *table_for(in_spectrum *self, const pyrt_frame *frame, pyrt_span span) {
    const float *weights = frame->weights + span.start;
    int rank = 0;
    while (rank < TABLES && !pyrt_node_table_matches(self->tables + self->recent[rank], weights, span.length))
        rank++;
    if (rank == TABLES)
        pyrt_node_table_build(self->tables + self->recent[--rank], weights, span.length,
                              pyrt_frame_live_size(frame, span.length));
    const int index = self->recent[rank];
    memmove(self->recent + 1, self->recent, (size_t)rank * sizeof index);
    self->recent[0] = index;
    return self->tables + index;
}

/* Measure all the bins once, to find which are worth searching. Returns their total energy. */
static double choose_bins(in_spectrum *self, const pyrt_frame *frame, subframe_state *subframe) {
    pyrt_scanner *scanner = &self->scanner;
    const int all = subframe->spectra->size / 2;
    pyrt_scanner_measure(scanner, frame, subframe->spectra, all);
    const double energy = pyrt_scanner_energy(scanner, frame);
    subframe->bins = pyrt_scanner_narrow(scanner, frame);
    subframe->negligible =
        pyrt_maxd(SKIRT_FLOOR_ENERGY_SHARE * frame->floor_energy,
                  SKIRT_NOISE_ENERGY_RATIO * pyrt_scanner_quietest(scanner, subframe->bins + all / 4));
    return energy;
}

static void scan(void *state, pyrt_frame *frame, int index, pyrt_span_search *search, int max_atoms) {
    in_spectrum *self = state;
    subframe_state *subframe = self->subframes + index;
    if (subframe->bins) {
        pyrt_scanner_measure(&self->scanner, frame, subframe->spectra, subframe->bins);
        search->energy = pyrt_scanner_energy(&self->scanner, frame);
    } else {
        const double whole = choose_bins(self, frame, subframe);
        search->energy = pyrt_scanner_energy(&self->scanner, frame);
        search->unsearched_energy = pyrt_maxd(whole - search->energy, 0);
    }
    search->count = 0;
    if (search->energy > frame->floor_energy / frame->subframes)
        pyrt_scanner_propose(&self->scanner, frame, index, search, max_atoms);
}

static int subframe_of(const pyrt_frame *frame, const pyrt_fitted *atom) {
    return atom->span.start != frame->spans[0].start;
}

static void read_band(in_spectrum *self, const pyrt_frame *frame, int index, int carrier) {
    const subframe_state *subframe = self->subframes + index;
    const int length = frame->spans[index].length;
    pyrt_node_band *band = &self->band;
    band->quadrature = &subframe->table->quadrature;
    band->coupling = pyrt_node_table_coupling(subframe->table, carrier);
    band->carrier = (double)carrier * length / subframe->spectra->size;
    band->highest = pyrt_frame_highest_cycles(frame, frame->spans[index]);
    pyrt_node_table_read(subframe->table, subframe->spectra, carrier, band->nodes);
}

/* Subtract these nodes from every channel, with its own weights. */
static void subtract(const subframe_state *subframe, int carrier, const pyrt_nodes *nodes, const float *a,
                     const float *b) {
    const pyrt_node_weights weights = {0, subframe->spectra->channels, a, b};
    pyrt_node_table_subtract(subframe->table, subframe->spectra, carrier, nodes, &weights,
                             subframe->negligible);
}

static int add(void *state, pyrt_frame *frame, const pyrt_candidate *candidate,
               const pyrt_span_search *searches, int index) {
    in_spectrum *self = state;
    subframe_state *subframe = self->subframes + index;
    const pyrt_span_search *span = searches + index;
    if (!subframe->table)
        subframe->table = table_for(self, frame, frame->spans[index]);
    pyrt_fitted *atom = frame->atoms + frame->count;
    atom_state *cached = self->atoms + frame->count;
    pyrt_node_wave *wave = &cached->wave;
    atom->span = frame->spans[index];
    atom->shape = candidate->shape;
    cached->carrier = pyrt_node_table_carrier(subframe->table, atom->shape.cycles);
    read_band(self, frame, index, cached->carrier);
    pyrt_node_fit_shape(&self->band, &atom->shape, wave);
    pyrt_node_fit_project(&self->band, wave, atom);
    const double noise_gain = candidate->min_energy * NOISE_GAIN_SHARE;
    const int steps = atom->energy < MIN_REFINED_ENERGY_SHARE * span->initial_energy ? 0 : LIVE_STEPS;
    pyrt_node_fit_refine(
        &self->band, wave, atom, steps,
        pyrt_maxd(pyrt_mind(atom->energy, span->energy - atom->energy) * LIVE_GAIN_SHARE, noise_gain));
    if (atom->energy > LIVE_DOMINANT_ENERGY_SHARE * span->energy) {
        pyrt_node_fit_project(&self->band, wave, atom);
        pyrt_node_fit_refine(&self->band, wave, atom, steps,
                             pyrt_maxd((span->energy - atom->energy) * LIVE_FINE_GAIN_SHARE, noise_gain));
    }
    if (!(atom->energy > candidate->min_energy))
        return -1;
    subtract(subframe, cached->carrier, &wave->values, atom->a, atom->b);
    return index;
}

/* While the shape stays, the channels differ only in their weights, and share one spectrum. */
static void subtract_new_weights(const subframe_state *subframe, const atom_state *cached,
                                 const pyrt_fitted *old, const pyrt_fitted *atom) {
    float a[PYRT_MAX_CHANNELS], b[PYRT_MAX_CHANNELS];
    for (int channel = 0; channel < subframe->spectra->channels; channel++) {
        a[channel] = atom->a[channel] - old->a[channel];
        b[channel] = atom->b[channel] - old->b[channel];
    }
    subtract(subframe, cached->carrier, &cached->wave.values, a, b);
}

static void subtract_new_shape(const subframe_state *subframe, const atom_state *cached,
                               const pyrt_fitted *old, const pyrt_nodes *old_values,
                               const pyrt_fitted *atom) {
    static const float ONE = 1, ZERO = 0;
    const struct pyrt_node_kernels *node = subframe->table->kernels->node;
    const int channels = subframe->spectra->channels;
    for (int channel = 0; channel < channels; channel++) {
        pyrt_nodes change;
        node->scale(old_values, -old->a[channel], -old->b[channel], NULL, &change);
        node->scale(&cached->wave.values, atom->a[channel], atom->b[channel], &change, &change);
        pyrt_node_table_subtract(subframe->table, subframe->spectra, cached->carrier, &change,
                                 &(pyrt_node_weights){channel, 1, &ONE, &ZERO},
                                 subframe->negligible / channels);
    }
}

static int refit(void *state, pyrt_frame *frame, pyrt_fitted *atom, double min_gain, double *gain) {
    in_spectrum *self = state;
    const int index = subframe_of(frame, atom);
    const subframe_state *subframe = self->subframes + index;
    atom_state *cached = self->atoms + (atom - frame->atoms);
    pyrt_node_wave *wave = &cached->wave;
    const pyrt_fitted old = *atom;
    const pyrt_nodes old_values = wave->values;
    read_band(self, frame, index, cached->carrier);
    for (int channel = 0; channel < frame->channels; channel++)
        frame->kernels->node->restore(wave, atom->a[channel], atom->b[channel], self->band.nodes + channel);
    pyrt_node_fit_project(&self->band, wave, atom);
    const double before = atom->energy;
    const int steps = pyrt_node_fit_refine(&self->band, wave, atom, 1, min_gain);
    if (steps)
        subtract_new_shape(subframe, cached, &old, &old_values, atom);
    else
        subtract_new_weights(subframe, cached, &old, atom);
    *gain = atom->energy - before;
    return steps;
}

void pyrt_in_spectrum_add_back(void *state, pyrt_frame *frame, const pyrt_fitted *atom, float share) {
    in_spectrum *self = state;
    const subframe_state *subframe = self->subframes + subframe_of(frame, atom);
    const atom_state *cached = self->atoms + (atom - frame->atoms);
    const float gain = -share / (subframe->spectra->scale * (float)subframe->spectra->size);
    pyrt_nodes nodes;
    frame->kernels->node->scale(&cached->wave.values, gain, 0, NULL, &nodes);
    subtract(subframe, cached->carrier, &nodes, atom->a, atom->b);
}

const pyrt_domain PYRT_IN_SPECTRUM = {
    .create = create, .begin_frame = begin_frame, .scan = scan, .add = add, .refit = refit};
