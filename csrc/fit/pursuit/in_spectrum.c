/* The pursuit of the engine. Each piece is transformed once, and its atoms are proposed, fitted, subtracted
   and fitted again among the bins. The residual is left there too. */
#include "fit/pursuit/domain.h"
#include "fit/pursuit/node_fit.h"
#include <math.h>
#include <string.h>

enum { TABLES = 4 }; /* a plain frame's, a hit's two, and one for a frame that was cut short */
enum { STEPS = 4 };  /* of the search for a new atom, */

static const double TOLERANCE = 0.05; /* while they promise this share of its energy or of the residual's, */
static const double NOISE_TOLERANCE = 0.25; /* and this share of what an atom needs */
static const double FAINT = 0.002; /* an atom with less of its piece keeps the shape that was proposed */
static const double DOMINANT = 0.9, CLOSE_TOLERANCE = 0.02; /* one with this share is searched further */
/* An atom's far skirts may stay in the residual, with this share of the floor's energy, or with so many times
   that of a peak in the quietest band that they reach. */
static const double FLOOR_SKIRTS = 0.01, NOISE_SKIRTS = 2;

typedef struct {
    pyrt_spectra *spectra;
    pyrt_node_table *table;
    int bins;          /* that are searched; 0 until the first scan */
    double negligible; /* the energy of an atom's skirts that may stay in the residual */
} piece_state;

typedef struct {
    int carrier;
    pyrt_node_wave wave;
} atom_state;

