#include "fit/refine.h"
#include "fit/gauss_newton.h"
#include "fit/tuning.h"

static const float MAX_SLOPE_NEPERS = 30;      /* within the range of the kernels' exp() */
static const float MAX_LINEAR_SLOPE = 1.9995f; /* a linear envelope must not reach zero: 78 dB */
static const double RIDGE = 1e-6;              /* keeps the weights bounded where cosine and sine are alike */

static void clamp_shape(pyrt_shape *shape, int length, bool live) {
    if (shape->cycles < 0) {
        shape->cycles = -shape->cycles;
        shape->sweep = -shape->sweep;
    }
    double highest = length / 2.0 - MIN_CYCLES;
    shape->cycles =
        shape->cycles > MIN_CYCLES ? (shape->cycles < highest ? shape->cycles : highest) : MIN_CYCLES;
    float max_sweep = live ? max_live_sweep_cycles(shape->cycles) : (float)highest / 2;
    shape->sweep = pyrt_clampf(shape->sweep, -max_sweep, max_sweep);
    float max_slope = shape->linear ? MAX_LINEAR_SLOPE : pyrt_minf(MAX_SLOPE_NEPERS, (float)length / 4);
    shape->slope = pyrt_clampf(shape->slope, -max_slope, max_slope);
}

/* With `subtracted`, the residual lacks the atom; it is added back on the way. */
static void project(pyrt_frame *frame, pyrt_fitted *atom, pyrt_wave *wave, bool subtracted) {
    const struct pyrt_atom_kernels *kernels = frame->kernels->atom;
    int n = atom->span.length;
    PYRT_ASSERT(n > 0 && n <= frame->max_span);
    PYRT_ASSERT(atom->span.start >= 0 && atom->span.start + n <= frame->length);
    double dots[2];
    clamp_shape(&atom->shape, n, frame->live);
    atom->shape.cycles = fmin(atom->shape.cycles, pyrt_frame_highest_cycles(frame, atom->span));
    kernels->wave(&atom->shape, frame->weights + atom->span.start, n, wave,
                  frame->residual[0] + atom->span.start, dots);
    double ridge = RIDGE * (wave->cc + wave->ss);
    double cc = wave->cc + ridge;
    double ss = wave->ss + ridge;
    double cs = wave->cs;
    double inverse = 1 / (cc * ss - cs * cs);
    atom->energy = 0;
    for (int channel = 0; channel < frame->channels; channel++) {
        float *x = frame->residual[channel] + atom->span.start;
        if (channel)
            kernels->dots(wave->c, wave->s, x, n, dots);
        if (subtracted) {
            kernels->subtract(wave, -atom->a[channel], -atom->b[channel], x, n);
            dots[0] += atom->a[channel] * wave->cc + atom->b[channel] * cs;
            dots[1] += atom->a[channel] * cs + atom->b[channel] * wave->ss;
        }
        double a = (ss * dots[0] - cs * dots[1]) * inverse, b = (cc * dots[1] - cs * dots[0]) * inverse;
        atom->a[channel] = (float)a;
        atom->b[channel] = (float)b;
        atom->energy += a * dots[0] + b * dots[1] + ridge * (a * a + b * b);
    }
}

void pyrt_fit_project(pyrt_frame *frame, pyrt_fitted *atom) { project(frame, atom, &frame->wave, false); }

void pyrt_fit_restore(pyrt_frame *frame, pyrt_fitted *atom) { project(frame, atom, &frame->wave, true); }

void pyrt_fit_subtract(pyrt_frame *frame, const pyrt_fitted *atom) {
    for (int channel = 0; channel < frame->channels; channel++)
        frame->kernels->atom->subtract(&frame->wave, atom->a[channel], atom->b[channel],
                                       frame->residual[channel] + atom->span.start, atom->span.length);
}

void pyrt_fit_add_back(pyrt_frame *frame, const pyrt_fitted *atom, float share) {
    float a[PYRT_MAX_CHANNELS], b[PYRT_MAX_CHANNELS], *x[PYRT_MAX_CHANNELS];
    for (int channel = 0; channel < frame->channels; channel++) {
        a[channel] = share * atom->a[channel];
        b[channel] = share * atom->b[channel];
        x[channel] = frame->residual[channel] + atom->span.start;
    }
    frame->kernels->atom->add(&atom->shape, frame->weights + atom->span.start, atom->span.length, a, b,
                              frame->channels, x);
}

static float squared_amplitude(const pyrt_fitted *atom, int channel) {
    return atom->a[channel] * atom->a[channel] + atom->b[channel] * atom->b[channel];
}

int pyrt_fit_loudest(const pyrt_frame *frame, const pyrt_fitted *atom) {
    int loudest = 0;
    for (int channel = 1; channel < frame->channels; channel++)
        if (squared_amplitude(atom, channel) > squared_amplitude(atom, loudest))
            loudest = channel;
    return loudest;
}

static bool linearize(void *state, const pyrt_fitted *atom, pyrt_local_model *model) {
    const pyrt_frame *frame = state;
    const pyrt_shape *shape = &atom->shape;
    *model = (pyrt_local_model){.pivot = pyrt_pivot_of(shape)};
    for (int channel = 0; channel < frame->channels; channel++) {
        frame->kernels->atom->gradient(shape, &frame->wave, atom->a[channel], atom->b[channel], model->pivot,
                                       frame->residual[channel] + atom->span.start, atom->span.length,
                                       model->gradient);
        model->scale += (double)squared_amplitude(atom, channel) * atom->span.length;
    }
    int loudest = pyrt_fit_loudest(frame, atom);
    float amplitude = sqrtf(squared_amplitude(atom, loudest));
    if (!(amplitude > 0))
        return false;
    frame->kernels->atom->curvature(shape, atom->a[loudest] / amplitude, atom->b[loudest] / amplitude,
                                    model->pivot, model->matrix);
    return true;
}

static bool try_step(void *state, pyrt_fitted *trial, double min_energy) {
    pyrt_frame *frame = state;
    project(frame, trial, &frame->trial_wave, false);
    if (!(trial->energy > min_energy))
        return false;
    const pyrt_wave old = frame->wave;
    frame->wave = frame->trial_wave;
    frame->trial_wave = old;
    return true;
}

int pyrt_fit_refine(pyrt_frame *frame, pyrt_fitted *atom, int steps, double min_gain) {
    return pyrt_gauss_newton(&(pyrt_fit_problem){frame, linearize, try_step}, atom, steps, min_gain);
}

bool pyrt_fit_try(pyrt_frame *frame, pyrt_fitted *atom, pyrt_span span, pyrt_shape shape, int steps,
                  double min_gain) {
    pyrt_fitted other = {.span = span, .shape = shape};
    pyrt_fit_project(frame, &other);
    pyrt_fit_refine(frame, &other, steps, min_gain);
    bool better = other.energy > atom->energy;
    if (better)
        *atom = other;
    else
        pyrt_fit_project(frame, atom);
    return better;
}
