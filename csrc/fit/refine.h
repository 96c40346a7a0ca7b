/* Fit one atom to a frame's residual, which must be weighted as the waves are. All of these run on the audio
   thread, and expect the atom's wave in frame->wave, where pyrt_fit_project() and pyrt_fit_restore() put
   it. */
#ifndef PYRT_REFINE_H
#define PYRT_REFINE_H

#include "fit/frame.h"

/* Bring the shape within bounds, then set the weights and the energy by least squares. */
void pyrt_fit_project(pyrt_frame *frame, pyrt_fitted *atom);
/* Add a subtracted atom back to the residual, and project it afresh. */
void pyrt_fit_restore(pyrt_frame *frame, pyrt_fitted *atom);
/* Take another span and shape if they hold more energy once refined. Returns whether they did. */
bool pyrt_fit_try(pyrt_frame *frame, pyrt_fitted *atom, pyrt_span span, pyrt_shape shape, int steps,
                  double min_gain);
/* Refine the shape by pyrt_gauss_newton(). */
int pyrt_fit_refine(pyrt_frame *frame, pyrt_fitted *atom, int steps, double min_gain);
void pyrt_fit_subtract(pyrt_frame *frame, const pyrt_fitted *atom);
/* Add a share of a subtracted atom back to the residual. It needs no wave. */
void pyrt_fit_add_back(pyrt_frame *frame, const pyrt_fitted *atom, float share);
/* The channel in which the atom is strongest. */
int pyrt_fit_loudest(const pyrt_frame *frame, const pyrt_fitted *atom);

#endif
