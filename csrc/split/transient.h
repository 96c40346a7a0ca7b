/* The transient part of the residual: those of its wavelet coefficients that exceed everything in their band
   over the last 45 ms. The channels share one decision. */
#ifndef PYRT_TRANSIENT_H
#define PYRT_TRANSIENT_H

#include "kernels/kernels.h"

typedef struct pyrt_transient pyrt_transient;

enum { PYRT_TRANSIENT_RUN = 128 };

/* [main] NULL if the wavelet is unknown or the arena fails. */
pyrt_transient *pyrt_transient_make(pyrt_arena *arena, const pyrt_kernels *kernels, const pyrt_config *config,
                                    pyrt_error *error);
/* [any] */
int pyrt_transient_latency(const pyrt_transient *self);
/* [audio] */
void pyrt_transient_reset(pyrt_transient *self);
/* [any] How long after an onset its transient may still be coming in, in samples. */
int pyrt_transient_reach(const pyrt_transient *self);
/* [audio] The transient of PYRT_TRANSIENT_RUN samples of input - tone, one latency late. */
void pyrt_transient_extract(pyrt_transient *self, float *const *input, float *const *tone, float sensitivity,
                            bool near_onset, float *const *transient);

#endif
