/* Modelled Pursuit (Murray 2022): propose atoms from the residual's spectrum, refine each by a guided search,
   subtract it, and fit again the earlier atoms that it disturbed. */
#include "fit/method.h"
#include "fit/pursuit/coherence.h"
#include "fit/pursuit/domain.h"
#include <math.h>

enum { PASS_OVERHEAD = 256 }; /* the fixed cost of a pass, in samples */

typedef struct {
    const pyrt_domain *domain;
    void *state; /* the domain's */
    pyrt_span_search spans[PYRT_MAX_SPANS];
    pyrt_kinship kinship;
    float *disturbed; /* for each atom, the energy that a new fit might gain */
    int64_t work;     /* steps of refinement left, times their samples */
} pursuit;

static const double MISFIT_CYCLES = 5;      /* how far above an atom its misfit reaches */
static const double REFIT_TOLERANCE = 0.02; /* a disturbance is a generous guess at what a step can gain */
static const double CROWD = 80; /* atoms; with more, each is fitted again less, to bound a frame's time */
static const double CROWDED_LENGTH = 1024; /* offline, a longer frame has room for more */
static const double ECHO = 2;              /* an atom's move disturbs its neighbours by more than it gains */
static const double POLISH_WORTH = 0.003;  /* of the residual: a hundredth of a decibel */

static void *create(pyrt_arena *arena, const pyrt_frame *frame) {
    pursuit *self = PYRT_TAKE(arena, pursuit, 1);
    if (self) {
        self->domain = frame->live ? &PYRT_IN_SPECTRUM : &PYRT_IN_SAMPLES;
        self->state = self->domain->create(arena, frame);
        pyrt_kinship_init(&self->kinship, arena, frame->max_atoms);
        self->disturbed = PYRT_TAKE(arena, float, frame->max_atoms);
    }
    return self;
}

/* An atom is new or has moved, for a gain of this much energy. */
static void disturb(pursuit *self, const pyrt_frame *frame, const pyrt_fitted *by, double energy) {
    const int index = (int)(by - frame->atoms);
    const float *shares = pyrt_kinship_of(&self->kinship, by->span, &by->shape, 0, frame->count);
    float *restrict disturbed = self->disturbed;
    for (int i = 0, count = (frame->count + 3) & -4; i < count; i++)
        disturbed[i] += (float)energy * shares[i];
    disturbed[index] = 0;
    pyrt_kinship_place(&self->kinship, index, by);
    for (int i = 0; i < frame->span_count; i++)
        self->spans[i].stale |= pyrt_spans_overlap(by->span, frame->spans[i]);
}

static bool add_atom(pursuit *self, pyrt_frame *frame, const pyrt_candidate *candidate, int index) {
    PYRT_ASSERT(frame->count < frame->max_atoms);
    index = self->domain->add(self->state, frame, candidate, self->spans, index);
    if (index < 0)
        return false;
    const pyrt_fitted *atom = frame->atoms + frame->count;
    pyrt_span_search *span = self->spans + index;
    span->energy -= atom->energy;
    span->tonal_cycles = fmax(span->tonal_cycles, atom->shape.cycles + MISFIT_CYCLES);
    frame->count++;
    disturb(self, frame, atom, atom->energy);
    return true;
}

/* Fit again each atom that may gain more than `worth`. */
static void refit(pursuit *self, pyrt_frame *frame, double worth) {
    for (int i = 0; i < frame->count && self->work > 0; i++) {
        pyrt_fitted *atom = frame->atoms + i;
        if (self->disturbed[i] <= worth)
            continue;
        double gain;
        const int steps = self->domain->refit(self->state, frame, atom, worth * REFIT_TOLERANCE, &gain);
        self->work -= (1 + steps) * (atom->span.length + PASS_OVERHEAD);
        disturb(self, frame, atom, fmax(gain, 0) * ECHO);
    }
}

/* Take from all spans the strongest candidates that do not compete. Returns the last one's energy. */
static double add_round(pursuit *self, pyrt_frame *frame, int *attempts) {
    const int room = frame->budget - frame->count, first = frame->count;
    const int most = pyrt_min(room, (int)(1 + room * self->domain->effort.batch));
    double left = 0;
    for (int i = 0; i < frame->span_count; i++) {
        pyrt_span_search *span = self->spans + i;
        if (span->stale) {
            self->domain->scan(self->state, frame, i, span, most);
            span->signal = fmax(span->signal, span->energy);
            span->stale = false;
        }
        left += i < frame->pieces ? span->energy : 0;
    }
    if (left <= frame->floor_energy)
        return 0;
    double least = 0, last = 0;
    while (frame->count < first + most && *attempts > 0) {
        pyrt_candidate *best = NULL;
        int owner = 0;
        float most_energy = (float)least;
        for (int i = 0; i < frame->span_count; i++)
            for (int j = 0; j < self->spans[i].count; j++) {
                pyrt_candidate *candidate = self->spans[i].found + j;
                const bool better = candidate->energy > most_energy;
                best = better ? candidate : best;
                owner = better ? i : owner;
                most_energy = pyrt_maxf(candidate->energy, most_energy);
            }
        if (!best)
            break;
        double energy = best->energy;
        bool free = true;
        best->energy = 0;
        const float *shares =
            pyrt_kinship_of(&self->kinship, frame->spans[owner], &best->shape, first, frame->count);
        for (int i = first; i < frame->count; i++)
            free &= frame->atoms[i].energy * shares[i] < energy * self->domain->effort.rivalry;
        if (!free)
            continue;
        --*attempts;
        if (add_atom(self, frame, best, owner)) {
            last = frame->atoms[frame->count - 1].energy;
            least = fmax(least, energy * self->domain->effort.weakest);
        }
    }
    return last;
}

static void fit(void *state, pyrt_frame *frame) {
    pursuit *self = state;
    if (self->domain->open)
        self->domain->open(self->state, frame);
    const pyrt_span whole = {0, frame->length};
    for (int i = 0; i < frame->span_count; i++)
        self->spans[i] = (pyrt_span_search){.stale = true};
    const double room = frame->live ? CROWD : CROWD * fmax(frame->length / CROWDED_LENGTH, 1);
    const double crowding = fmax(frame->budget / room, 1);
    const int64_t allowance =
        (int64_t)(self->domain->effort.work / crowding * (frame->length + PASS_OVERHEAD));
    int attempts = 2 * frame->budget;
    self->work = 0;
    while (frame->count < frame->budget) {
        int before = frame->count;
        double last = add_round(self, frame, &attempts);
        if (frame->count == before)
            return;
        self->work += allowance * (frame->count - before);
        for (int pass = 0; pass < self->domain->effort.passes; pass++)
            refit(self, frame, last * self->domain->effort.worth * crowding);
    }
    self->work += (int64_t)(self->domain->effort.polish_work * (frame->length + PASS_OVERHEAD));
    for (int pass = 0; pass < self->domain->effort.polish; pass++)
        refit(self, frame, pyrt_frame_energy(frame, whole) * POLISH_WORTH);
}

static void give_back(void *state, pyrt_frame *frame, const pyrt_fitted *atom, float share) {
    pyrt_in_spectrum_give_back(((pursuit *)state)->state, frame, atom, share);
}

const pyrt_method PYRT_PURSUIT = {"pursuit", create, pyrt_padded_size, fit, give_back};
