#include "fit/method.h"
#include "fit/refine.h"
#include "fit/tuning.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

static const pyrt_method *const METHODS[] = {&PYRT_PURSUIT, &PYRT_JOINT, &PYRT_PEAKS};
static const double SILENT_ENERGY = 1e-30; /* float can still measure this */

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
        const char *separator = i + 1 < count ? ", " : " or ";
        snprintf(names + used, sizeof names - used, "%s%s", i ? separator : "", METHODS[i]->name);
    }
    return pyrt_fail(error, "method must be %s, not '%.40s'", names, method);
}

static void apply_weights(pyrt_frame *frame, float scale) {
    for (int channel = 0; channel < frame->channels; channel++) {
        float *restrict x = frame->residual[channel];
        for (int i = 0, n = frame->length; i < n; i++)
            x[i] *= frame->weights[i] * scale;
    }
}

void pyrt_fitter_run(pyrt_fitter *self, double floor_share) {
    pyrt_frame *frame = &self->frame;
    PYRT_ASSERT(frame->budget <= frame->max_atoms);
    PYRT_ASSERT(frame->subframes <= frame->span_count && frame->span_count <= PYRT_MAX_SPANS);
    const double energy = pyrt_frame_energy(frame, (pyrt_span){0, frame->length});
    /* A power of two changes no digits, and keeps every square within float's range. */
    const float scale = energy > SILENT_ENERGY ? ldexpf(1, -(ilogb(energy) >> 1)) : 1;
    const float unscale = 1 / scale;
    frame->count = 0;
    frame->floor_energy = energy * scale * scale * floor_share;
    for (int subframe = 0; subframe < PYRT_LIVE_SUBFRAMES; subframe++)
        frame->spectra[subframe].size = 0;
    apply_weights(frame, scale);
    if (energy > SILENT_ENERGY && frame->subframes)
        self->method->fit(self->state, frame);
    for (pyrt_fitted *atom = frame->atoms; atom < frame->atoms + frame->count; atom++)
        atom->energy *= (double)unscale * unscale;
    for (int subframe = 0; subframe < PYRT_LIVE_SUBFRAMES; subframe++)
        frame->spectra[subframe].scale *= unscale;
    for (int channel = 0; channel < frame->channels; channel++) {
        for (int i = 0, n = frame->length; i < n; i++)
            frame->residual[channel][i] *= unscale;
        for (pyrt_fitted *atom = frame->atoms; atom < frame->atoms + frame->count; atom++) {
            atom->a[channel] *= unscale;
            atom->b[channel] *= unscale;
        }
    }
}

void pyrt_fitter_finish(pyrt_fitter *self, pyrt_span span, const float *shares) {
    pyrt_frame *frame = &self->frame;
    for (int i = 0; self->method->add_back && i < frame->count; i++)
        if (shares[i])
            self->method->add_back(self->state, frame, frame->atoms + i, shares[i]);
    pyrt_spectra_inverse(pyrt_frame_spectra(frame, span), frame->residual, span.start);
    for (int i = 0; !self->method->add_back && i < frame->count; i++)
        if (shares[i])
            pyrt_fit_add_back(frame, frame->atoms + i, shares[i]);
}

/* The weakest subframe goes first, so that what it leaves of its share passes to the stronger. */
void pyrt_fit_each_subframe(void *state, pyrt_frame *frame,
                            void (*fit_subframe)(void *, pyrt_frame *, int, int)) {
    double weights[PYRT_MAX_SPANS];
    for (int i = 0; i < frame->subframes; i++)
        weights[i] = pow(pyrt_frame_energy(frame, frame->spans[i]), BUDGET_ENERGY_EXPONENT);
    for (int done = 0; done < frame->subframes; done++) {
        int subframe = -1;
        double total = 0;
        for (int i = 0; i < frame->subframes; i++) {
            total += weights[i];
            if (weights[i] > 0 && (subframe < 0 || weights[i] < weights[subframe]))
                subframe = i;
        }
        if (subframe < 0)
            return;
        /* A tie rounds down, which leaves the atom to the stronger subframe. */
        const int budget = (int)ceil((frame->budget - frame->count) * weights[subframe] / total - 0.5);
        weights[subframe] = 0;
        if (budget)
            fit_subframe(state, frame, subframe, budget);
    }
}
