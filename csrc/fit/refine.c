#include "fit/refine.h"
#include <math.h>

enum { TERMS = PYRT_SHAPE_TERMS };

static const double MIN_CYCLES = 0.03;    /* nearer to DC, the sine's weight would grow without bound */
static const float MAX_SLOPE = 30;        /* nepers; within the range of the kernels' exp() */
static const float MAX_RAMP = 1.9995f;    /* a linear envelope must not reach zero: 78 dB */
static const double RIDGE = 1e-6;         /* keeps the weights bounded where cosine and sine are alike */
static const double ENERGY_ERROR = 1e-6;  /* float sums cannot tell smaller changes apart */
static const float FIRST_DAMPING = 1e-4f; /* of the diagonal, after Marquardt */

/* Left free, the search would sweep an atom far from its partial for a trifle of energy. A model may do so,
   but a stem would then hold frequencies that the input lacks. */
static const float SWEEP_SHARE_LIMIT = 0.1f; /* of its frequency, */
static const float SWEEP_SLACK = 1;          /* and this many cycles more */

static void bound(pyrt_shape *shape, int length, bool live) {
    if (shape->cycles < 0) {
        shape->cycles = -shape->cycles;
        shape->sweep = -shape->sweep;
    }
    double top = length / 2.0 - MIN_CYCLES;
    shape->cycles = shape->cycles > MIN_CYCLES ? (shape->cycles < top ? shape->cycles : top) : MIN_CYCLES;
    float widest =
        shape->gliding || !live ? (float)top / 2 : SWEEP_SHARE_LIMIT * (float)shape->cycles + SWEEP_SLACK;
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
    /* Left free, an attack's atom would climb to the knock. */
    if (frame->ages[0] == PYRT_ATTACK && atom->span.start == frame->spans[0].start)
        atom->shape.cycles = fmin(atom->shape.cycles, 1.3 * frame->attack_hz * n / frame->sample_rate);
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

/* The energy as a quadratic in the shape's three terms, taken about the envelope's centre of gravity so
   that they are nearly independent. */
typedef struct {
    float pivot, gradient[3], matrix[TERMS][TERMS];
    double scale; /* of the matrix */
} local_model;

static bool linearize(const pyrt_frame *frame, const pyrt_fitted *atom, local_model *model) {
    const pyrt_shape *shape = &atom->shape;
    *model = (local_model){.pivot = shape->linear ? 0 : 0.5f * shape->slope / (1.5f + fabsf(shape->slope))};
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

/* Solve by LDL' for the step. Amplitude and phase have no gradient after a projection, and the next one
   sets them. Returns the energy that the step promises. */
static double solve(const local_model *model, float damping, double step[3]) {
    double m[TERMS][TERMS], inverse[TERMS],
        y[TERMS] = {0, 0, model->gradient[0], model->gradient[1], model->gradient[2]};
#pragma GCC unroll 5
    for (int i = 0; i < TERMS; i++) {
#pragma GCC unroll 5
        for (int j = 0; j <= i; j++) {
            m[i][j] = model->matrix[i][j] * (i == j ? 1 + (i < 2 ? 1e-5 : damping) : 1);
            for (int k = 0; k < j; k++)
                m[i][j] -= m[i][k] * m[j][k] * inverse[k];
        }
        inverse[i] = m[i][i] > 0 ? 1 / m[i][i] : 0;
        for (int k = 2; k < i; k++)
            y[i] -= m[i][k] * inverse[k] * y[k];
    }
    double promise = 0;
    for (int i = TERMS - 1; i >= 2; i--) {
        for (int k = i + 1; k < TERMS; k++)
            y[i] -= m[k][i] * y[k];
        y[i] *= inverse[i];
        step[i - 2] = y[i] / model->scale;
        promise += step[i - 2] * model->gradient[i - 2];
    }
    return promise;
}

static void swap_waves(pyrt_frame *frame) {
    pyrt_wave first = frame->wave;
    frame->wave = frame->trial_wave;
    frame->trial_wave = first;
}

int pyrt_fit_refine(pyrt_frame *frame, pyrt_fitted *atom, int steps, double enough) {
    local_model model;
    float damping = FIRST_DAMPING;
    double reach = 1;
    bool moved = true;
    for (int taken = 0; taken < steps; taken++) {
        double step[3];
        if (moved && !linearize(frame, atom, &model))
            return taken;
        if (!(reach * solve(&model, damping, step) > enough))
            return taken;
        pyrt_fitted trial = *atom;
        trial.shape.slope += (float)(reach * step[0]);
        trial.shape.cycles += reach * (step[1] - 2 * step[2] * model.pivot) / (2 * PYRT_PI);
        trial.shape.sweep += (float)(reach * step[2] / PYRT_PI);
        project(frame, &trial, &frame->trial_wave, false);
        moved = trial.energy > atom->energy * (1 - ENERGY_ERROR);
        if (moved) {
            *atom = trial;
            swap_waves(frame);
            damping = pyrt_maxf(damping / 10, FIRST_DAMPING);
            reach = 1;
        } else {
            damping *= 30;
            reach /= 2;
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
