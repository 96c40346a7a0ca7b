/* Extracts the transient from the residual. After an onset, it keeps the wavelet coefficients that stand
   above both their band's background and its sustain. The channels share one decision. */
#ifndef PYRT_TRANSIENT_H
#define PYRT_TRANSIENT_H

#include "base/stems.h"
#include "kernels/signal.h"
#include "split/framer.h"

typedef struct pyrt_transient pyrt_transient;

/* [main] For hops of up to `longest` samples. Returns NULL if the wavelet is unknown or the arena fails. */
pyrt_transient *pyrt_transient_make(pyrt_arena *arena, const pyrt_kernels *kernels, const pyrt_config *config,
                                    int longest, pyrt_error *error);
/* [any] */
int pyrt_transient_latency(const pyrt_transient *self);
/* [audio] */
void pyrt_transient_reset(pyrt_transient *self);
/* [audio] From one hop of input - tone at index 0, write as much of the transient, one latency earlier. */
void pyrt_transient_extract(pyrt_transient *self, const pyrt_stems *stems, const pyrt_frame_layout *layout,
                            float sensitivity);
/* [audio] Between hits the transient is zero, and the transform only follows the background. That work is
   deferred until this call, or else until the next frame. */
void pyrt_transient_do_deferred_work(pyrt_transient *self, const pyrt_stems *stems);

#endif
