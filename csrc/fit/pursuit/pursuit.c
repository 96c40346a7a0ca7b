/* Modelled Pursuit (Murray 2022): propose atoms from the residual's spectrum, refine each by a guided search,
   subtract it, and fit again the earlier atoms that it disturbed. */
#include "fit/method.h"
#include "fit/pursuit/low_band.h"
#include "fit/pursuit/scan.h"
#include "fit/pursuit/sweep.h"
#include "fit/refine.h"
#include <math.h>

typedef struct {
    pyrt_candidate found[PYRT_SCAN_PEAKS];
    int count;
    bool stale;
    double tonal_cycles;
    double signal, energy; /* the span's energy at first, and roughly what is left */
} span_state;

/* How hard to try. */
typedef struct {
    int steps;        /* of the search for a new atom, */
    double tolerance; /* while they promise this share of its energy or of the residual's */
    double faint;     /* an atom with less of its span keeps the shape that the window table gave it */
    double dominant;  /* an atom with this share of its span is searched further, under both envelopes, */
    double close_tolerance;
    double batch;   /* a round may fill this share of the room left, */
    double weakest; /* with atoms down to this share of its strongest, */
    double rivalry; /* unless one already taken accounts for this share of their energy */
    int passes;     /* of fitting again after each round, */
    double worth;   /* for atoms disturbed by this share of the newest atom's energy */
    double work;    /* passes over the frame that each new atom adds to the allowance for that */
    int polish;     /* further passes once the budget is spent, */
    double polish_work;
} effort;

static const effort LIVE = {.steps = 3,
                            .tolerance = 0.05,
                            .faint = 0.002,
                            .dominant = 0.9,
                            .close_tolerance = 0.02,
                            .batch = 1,
                            .weakest = 0.003,
                            .rivalry = 1,
                            .passes = 1,
                            .worth = 0.5,
                            .work = 2};
static const effort CLOSE = {.steps = 6,
                             .tolerance = 0.01,
                             .dominant = 0.7,
                             .close_tolerance = 0.0002,
                             .batch = 0.25,
                             .weakest = 0.25,
                             .rivalry = 0.2,
                             .passes = 3,
                             .worth = 0.1,
                             .work = 16,
                             .polish = 10,
                             .polish_work = 100};

enum { PASS_OVERHEAD = 256 }; /* the fixed cost of a pass, in samples */

typedef struct {
    effort effort;
    pyrt_scanner scanner;
    pyrt_low_band low_band;
    span_state spans[PYRT_MAX_SPANS];
    float *disturbed; /* for each atom, the energy that a new fit might gain */
    int64_t work;     /* steps of refinement left, times their samples */
} pursuit;

static const double NOISE_TOLERANCE = 0.25; /* a step must promise this share of what an atom needs */
static const double SWEEP_SHARE = 0.04;     /* a steady atom holds this much of a span that a sweep fills */
static const double WIDEN_SHARE = 0.5; /* an atom that fills half a piece may well go on through the rest */
static const double MISFIT_CYCLES = 5; /* how far above an atom its misfit reaches */
static const double REFIT_TOLERANCE = 0.02; /* a disturbance is a generous guess at what a step can gain */
static const double CROWD = 80; /* atoms; with more, each is fitted again less, to bound a frame's time */
static const double WIDE_WORK = 0.1;       /* likewise in a live frame that needs the whole band */
static const double CROWDED_LENGTH = 1024; /* offline, a longer frame has room for more */
static const double ECHO = 2;              /* an atom's move disturbs its neighbours by more than it gains */
static const double POLISH_WORTH = 0.003;  /* of the residual: a hundredth of a decibel */

static void *create(pyrt_arena *arena, const pyrt_frame *frame) {
    pursuit *self = PYRT_TAKE(arena, pursuit, 1);
    if (self) {
        self->effort = frame->live ? LIVE : CLOSE;
        pyrt_scanner_init(&self->scanner, arena, frame);
        if (frame->live)
            pyrt_low_band_init(&self->low_band, arena, frame);
        self->disturbed = PYRT_TAKE(arena, float, frame->max_atoms);
    }
    return self;
}

