#include "fit/refine.h"
#include "fit/step.h"

static const float MAX_SLOPE = 30;     /* nepers; within the range of the kernels' exp() */
static const float MAX_RAMP = 1.9995f; /* a linear envelope must not reach zero: 78 dB */
static const double RIDGE = 1e-6;      /* keeps the weights bounded where cosine and sine are alike */

static void bound(pyrt_shape *shape, int length, bool live) {
    if (shape->cycles < 0) {
        shape->cycles = -shape->cycles;
        shape->sweep = -shape->sweep;
    }
    double top = length / 2.0 - PYRT_MIN_CYCLES;
    shape->cycles =
        shape->cycles > PYRT_MIN_CYCLES ? (shape->cycles < top ? shape->cycles : top) : PYRT_MIN_CYCLES;
    float widest = live ? pyrt_widest_live_sweep(shape->cycles) : (float)top / 2;
    shape->sweep = pyrt_clampf(shape->sweep, -widest, widest);
    float steepest = shape->linear ? MAX_RAMP : pyrt_minf(MAX_SLOPE, (float)length / 4);
    shape->slope = pyrt_clampf(shape->slope, -steepest, steepest);
}

/* With `subtracted`, the residual lacks the atom; it is added back on the way. */
static void project(pyrt_frame *frame, pyrt_fitted *atom, pyrt_wave *wave, bool subtracted) {
    const struct pyrt_atom_kernels *kernels = frame->kernels->atom;
    int n = atom->span.length;
    PYRT_ASSERT(n > 0 && n <= frame->max_span);
    PYRT_ASSERT(atom->span.start >= 0 && atom->span.start + n <= frame->length);
    double dots[2];
    bound(&atom->shape, n, frame->live);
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

void pyrt_fit_return(pyrt_frame *frame, const pyrt_fitted *atom, float share) {
    float a[PYRT_MAX_CHANNELS], b[PYRT_MAX_CHANNELS], *x[PYRT_MAX_CHANNELS];
    for (int channel = 0; channel < frame->channels; channel++) {
        a[channel] = share * atom->a[channel];
        b[channel] = share * atom->b[channel];
        x[channel] = frame->residual[channel] + atom->span.start;
    }
    frame->kernels->atom->add(&atom->shape, frame->weights + atom->span.start, atom->span.length, a, b,
                              frame->channels, x);
}

static float weight(const pyrt_fitted *atom, int channel) {
    return atom->a[channel] * atom->a[channel] + atom->b[channel] * atom->b[channel];
}

int pyrt_fit_loudest(const pyrt_frame *frame, const pyrt_fitted *atom) {
    int loudest = 0;
    for (int channel = 1; channel < frame->channels; channel++)
        if (weight(atom, channel) > weight(atom, loudest))
            loudest = channel;
    return loudest;
}

static bool linearize(const pyrt_frame *frame, const pyrt_fitted *atom, pyrt_local_model *model) {
    const pyrt_shape *shape = &atom->shape;
    *model = (pyrt_local_model){.pivot = pyrt_pivot_of(shape)};
    for (int channel = 0; channel < frame->channels; channel++) {
        frame->kernels->atom->gradient(shape, &frame->wave, atom->a[channel], atom->b[channel], model->pivot,
                                       frame->residual[channel] + atom->span.start, atom->span.length,
                                       model->gradient);
        model->scale += (double)weight(atom, channel) * atom->span.length;
    }
    int loudest = pyrt_fit_loudest(frame, atom);
    float size = sqrtf(weight(atom, loudest));
    if (!(size > 0))
        return false;
    frame->kernels->atom->curvature(shape, atom->a[loudest] / size, atom->b[loudest] / size, model->pivot,
                                    model->matrix);
    return true;
}

static void swap_waves(pyrt_frame *frame) {
    pyrt_wave first = frame->wave;
    frame->wave = frame->trial_wave;
    frame->trial_wave = first;
}

int pyrt_fit_refine(pyrt_frame *frame, pyrt_fitted *atom, int steps, double enough) {
    pyrt_local_model model;
    pyrt_trust trust = pyrt_first_trust();
    bool moved = true;
    for (int taken = 0; taken < steps; taken++) {
        if (moved && !linearize(frame, atom, &model))
            return taken;
        pyrt_fitted trial = *atom;
        if (!(pyrt_step(&model, trust, &trial.shape) > enough))
            return taken;
        project(frame, &trial, &frame->trial_wave, false);
        moved = trial.energy > atom->energy * (1 - PYRT_ENERGY_ERROR);
        trust = pyrt_trust_after(trust, moved);
        if (moved) {
            *atom = trial;
            swap_waves(frame);
        }
    }
    return steps;
}

bool pyrt_fit_try(pyrt_frame *frame, pyrt_fitted *atom, pyrt_span span, pyrt_shape shape, int steps,
                  double enough) {
    pyrt_fitted other = {.span = span, .shape = shape};
    pyrt_fit_project(frame, &other);
    pyrt_fit_refine(frame, &other, steps, enough);
    bool better = other.energy > atom->energy;
    if (better)
        *atom = other;
    else
        pyrt_fit_project(frame, atom);
    return better;
}