typedef struct {
    pyrt_scanner scanner;
    pyrt_node_table tables[TABLES];
    int recent[TABLES]; /* their indices, from the last used */
    piece_state pieces[PYRT_LIVE_PIECES];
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

static void open_frame(void *state, pyrt_frame *frame) {
    in_spectrum *self = state;
    PYRT_ASSERT(frame->span_count == frame->pieces && frame->pieces <= PYRT_LIVE_PIECES);
    for (int i = 0; i < frame->pieces; i++)
        self->pieces[i] = (piece_state){.spectra = pyrt_frame_spectra(frame, frame->spans[i])};
}

static pyrt_node_table *table_for(in_spectrum *self, const pyrt_frame *frame, pyrt_span span) {
    const float *weights = frame->weights + span.start;
    int place = 0;
    while (place < TABLES && !pyrt_node_table_suits(self->tables + self->recent[place], weights, span.length))
        place++;
    if (place == TABLES)
        pyrt_node_table_build(self->tables + self->recent[--place], weights, span.length,
                              pyrt_frame_live_size(frame, span.length));
    const int index = self->recent[place];
    memmove(self->recent + 1, self->recent, (size_t)place * sizeof index);
    self->recent[0] = index;
    return self->tables + index;
}

/* Look once at all the bins, to tell which are worth searching. Returns the energy of all. */
static double survey(in_spectrum *self, const pyrt_frame *frame, piece_state *piece) {
    pyrt_scanner *scanner = &self->scanner;
    const int all = piece->spectra->size / 2;
    pyrt_scanner_measure(scanner, frame, piece->spectra, all);
    const double energy = pyrt_scanner_energy(scanner, frame);
    piece->bins = pyrt_scanner_narrow(scanner, frame);
    piece->negligible = fmax(FLOOR_SKIRTS * frame->floor_energy,
                             NOISE_SKIRTS * pyrt_scanner_quietest(scanner, piece->bins + all / 4));
    return energy;
}

static void scan(void *state, pyrt_frame *frame, int index, pyrt_span_search *search, int most) {
    in_spectrum *self = state;
    piece_state *piece = self->pieces + index;
    if (piece->bins) {
        pyrt_scanner_measure(&self->scanner, frame, piece->spectra, piece->bins);
        search->energy = pyrt_scanner_energy(&self->scanner, frame);
    } else {
        const double whole = survey(self, frame, piece);
        search->energy = pyrt_scanner_energy(&self->scanner, frame);
        search->beyond = fmax(whole - search->energy, 0);
    }
    search->count = 0;
    if (search->energy > frame->floor_energy / frame->pieces)
        pyrt_scanner_propose(&self->scanner, frame, index, search, most);
}

static int piece_of(const pyrt_frame *frame, const pyrt_fitted *atom) {
    return atom->span.start != frame->spans[0].start;
}

static void read_band(in_spectrum *self, const pyrt_frame *frame, int index, int carrier) {
    const piece_state *piece = self->pieces + index;
    const int length = frame->spans[index].length;
    pyrt_node_band *band = &self->band;
    band->quadrature = &piece->table->quadrature;
    band->coupling = pyrt_node_table_coupling(piece->table, carrier);
    band->carrier = (double)carrier * length / piece->spectra->size;
    band->highest = pyrt_frame_highest_cycles(frame, frame->spans[index]);
    pyrt_node_table_read(piece->table, piece->spectra, carrier, band->nodes);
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
    piece_state *piece = self->pieces + index;
    const pyrt_span_search *span = searches + index;
    if (!piece->table)
        piece->table = table_for(self, frame, frame->spans[index]);
    pyrt_fitted *atom = frame->atoms + frame->count;
    atom_state *own = self->atoms + frame->count;
    pyrt_node_wave *wave = &own->wave;
    *atom = (pyrt_fitted){.span = frame->spans[index], .shape = candidate->shape};
    own->carrier = pyrt_node_table_carrier(piece->table, atom->shape.cycles);
    read_band(self, frame, index, own->carrier);
    pyrt_node_fit_shape(&self->band, &atom->shape, wave);
    pyrt_node_fit_project(&self->band, wave, atom);
    const double least = candidate->required * NOISE_TOLERANCE;
    const int steps = atom->energy < FAINT * span->signal ? 0 : STEPS;
    pyrt_node_fit_refine(&self->band, wave, atom, steps,
                         fmax(fmin(atom->energy, span->energy - atom->energy) * TOLERANCE, least));
    if (atom->energy > DOMINANT * span->energy) {
        pyrt_node_fit_project(&self->band, wave, atom);
        pyrt_node_fit_refine(&self->band, wave, atom, steps,
                             fmax((span->energy - atom->energy) * CLOSE_TOLERANCE, least));
    }
    if (!(atom->energy > candidate->required))
        return -1;
    pyrt_nodes nodes[PYRT_MAX_CHANNELS];
    nodes_of(frame, atom, wave, 1, NULL, nodes);
    pyrt_node_table_subtract(piece->table, piece->spectra, own->carrier, nodes, piece->negligible);
    return index;
}

static int refit(void *state, pyrt_frame *frame, pyrt_fitted *atom, double enough, double *gain) {
    in_spectrum *self = state;
    const int index = piece_of(frame, atom);
    const piece_state *piece = self->pieces + index;
    atom_state *own = self->atoms + (atom - frame->atoms);
    pyrt_node_wave *wave = &own->wave;
    pyrt_nodes change[PYRT_MAX_CHANNELS];
    nodes_of(frame, atom, wave, -1, NULL, change);
    read_band(self, frame, index, own->carrier);
    for (int channel = 0; channel < frame->channels; channel++)
        frame->kernels->node->restore(wave, atom->a[channel], atom->b[channel], self->band.nodes + channel);
    pyrt_node_fit_project(&self->band, wave, atom);
    const double before = atom->energy;
    const int steps = pyrt_node_fit_refine(&self->band, wave, atom, 1, enough);
    nodes_of(frame, atom, wave, 1, change, change);
    pyrt_node_table_subtract(piece->table, piece->spectra, own->carrier, change, piece->negligible);
    *gain = atom->energy - before;
    return steps;
}

void pyrt_in_spectrum_give_back(void *state, pyrt_frame *frame, const pyrt_fitted *atom, float share) {
    in_spectrum *self = state;
    const piece_state *piece = self->pieces + piece_of(frame, atom);
    const atom_state *own = self->atoms + (atom - frame->atoms);
    pyrt_nodes nodes[PYRT_MAX_CHANNELS];
    nodes_of(frame, atom, &own->wave, -share / (piece->spectra->scale * (float)piece->spectra->size), NULL,
             nodes);
    pyrt_node_table_subtract(piece->table, piece->spectra, own->carrier, nodes, piece->negligible);
}

const pyrt_domain PYRT_IN_SPECTRUM = {
    .effort = {.batch = 1, .weakest = 0.003, .rivalry = 1, .passes = 1, .worth = 0.5, .work = 1},
    .create = create,
    .open = open_frame,
    .scan = scan,
    .add = add,
    .refit = refit};