/* About how much of one atom's energy lies in the neighbourhood of the other. */
static float kinship(pyrt_span a, const pyrt_shape *first, pyrt_span b, const pyrt_shape *second) {
    int shared = pyrt_min(a.start + a.length, b.start + b.length) - pyrt_max(a.start, b.start);
    if (shared <= 0)
        return 0;
    const float over_a = shared == a.length ? 1 : (float)shared / (float)a.length;
    const float over_b = shared == b.length ? 1 : (float)shared / (float)b.length;
    float distance = (float)first->cycles * over_a - (float)second->cycles * over_b;
    float width = 1 + 0.15f * (fabsf(first->slope) * over_a + fabsf(second->slope) * over_b) +
                  0.3f * (fabsf(first->sweep) * over_a + fabsf(second->sweep) * over_b);
    return over_a * over_b * width * width / (width * width + distance * distance);
}

static void disturb(pursuit *self, const pyrt_frame *frame, const pyrt_fitted *by, double energy) {
    for (int i = 0; i < frame->count; i++)
        if (frame->atoms + i != by)
            self->disturbed[i] +=
                (float)energy * kinship(by->span, &by->shape, frame->atoms[i].span, &frame->atoms[i].shape);
    for (int i = 0; i < frame->span_count; i++)
        self->spans[i].stale |= pyrt_spans_overlap(by->span, frame->spans[i]);
}

/* The same change of level under the other kind of envelope. */
static pyrt_shape other_envelope(pyrt_shape shape) {
    shape.slope = shape.linear ? 2 * atanhf(shape.slope / 2) : 2 * tanhf(shape.slope / 2);
    shape.linear = !shape.linear;
    return shape;
}

/* An exponential atom's shape, continued over a longer span. */
static pyrt_shape widened(const pyrt_fitted *atom, pyrt_span span) {
    pyrt_shape shape = atom->shape;
    float ratio = (float)span.length / (float)atom->span.length;
    float shift = (float)(span.start - atom->span.start) / (float)atom->span.length + (ratio - 1) / 2;
    shape.cycles = (shape.cycles + shape.sweep * shift) * ratio;
    shape.sweep *= ratio * ratio;
    shape.slope *= ratio;
    return shape;
}

static bool is_wide(const pyrt_frame *frame) { return frame->live && !frame->top_hz; }

static bool add_atom(pursuit *self, pyrt_frame *frame, const pyrt_candidate *candidate, span_state *span) {
    PYRT_ASSERT(frame->count < frame->max_atoms);
    pyrt_fitted *atom = frame->atoms + frame->count;
    *atom = (pyrt_fitted){.span = candidate->span, .shape = candidate->shape};
    pyrt_fit_project(frame, atom);
    const double faint = is_wide(frame) ? self->effort.faint / WIDE_WORK : self->effort.faint;
    const int steps = atom->energy < faint * span->signal ? 0 : self->effort.steps;
    double enough = fmax(fmin(atom->energy, span->energy - atom->energy) * self->effort.tolerance,
                         candidate->required * NOISE_TOLERANCE);
    pyrt_fit_refine(frame, atom, steps, enough);
    if (atom->energy > SWEEP_SHARE * span->signal && atom->energy < 0.99 * span->energy) {
        pyrt_shape swept;
        if (pyrt_sweep_estimate(frame, atom, &swept))
            pyrt_fit_try(frame, atom, atom->span, swept, steps, enough);
    }
    if (span >= self->spans + frame->pieces && atom->energy > WIDEN_SHARE * span->energy) {
        int piece = 0;
        while (!pyrt_spans_overlap(frame->spans[piece], atom->span))
            piece++;
        if (pyrt_fit_try(frame, atom, frame->spans[piece], widened(atom, frame->spans[piece]), steps, enough))
            span = self->spans + piece;
    }
    if (atom->energy > self->effort.dominant * span->energy) {
        enough = fmax((span->energy - atom->energy) * self->effort.close_tolerance,
                      candidate->required * NOISE_TOLERANCE);
        pyrt_fit_refine(frame, atom, steps, enough);
        if (fabsf(atom->shape.slope) > 0.2f)
            pyrt_fit_try(frame, atom, atom->span, other_envelope(atom->shape), steps, enough);
    }
    if (!(atom->energy > candidate->required))
        return false;
    pyrt_fit_subtract(frame, atom);
    span->energy -= atom->energy;
    span->tonal_cycles = fmax(span->tonal_cycles, atom->shape.cycles + MISFIT_CYCLES);
    self->disturbed[frame->count++] = 0;
    disturb(self, frame, atom, atom->energy);
    return true;
}

