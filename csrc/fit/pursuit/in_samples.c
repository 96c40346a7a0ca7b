/* The pursuit of the offline analysis, which makes each atom sample by sample. */
#include "fit/pursuit/domain.h"
#include "fit/pursuit/sweep.h"
#include "fit/refine.h"
#include <math.h>

enum { STEPS = 6 }; /* of the search for a new atom, */

static const double TOLERANCE = 0.01; /* while they promise this share of its energy or of the residual's */
static const double DOMINANT = 0.7;   /* an atom with this share of its span is searched further, */
static const double CLOSE_TOLERANCE = 0.0002; /* under both envelopes */
static const double SWEEP_SHARE = 0.04;       /* a steady atom holds this much of a span that a sweep fills */
static const double WIDEN_SHARE = 0.5; /* an atom that fills half a piece may well go on through the rest */

typedef struct {
    pyrt_scanner scanner;
    pyrt_spectra spectra;
} in_samples;

static void *create(pyrt_arena *arena, const pyrt_frame *frame) {
    in_samples *self = PYRT_TAKE(arena, in_samples, 1);
    if (self) {
        const int size = pyrt_padded_size(frame->max_span);
        pyrt_scanner_init(&self->scanner, arena, size);
        pyrt_spectra_init(&self->spectra, arena, frame->kernels, frame->fft, frame->channels, size);
    }
    return self;
}

static void scan(void *state, pyrt_frame *frame, int index, pyrt_span_search *search, int most) {
    in_samples *self = state;
    const pyrt_span span = frame->spans[index];
    search->energy = pyrt_frame_energy(frame, span);
    search->count = 0;
    if (search->energy <= frame->floor_energy / frame->pieces)
        return;
    pyrt_spectra_take(&self->spectra, frame->residual, span.start, span.length, NULL,
                      pyrt_padded_size(span.length));
    pyrt_scanner_measure(&self->scanner, frame, &self->spectra, self->spectra.size / 2);
    pyrt_scanner_propose(&self->scanner, frame, index, search, most);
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

static int add(void *state, pyrt_frame *frame, const pyrt_candidate *candidate,
               const pyrt_span_search *searches, int index) {
    (void)state;
    const pyrt_span_search *span = searches + index;
    pyrt_fitted *atom = frame->atoms + frame->count;
    *atom = (pyrt_fitted){.span = frame->spans[index], .shape = candidate->shape};
    pyrt_fit_project(frame, atom);
    double enough = fmax(fmin(atom->energy, span->energy - atom->energy) * TOLERANCE, 0);
    pyrt_fit_refine(frame, atom, STEPS, enough);
    if (atom->energy > SWEEP_SHARE * span->signal && atom->energy < 0.99 * span->energy) {
        pyrt_shape swept;
        if (pyrt_sweep_estimate(frame, atom, &swept))
            pyrt_fit_try(frame, atom, atom->span, swept, STEPS, enough);
    }
    if (index >= frame->pieces && atom->energy > WIDEN_SHARE * span->energy) {
        int piece = 0;
        while (!pyrt_spans_overlap(frame->spans[piece], atom->span))
            piece++;
        if (pyrt_fit_try(frame, atom, frame->spans[piece], widened(atom, frame->spans[piece]), STEPS, enough))
            span = searches + piece;
    }
    if (atom->energy > DOMINANT * span->energy) {
        enough = fmax((span->energy - atom->energy) * CLOSE_TOLERANCE, 0);
        pyrt_fit_refine(frame, atom, STEPS, enough);
        if (fabsf(atom->shape.slope) > 0.2f)
            pyrt_fit_try(frame, atom, atom->span, other_envelope(atom->shape), STEPS, enough);
    }
    if (!(atom->energy > 0))
        return -1;
    pyrt_fit_subtract(frame, atom);
    return (int)(span - searches);
}

static int refit(void *state, pyrt_frame *frame, pyrt_fitted *atom, double enough, double *gain) {
    (void)state;
    pyrt_fit_restore(frame, atom);
    const double before = atom->energy;
    const int steps = pyrt_fit_refine(frame, atom, 1, enough);
    pyrt_fit_subtract(frame, atom);
    *gain = atom->energy - before;
    return steps;
}

const pyrt_domain PYRT_IN_SAMPLES = {.effort = {.batch = 0.25,
                                                .weakest = 0.25,
                                                .rivalry = 0.2,
                                                .passes = 3,
                                                .worth = 0.1,
                                                .work = 16,
                                                .polish = 10,
                                                .polish_work = 100},
                                     .create = create,
                                     .scan = scan,
                                     .add = add,
                                     .refit = refit};
