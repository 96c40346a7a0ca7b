/* The pursuit of the offline analysis, which makes each atom sample by sample. */
#include "fit/pursuit/domain.h"
#include "fit/pursuit/sweep.h"
#include "fit/refine.h"
#include "fit/tuning.h"
#include <math.h>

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

static void scan(void *state, pyrt_frame *frame, int index, pyrt_span_search *search, int max_atoms) {
    in_samples *self = state;
    const pyrt_span span = frame->spans[index];
    search->energy = pyrt_frame_energy(frame, span);
    search->count = 0;
    if (search->energy <= frame->floor_energy / frame->subframes)
        return;
    pyrt_spectra_forward(&self->spectra, frame->residual, span.start, span.length, NULL,
                         pyrt_padded_size(span.length));
    pyrt_scanner_measure(&self->scanner, frame, &self->spectra, self->spectra.size / 2);
    pyrt_scanner_propose(&self->scanner, frame, index, search, max_atoms);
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
    double min_gain = fmax(fmin(atom->energy, span->energy - atom->energy) * OFFLINE_GAIN_SHARE, 0);
    pyrt_fit_refine(frame, atom, OFFLINE_STEPS, min_gain);
    if (atom->energy > SWEEP_MIN_ENERGY_SHARE * span->initial_energy &&
        atom->energy < SWEEP_MAX_ENERGY_SHARE * span->energy) {
        pyrt_shape swept;
        if (pyrt_sweep_estimate(frame, atom, &swept))
            pyrt_fit_try(frame, atom, atom->span, swept, OFFLINE_STEPS, min_gain);
    }
    if (index >= frame->subframes && atom->energy > WIDEN_ENERGY_SHARE * span->energy) {
        int subframe = 0;
        while (!pyrt_spans_overlap(frame->spans[subframe], atom->span))
            subframe++;
        if (pyrt_fit_try(frame, atom, frame->spans[subframe], widened(atom, frame->spans[subframe]),
                         OFFLINE_STEPS, min_gain))
            span = searches + subframe;
    }
    if (atom->energy > OFFLINE_DOMINANT_ENERGY_SHARE * span->energy) {
        min_gain = fmax((span->energy - atom->energy) * OFFLINE_FINE_GAIN_SHARE, 0);
        pyrt_fit_refine(frame, atom, OFFLINE_STEPS, min_gain);
        if (fabsf(atom->shape.slope) > BOTH_ENVELOPES_SLOPE_NEPERS)
            pyrt_fit_try(frame, atom, atom->span, other_envelope(atom->shape), OFFLINE_STEPS, min_gain);
    }
    if (!(atom->energy > 0))
        return -1;
    pyrt_fit_subtract(frame, atom);
    return (int)(span - searches);
}

static int refit(void *state, pyrt_frame *frame, pyrt_fitted *atom, double min_gain, double *gain) {
    (void)state;
    pyrt_fit_restore(frame, atom);
    const double before = atom->energy;
    const int steps = pyrt_fit_refine(frame, atom, 1, min_gain);
    pyrt_fit_subtract(frame, atom);
    *gain = atom->energy - before;
    return steps;
}

const pyrt_domain PYRT_IN_SAMPLES = {.create = create, .scan = scan, .add = add, .refit = refit};
