#include "analysis/method.h"
#include <math.h>
#include <string.h>

static const pyrt_method *const METHODS[] = {&PYRT_PURSUIT};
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
    return pyrt_fail(error, "method must be pursuit, not '%.40s'", method);
}

static void weigh(float *restrict x, const float *weights, float scale, int n) {
    for (int i = 0; i < n; i++)
        x[i] *= weights[i] * scale;
}

static void unweigh(float *restrict x, const float *weights, float scale, int n) {
    for (int i = 0; i < n; i++)
        x[i] /= weights[i] * scale;
}

void pyrt_fitter_run(pyrt_fitter *self, double floor_share) {
    pyrt_frame *frame = &self->frame;
    double energy = pyrt_frame_energy(frame, (pyrt_span){0, frame->length});
    frame->count = 0;
    if (!(energy > SILENCE))
        return;
    /* A power of two changes no digits, and keeps every square within float's range. */
    float scale = ldexpf(1, -(ilogb(energy) >> 1));
    frame->floor_energy = energy * scale * scale * floor_share;
    for (int channel = 0; channel < frame->channels; channel++)
        weigh(frame->residual[channel], frame->weights, scale, frame->length);
    self->method->fit(self->state, frame);
    for (int channel = 0; channel < frame->channels; channel++)
        unweigh(frame->residual[channel], frame->weights, scale, frame->length);
    for (pyrt_fitted *atom = frame->atoms; atom < frame->atoms + frame->count; atom++)
        for (int channel = 0; channel < frame->channels; channel++)
            atom->a[channel] /= scale, atom->b[channel] /= scale;
}
