#include "fit/step.h"

enum { TERMS = PYRT_SHAPE_TERMS };

/* By LDL'. Amplitude and phase have no gradient after a projection, and the next one sets them. */
double pyrt_step(const pyrt_local_model *model, pyrt_trust trust, pyrt_shape *shape) {
    double m[TERMS][TERMS], inverse[TERMS], step[3],
        y[TERMS] = {0, 0, model->gradient[0], model->gradient[1], model->gradient[2]};
#pragma GCC unroll 5
    for (int i = 0; i < TERMS; i++) {
#pragma GCC unroll 5
        for (int j = 0; j <= i; j++) {
            m[i][j] = model->matrix[i][j] * (i == j ? 1 + (i < 2 ? 1e-5 : trust.damping) : 1);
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
    shape->slope += (float)(trust.reach * step[0]);
    shape->cycles += trust.reach * (step[1] - 2 * step[2] * model->pivot) / (2 * PYRT_PI);
    shape->sweep += (float)(trust.reach * step[2] / PYRT_PI);
    return trust.reach * promise;
}
