/* The Gauss-Newton search for an atom's shape, among samples or among nodes. It runs on the audio thread. */
#ifndef PYRT_GAUSS_NEWTON_H
#define PYRT_GAUSS_NEWTON_H

#include "fit/frame.h"
#include <math.h>

/* The energy as a quadratic in the shape's three terms. They are taken about the pivot, which is the
   envelope's centroid, so that they are nearly independent. */
typedef struct {
    float pivot, gradient[3], matrix[PYRT_SHAPE_TERMS][PYRT_SHAPE_TERMS];
    double scale; /* of the matrix */
} pyrt_local_model;

static inline float pyrt_pivot_of(const pyrt_shape *shape) {
    return shape->linear ? 0 : 0.5f * shape->slope / (1.5f + fabsf(shape->slope));
}

typedef struct {
    void *state;
    /* Make the model at the atom that was last projected. False if the atom is silent. */
    bool (*linearize)(void *state, const pyrt_fitted *atom, pyrt_local_model *model);
    /* Project a trial. If it has more than `min_energy`, keep its wave and return true. */
    bool (*try_step)(void *state, pyrt_fitted *trial, double min_energy);
} pyrt_fit_problem;

/* Take up to `steps` damped steps, while they predict more energy than `min_gain`. Returns the steps
   taken. */
int pyrt_gauss_newton(const pyrt_fit_problem *problem, pyrt_fitted *atom, int steps, double min_gain);

#endif