/* Fit again each atom that may gain more than `worth`. */
static void refit(pursuit *self, pyrt_frame *frame, double worth) {
    for (int i = 0; i < frame->count && self->work > 0; i++) {
        pyrt_fitted *atom = frame->atoms + i;
        if (self->disturbed[i] <= worth)
            continue;
        pyrt_fit_restore(frame, atom);
        double before = atom->energy;
        int steps = pyrt_fit_refine(frame, atom, 1, worth * REFIT_TOLERANCE);
        pyrt_fit_subtract(frame, atom);
        self->work -= (1 + steps) * (atom->span.length + PASS_OVERHEAD);
        double gain = fmax(atom->energy - before, 0);
        self->disturbed[i] = 0;
        disturb(self, frame, atom, gain * ECHO);
    }
}

/* Take from all spans the strongest candidates that do not compete. Returns the last one's energy. */
static double add_round(pursuit *self, pyrt_frame *frame, int *attempts) {
    const int room = frame->budget - frame->count, first = frame->count;
    const int most = pyrt_min(room, (int)(1 + room * self->effort.batch));
    for (int i = 0; i < frame->span_count; i++) {
        span_state *span = self->spans + i;
        if (span->stale) {
            span->energy = pyrt_frame_energy(frame, frame->spans[i]);
            span->signal = fmax(span->signal, span->energy);
            span->count = span->energy > frame->floor_energy / frame->pieces
                              ? pyrt_scan(&self->scanner, frame, i, span->tonal_cycles, most, span->found)
                              : 0;
            span->stale = false;
        }
    }
    double least = 0, last = 0;
    while (frame->count < first + most && *attempts > 0) {
        pyrt_candidate *best = NULL;
        span_state *owner = NULL;
        for (span_state *span = self->spans; span < self->spans + frame->span_count; span++)
            for (pyrt_candidate *candidate = span->found; candidate < span->found + span->count; candidate++)
                if (candidate->energy > (best ? best->energy : least)) {
                    best = candidate;
                    owner = span;
                }
        if (!best)
            break;
        double energy = best->energy;
        bool free = true;
        best->energy = 0;
        for (const pyrt_fitted *atom = frame->atoms + first; atom < frame->atoms + frame->count; atom++)
            free &= atom->energy * kinship(atom->span, &atom->shape, best->span, &best->shape) <
                    energy * self->effort.rivalry;
        if (!free)
            continue;
        --*attempts;
        if (add_atom(self, frame, best, owner)) {
            last = frame->atoms[frame->count - 1].energy;
            least = fmax(least, energy * self->effort.weakest);
        }
    }
    return last;
}

static void pursue(pursuit *self, pyrt_frame *frame) {
    const pyrt_span whole = {0, frame->length};
    for (int i = 0; i < frame->span_count; i++)
        self->spans[i] = (span_state){.stale = true};
    const double room = frame->live ? CROWD : CROWD * fmax(frame->length / CROWDED_LENGTH, 1);
    const double crowding = fmax(frame->budget / room, 1);
    const double work = is_wide(frame) ? WIDE_WORK * self->effort.work : self->effort.work;
    const int64_t allowance = (int64_t)(work / crowding * (frame->length + PASS_OVERHEAD));
    int attempts = 2 * frame->budget;
    self->work = 0;
    while (frame->count < frame->budget) {
        if (pyrt_frame_energy(frame, whole) <= frame->floor_energy)
            return;
        int before = frame->count;
        double last = add_round(self, frame, &attempts);
        if (frame->count == before)
            return;
        self->work += allowance * (frame->count - before);
        for (int pass = 0; pass < self->effort.passes; pass++)
            refit(self, frame, last * self->effort.worth * crowding);
    }
    self->work += (int64_t)(self->effort.polish_work * (frame->length + PASS_OVERHEAD));
    for (int pass = 0; pass < self->effort.polish; pass++)
        refit(self, frame, pyrt_frame_energy(frame, whole) * POLISH_WORTH);
}

static void fit(void *state, pyrt_frame *frame) {
    pursuit *self = state;
    pyrt_frame *band = frame->live ? pyrt_low_band_take(&self->low_band, frame) : NULL;
    pursue(self, band ? band : frame);
    if (band)
        pyrt_low_band_give(&self->low_band, frame);
}

const pyrt_method PYRT_PURSUIT = {"pursuit", create, pyrt_scan_size, fit};
