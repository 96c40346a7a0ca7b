/* The Gauss-Newton step on an atom's shape, wherever the atom is fitted. All for the audio thread. */
#ifndef PYRT_STEP_H
#define PYRT_STEP_H

#include "kernels/atom.h"
#include <math.h>

#define PYRT_MIN_CYCLES 0.03     /* nearer to DC, the sine's weight would grow without bound */
#define PYRT_ENERGY_ERROR 1e-6   /* float sums cannot tell smaller changes apart */
#define PYRT_FIRST_DAMPING 1e-4f /* of the diagonal, after Marquardt */

/* The energy as a quadratic in the shape's three terms, taken about the envelope's centre of gravity so
   that they are nearly independent. */
typedef struct {
    float pivot, gradient[3], matrix[PYRT_SHAPE_TERMS][PYRT_SHAPE_TERMS];
    double scale; /* of the matrix */
} pyrt_local_model;

/* How far the search trusts that model. */
typedef struct {
    float damping;
    double reach;
} pyrt_trust;

static inline pyrt_trust pyrt_first_trust(void) { return (pyrt_trust){PYRT_FIRST_DAMPING, 1}; }

static inline pyrt_trust pyrt_trust_after(pyrt_trust trust, bool gained) {
    return gained ? (pyrt_trust){pyrt_maxf(trust.damping / 10, PYRT_FIRST_DAMPING), 1}
                  : (pyrt_trust){trust.damping * 30, trust.reach / 2};
}

static inline float pyrt_pivot_of(const pyrt_shape *shape) {
    return shape->linear ? 0 : 0.5f * shape->slope / (1.5f + fabsf(shape->slope));
}

/* Left free, the search would sweep an atom far from its partial for a trifle of energy. A model may do so,
   but a stem would then hold frequencies that the input lacks. */
static inline float pyrt_widest_live_sweep(double cycles) { return 0.1f * (float)cycles + 1; }

/* Take the step, and return the energy that it promises. */
double pyrt_step(const pyrt_local_model *model, pyrt_trust trust, pyrt_shape *shape);

#endif
