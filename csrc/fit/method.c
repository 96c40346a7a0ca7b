#include "fit/method.h"
#include "fit/refine.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

static const pyrt_method *const METHODS[] = {&PYRT_PURSUIT, &PYRT_JOINT, &PYRT_PEAKS};
static const double SILENCE = 1e-30; /* an energy that float can still measure */

bool pyrt_fitter_init(pyrt_fitter *self, pyrt_arena *arena, const char *method, int max_length,
                      pyrt_error *error) {
    for (size_t i = 0; i < sizeof METHODS / sizeof *METHODS; i++)
        if (method ? !strcmp(method, METHODS[i]->name) : i == 0) {
            self->method = METHODS[i];
            pyrt_frame_init(&self->frame, arena, max_length, self->method->fft_size(self->frame.max_span));
            self->state = self->method->create(arena, &self->frame);
            return true;
        }
    char names[80] = "";
    for (size_t i = 0, count = sizeof METHODS / sizeof *METHODS; i < count; i++) {
        const size_t used = strlen(names);
        const char *joiner = i + 1 < count ? ", " : " or ";
        snprintf(names + used, sizeof names - used, "%s%s", i ? joiner : "", METHODS[i]->name);
    }
    return pyrt_fail(error, "method must be %s, not '%.40s'", names, method);
}

static void weigh(pyrt_frame *frame, float scale) {
    for (int channel = 0; channel < frame->channels; channel++) {
        float *restrict x = frame->residual[channel];
        for (int i = 0, n = frame->length; i < n; i++)
            x[i] *= frame->weights[i] * scale;
    }
}

void pyrt_fitter_run(pyrt_fitter *self, double floor_share) {
    pyrt_frame *frame = &self->frame;
    PYRT_ASSERT(frame->budget <= frame->max_atoms);
    PYRT_ASSERT(frame->pieces <= frame->span_count && frame->span_count <= PYRT_MAX_SPANS);
    const double energy = pyrt_frame_energy(frame, (pyrt_span){0, frame->length});
    /* A power of two changes no digits, and keeps every square within float's range. */
    const float scale = energy > SILENCE ? ldexpf(1, -(ilogb(energy) >> 1)) : 1;
    const float back = 1 / scale;
    frame->count = 0;
    frame->floor_energy = energy * scale * scale * floor_share;
    for (int piece = 0; piece < PYRT_LIVE_PIECES; piece++)
        frame->spectra[piece].size = 0;
    weigh(frame, scale);
    if (energy > SILENCE && frame->pieces)
        self->method->fit(self->state, frame);
    for (pyrt_fitted *atom = frame->atoms; atom < frame->atoms + frame->count; atom++)
        atom->energy *= (double)back * back;
    for (int piece = 0; piece < PYRT_LIVE_PIECES; piece++)
        frame->spectra[piece].scale *= back;
    for (int channel = 0; channel < frame->channels; channel++) {
        for (int i = 0, n = frame->length; i < n; i++)
            frame->residual[channel][i] *= back;
        for (pyrt_fitted *atom = frame->atoms; atom < frame->atoms + frame->count; atom++) {
            atom->a[channel] *= back;
            atom->b[channel] *= back;
        }
    }
}

void pyrt_fitter_finish(pyrt_fitter *self, pyrt_span span, const float *shares) {
    pyrt_frame *frame = &self->frame;
    for (int i = 0; self->method->give_back && i < frame->count; i++)
        if (shares[i])
            self->method->give_back(self->state, frame, frame->atoms + i, shares[i]);
    pyrt_spectra_give(pyrt_frame_spectra(frame, span), frame->residual, span.start);
    for (int i = 0; !self->method->give_back && i < frame->count; i++)
        if (shares[i])
            pyrt_fit_return(frame, frame->atoms + i, shares[i]);
}

/* A piece's share of the budget goes with this power of its energy: atoms buy decibels, not energy. */
static const double CLAIM_EXPONENT = 0.2;

/* The weakest piece goes first, so that what it leaves of its share passes to the stronger. */
void pyrt_fit_each_piece(void *state, pyrt_frame *frame, void (*fit_piece)(void *, pyrt_frame *, int, int)) {
    double claims[PYRT_MAX_SPANS];
    for (int i = 0; i < frame->pieces; i++)
        claims[i] = pow(pyrt_frame_energy(frame, frame->spans[i]), CLAIM_EXPONENT);
    for (int done = 0; done < frame->pieces; done++) {
        int piece = -1;
        double total = 0;
        for (int i = 0; i < frame->pieces; i++) {
            total += claims[i];
            if (claims[i] > 0 && (piece < 0 || claims[i] < claims[piece]))
                piece = i;
        }
        if (piece < 0)
            return;
        /* Rounded down on a tie, which leaves the atom to the stronger piece. */
        const int budget = (int)ceil((frame->budget - frame->count) * claims[piece] / total - 0.5);
        claims[piece] = 0;
        if (budget)
            fit_piece(state, frame, piece, budget);
    }
}
