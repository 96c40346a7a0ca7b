/* A direct estimate of a fast sweep, which a local search from a steady tone would not find. */
#ifndef PYRT_SWEEP_H
#define PYRT_SWEEP_H

#include "fit/frame.h"

/* [audio] Estimate the shape of whatever dominates the residual within about 20 bins of the atom. Returns
   false unless that is one clear sweep with much more energy than the atom. Uses frame->trial_wave. */
bool pyrt_sweep_estimate(pyrt_frame *frame, const pyrt_fitted *atom, pyrt_shape *shape);

#endif
