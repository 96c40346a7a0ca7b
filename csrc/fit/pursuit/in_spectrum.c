/* The pursuit of the engine. Each subframe is transformed once, and its atoms are proposed, fitted,
   subtracted and fitted again among the bins. The residual is left there too. */
#include "fit/pursuit/domain.h"
#include "fit/pursuit/node_fit.h"
#include "fit/tuning.h"
#include <math.h>
#include <string.h>

enum { TABLES = 4 }; /* one for a whole frame, two for a hit, and one for a frame that was cut short */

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
        fmax(SKIRT_FLOOR_ENERGY_SHARE * frame->floor_energy,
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
        search->unsearched_energy = fmax(whole - search->energy, 0);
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

/* A share of the atom, plus `base` if there is one, for each channel. */
static void nodes_of(const pyrt_frame *frame, const pyrt_fitted *atom, const pyrt_node_wave *wave,
                     float share, const pyrt_nodes *base, pyrt_nodes *nodes) {
    for (int channel = 0; channel < frame->channels; channel++)
        frame->kernels->node->scale(&wave->values, share * atom->a[channel], share * atom->b[channel],
                                    base ? base + channel : NULL, nodes + channel);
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
    *atom = (pyrt_fitted){.span = frame->spans[index], .shape = candidate->shape};
    cached->carrier = pyrt_node_table_carrier(subframe->table, atom->shape.cycles);
    read_band(self, frame, index, cached->carrier);
    pyrt_node_fit_shape(&self->band, &atom->shape, wave);
    pyrt_node_fit_project(&self->band, wave, atom);
    const double noise_gain = candidate->min_energy * NOISE_GAIN_SHARE;
    const int steps = atom->energy < MIN_REFINED_ENERGY_SHARE * span->initial_energy ? 0 : LIVE_STEPS;
    pyrt_node_fit_refine(&self->band, wave, atom, steps,
                         fmax(fmin(atom->energy, span->energy - atom->energy) * LIVE_GAIN_SHARE, noise_gain));
    if (atom->energy > LIVE_DOMINANT_ENERGY_SHARE * span->energy) {
        pyrt_node_fit_project(&self->band, wave, atom);
        pyrt_node_fit_refine(&self->band, wave, atom, steps,
                             fmax((span->energy - atom->energy) * LIVE_FINE_GAIN_SHARE, noise_gain));
    }
    if (!(atom->energy > candidate->min_energy))
        return -1;
    pyrt_nodes nodes[PYRT_MAX_CHANNELS];
    nodes_of(frame, atom, wave, 1, NULL, nodes);
    pyrt_node_table_subtract(subframe->table, subframe->spectra, cached->carrier, nodes,
                             subframe->negligible);
    return index;
}

static int refit(void *state, pyrt_frame *frame, pyrt_fitted *atom, double min_gain, double *gain) {
    in_spectrum *self = state;
    const int index = subframe_of(frame, atom);
    const subframe_state *subframe = self->subframes + index;
    atom_state *cached = self->atoms + (atom - frame->atoms);
    pyrt_node_wave *wave = &cached->wave;
    pyrt_nodes change[PYRT_MAX_CHANNELS];
    nodes_of(frame, atom, wave, -1, NULL, change);
    read_band(self, frame, index, cached->carrier);
    for (int channel = 0; channel < frame->channels; channel++)
        frame->kernels->node->restore(wave, atom->a[channel], atom->b[channel], self->band.nodes + channel);
    pyrt_node_fit_project(&self->band, wave, atom);
    const double before = atom->energy;
    const int steps = pyrt_node_fit_refine(&self->band, wave, atom, 1, min_gain);
    nodes_of(frame, atom, wave, 1, change, change);
    pyrt_node_table_subtract(subframe->table, subframe->spectra, cached->carrier, change,
                             subframe->negligible);
    *gain = atom->energy - before;
    return steps;
}

void pyrt_in_spectrum_add_back(void *state, pyrt_frame *frame, const pyrt_fitted *atom, float share) {
    in_spectrum *self = state;
    const subframe_state *subframe = self->subframes + subframe_of(frame, atom);
    const atom_state *cached = self->atoms + (atom - frame->atoms);
    pyrt_nodes nodes[PYRT_MAX_CHANNELS];
    nodes_of(frame, atom, &cached->wave, -share / (subframe->spectra->scale * (float)subframe->spectra->size),
             NULL, nodes);
    pyrt_node_table_subtract(subframe->table, subframe->spectra, cached->carrier, nodes,
                             subframe->negligible);
}

const pyrt_domain PYRT_IN_SPECTRUM = {
    .create = create, .begin_frame = begin_frame, .scan = scan, .add = add, .refit = refit};
