#include "fit/gauss_newton.h"

enum { TERMS = PYRT_SHAPE_TERMS };

static const double ENERGY_ERROR = 1e-6; /* float sums cannot tell smaller relative changes apart */
static const float MIN_DAMPING = 1e-4f;  /* a share of the diagonal, after Marquardt */

/* Solve by LDL', move the shape by `length` times the solution, and return the predicted gain. Amplitude and
   phase have no gradient after a projection, and the next one sets them. */
static double take_step(const pyrt_local_model *model, float damping, double length, pyrt_shape *shape) {
    double m[TERMS][TERMS], inverse[TERMS], step[3],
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
    double gain = 0;
    for (int i = TERMS - 1; i >= 2; i--) {
        for (int k = i + 1; k < TERMS; k++)
            y[i] -= m[k][i] * y[k];
        y[i] *= inverse[i];
        step[i - 2] = y[i] / model->scale;
        gain += step[i - 2] * model->gradient[i - 2];
    }
    shape->slope += (float)(length * step[0]);
    shape->cycles += length * (step[1] - 2 * step[2] * model->pivot) / (2 * PYRT_PI);
    shape->sweep += (float)(length * step[2] / PYRT_PI);
    return length * gain;
}

int pyrt_gauss_newton(const pyrt_fit_problem *problem, pyrt_fitted *atom, int steps, double min_gain) {
    pyrt_local_model model;
    float damping = MIN_DAMPING;
    double length = 1;
    bool moved = true;
    for (int taken = 0; taken < steps; taken++) {
        if (moved && !problem->linearize(problem->state, atom, &model))
            return taken;
        pyrt_fitted trial = *atom;
        if (!(take_step(&model, damping, length, &trial.shape) > min_gain))
            return taken;
        moved = problem->try_step(problem->state, &trial, atom->energy * (1 - ENERGY_ERROR));
        damping = moved ? pyrt_maxf(damping / 10, MIN_DAMPING) : damping * 30;
        length = moved ? 1 : length / 2;
        if (moved)
            *atom = trial;
    }
    return steps;
}
