/* The transient part of the residual: those of its wavelet coefficients that exceed everything in their band
   over the last 45 ms. The channels share one decision. */
#ifndef PYRT_TRANSIENT_H
#define PYRT_TRANSIENT_H

#include "detect/detector.h"

typedef struct pyrt_transient pyrt_transient;

/* [main] NULL if the wavelet is unknown or the arena fails. */
pyrt_transient *pyrt_transient_make(pyrt_arena *arena, const pyrt_kernels *kernels, const pyrt_config *config,
                                    pyrt_error *error);
/* [any] */
int pyrt_transient_latency(const pyrt_transient *self);
/* [audio] */
void pyrt_transient_reset(pyrt_transient *self);
/* [audio] From n samples of input - tone, a multiple of 128, write n of the transient, one latency earlier.
 */
void pyrt_transient_extract(pyrt_transient *self, const pyrt_stems *stems, int n,
                            const pyrt_detector *detector, float sensitivity);

#endif
