/* Modelled Pursuit (Murray 2022): propose atoms from the residual's spectrum, refine each by a guided search,
   subtract it, and fit again the earlier atoms that it disturbed. */
#include "fit/method.h"
#include "fit/pursuit/coherence.h"
#include "fit/pursuit/domain.h"
#include "fit/tuning.h"

enum { PASS_OVERHEAD_SAMPLES = 256 }; /* the fixed cost of a pass */

typedef struct {
    pursuit_effort effort;
    const pyrt_domain *domain;
    void *state; /* the domain's */
    pyrt_span_search spans[PYRT_MAX_SPANS];
    pyrt_coherence coherence;
    float *disturbed; /* for each atom, the energy that a new fit might gain */
    int64_t work;     /* steps of refinement left, times their samples */
} pursuit;

static void *create(pyrt_arena *arena, const pyrt_frame *frame) {
    pursuit *self = PYRT_TAKE(arena, pursuit, 1);
    if (self) {
        self->effort = frame->live ? LIVE_PURSUIT : OFFLINE_PURSUIT;
        self->domain = frame->live ? &PYRT_IN_SPECTRUM : &PYRT_IN_SAMPLES;
        self->state = self->domain->create(arena, frame);
        pyrt_coherence_init(&self->coherence, arena, frame);
        self->disturbed = PYRT_TAKE(arena, float, frame->max_atoms);
    }
    return self;
}

/* Record that an atom is new or has moved, for a gain of this much energy. */
static void disturb(pursuit *self, const pyrt_frame *frame, const pyrt_fitted *atom, double energy) {
    const int index = (int)(atom - frame->atoms);
    const float *shares = pyrt_coherence_of(&self->coherence, atom->span, &atom->shape, 0, frame->count);
    float *restrict disturbed = self->disturbed;
    for (int i = 0, count = (frame->count + 3) & -4; i < count; i++)
        disturbed[i] += (float)energy * shares[i];
    disturbed[index] = 0;
    pyrt_coherence_update(&self->coherence, index, atom);
    for (int i = 0; i < frame->span_count; i++)
        self->spans[i].stale |= pyrt_spans_overlap(atom->span, frame->spans[i]);
}

static bool add_atom(pursuit *self, pyrt_frame *frame, const pyrt_candidate *candidate, int index) {
    PYRT_ASSERT(frame->count < frame->max_atoms);
    index = self->domain->add(self->state, frame, candidate, self->spans, index);
    if (index < 0)
        return false;
    const pyrt_fitted *atom = frame->atoms + frame->count;
    pyrt_span_search *span = self->spans + index;
    span->energy -= atom->energy;
    span->tonal_cycles = pyrt_maxd(span->tonal_cycles, atom->shape.cycles + MISFIT_CYCLES);
    frame->count++;
    disturb(self, frame, atom, atom->energy);
    return true;
}

/* Fit again each atom that may gain more than `threshold`. */
static void refit(pursuit *self, pyrt_frame *frame, double threshold) {
    for (int i = 0; i < frame->count && self->work > 0; i++) {
        pyrt_fitted *atom = frame->atoms + i;
        if (self->disturbed[i] <= threshold)
            continue;
        double gain;
        const int steps = self->domain->refit(self->state, frame, atom, threshold * REFIT_GAIN_SHARE, &gain);
        self->work -= (1 + steps) * (atom->span.length + PASS_OVERHEAD_SAMPLES);
        disturb(self, frame, atom, pyrt_maxd(gain, 0) * DISTURBANCE_GAIN_RATIO);
    }
}

/* Take from all spans the strongest candidates that are not coherent with each other. Returns the last one's
   energy. */
static double add_round(pursuit *self, pyrt_frame *frame, int *attempts) {
    const int room = frame->budget - frame->count, first = frame->count;
    const int max_atoms = pyrt_min(room, (int)(1 + room * self->effort.batch_share));
    double residual_energy = 0;
    for (int i = 0; i < frame->span_count; i++) {
        pyrt_span_search *span = self->spans + i;
        if (span->stale) {
            self->domain->scan(self->state, frame, i, span, max_atoms);
            span->initial_energy = pyrt_maxd(span->initial_energy, span->energy);
            span->stale = false;
        }
        residual_energy += i < frame->subframes ? span->energy : 0;
    }
    if (residual_energy <= frame->floor_energy)
        return 0;
    double threshold = 0, last = 0;
    while (frame->count < first + max_atoms && *attempts > 0) {
        pyrt_candidate *best = NULL;
        int owner = 0;
        for (int i = 0; i < frame->span_count; i++) {
            pyrt_span_search *span = self->spans + i;
            if (span->count && (!best || span->found[span->count - 1].energy > best->energy)) {
                best = span->found + span->count - 1;
                owner = i;
            }
        }
        if (!best || !(best->energy > threshold))
            break;
        double energy = best->energy;
        bool independent = true;
        self->spans[owner].count--;
        const float *shares =
            pyrt_coherence_of(&self->coherence, frame->spans[owner], &best->shape, first, frame->count);
        for (int i = first; i < frame->count; i++)
            independent &= frame->atoms[i].energy * shares[i] < energy * self->effort.max_coherent_share;
        if (!independent)
            continue;
        --*attempts;
        if (add_atom(self, frame, best, owner)) {
            last = frame->atoms[frame->count - 1].energy;
            threshold = pyrt_maxd(threshold, energy * self->effort.min_energy_ratio);
        }
    }
    return last;
}

static void fit(void *state, pyrt_frame *frame) {
    pursuit *self = state;
    if (self->domain->begin_frame)
        self->domain->begin_frame(self->state, frame);
    const pyrt_span whole = {0, frame->length};
    for (int i = 0; i < frame->span_count; i++)
        self->spans[i] = (pyrt_span_search){.stale = true};
    const double full_refit_atoms =
        frame->live ? FULL_REFIT_ATOMS
                    : FULL_REFIT_ATOMS * pyrt_maxd(frame->length / FULL_REFIT_REFERENCE_SAMPLES, 1);
    const double excess = pyrt_maxd(frame->budget / full_refit_atoms, 1);
    const int64_t allowance =
        (int64_t)(self->effort.refit_work / excess * (frame->length + PASS_OVERHEAD_SAMPLES));
    int attempts = 2 * frame->budget;
    self->work = 0;
    while (frame->count < frame->budget) {
        int before = frame->count;
        double last = add_round(self, frame, &attempts);
        if (frame->count == before)
            return;
        self->work += allowance * (frame->count - before);
        for (int pass = 0; pass < self->effort.refit_passes; pass++)
            refit(self, frame, last * self->effort.refit_energy_share * excess);
    }
    self->work += (int64_t)(self->effort.polish_work * (frame->length + PASS_OVERHEAD_SAMPLES));
    for (int pass = 0; pass < self->effort.polish_passes; pass++)
        refit(self, frame, pyrt_frame_energy(frame, whole) * POLISH_ENERGY_SHARE);
}

static void add_back(void *state, pyrt_frame *frame, const pyrt_fitted *atom, float share) {
    pyrt_in_spectrum_add_back(((pursuit *)state)->state, frame, atom, share);
}

const pyrt_method PYRT_PURSUIT = {"pursuit", create, pyrt_padded_size, fit, add_back};
