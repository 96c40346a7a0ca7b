/* The transient part of the residual: after an onset, those of its wavelet coefficients that stand above both
   what their band held before and what it goes on to hold. The channels share one decision. */
#ifndef PYRT_TRANSIENT_H
#define PYRT_TRANSIENT_H

#include "base/stems.h"
#include "split/framer.h"

typedef struct pyrt_transient pyrt_transient;

/* [main] For hops of up to `longest` samples. NULL if the wavelet is unknown or the arena fails. */
pyrt_transient *pyrt_transient_make(pyrt_arena *arena, const pyrt_kernels *kernels, const pyrt_config *config,
                                    int longest, pyrt_error *error);
/* [any] */
int pyrt_transient_latency(const pyrt_transient *self);
/* [audio] */
void pyrt_transient_reset(pyrt_transient *self);
/* [audio] From one hop of input - tone at index 0, write as much of the transient, one latency earlier. */
void pyrt_transient_extract(pyrt_transient *self, const pyrt_stems *stems, const pyrt_frame_layout *cut,
                            float sensitivity);
/* [audio] Between hits the transient is zero, and the transform only follows the noise's level. That can wait
   until this is called, or else until the next frame. */
void pyrt_transient_catch_up(pyrt_transient *self, const pyrt_stems *stems);

#endif
