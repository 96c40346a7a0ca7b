/* Fit one atom to the nodes of its band. All for the audio thread. */
#ifndef PYRT_NODE_FIT_H
#define PYRT_NODE_FIT_H

#include "fit/pursuit/node_table.h"

/* The band that an atom is fitted to. */
typedef struct {
    const pyrt_kernels *kernels;
    const pyrt_quadrature *quadrature;
    const pyrt_nodes *coupling;
    int channels;
    double carrier, highest; /* in cycles */
    pyrt_nodes nodes[PYRT_MAX_CHANNELS];
    pyrt_node_dots dots[PYRT_MAX_CHANNELS]; /* theirs, with the wave last projected */
} pyrt_node_band;

/* Bring the atom's shape within bounds, and make its wave. */
void pyrt_node_fit_shape(const pyrt_node_band *band, pyrt_shape *shape, pyrt_node_wave *wave);
/* Set its weights and its energy by least squares. */
void pyrt_node_fit_project(pyrt_node_band *band, const pyrt_node_wave *wave, pyrt_fitted *atom);
/* Refine the shape by pyrt_gauss_newton(). The atom must have just been projected. */
int pyrt_node_fit_refine(pyrt_node_band *band, pyrt_node_wave *wave, pyrt_fitted *atom, int steps,
                         double min_gain);

#endif
