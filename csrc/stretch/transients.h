/* Moves each burst of the transient to its scaled time, without stretching it. */
#ifndef PYRT_TRANSIENTS_H
#define PYRT_TRANSIENTS_H

#include "kernels/kernels.h"
#include "stretch/timeline.h"

typedef struct {
    const pyrt_kernels *kernels;
    int channels, size;             /* of the ring, a power of two */
    int max_burst, gap;             /* samples in a burst, and of the silence that ends one */
    float *ring[PYRT_MAX_CHANNELS]; /* by output time */
    int64_t source, onset;          /* the next sample to place, and the onset that the burst belongs to */
    int64_t offset;                 /* output less source, for this burst */
    int64_t placed_until;           /* the output time from which the ring is empty */
    int age, silence;
} pyrt_transients;

/* [main] */
void pyrt_transients_init(pyrt_transients *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                          const pyrt_timeline *timeline, int channels);
/* Place the source up to the end of the grain's lookahead. transient[channel][0] is at the grain's source. */
void pyrt_transients_place(pyrt_transients *self, const pyrt_timeline *timeline, const pyrt_onsets *onsets,
                           const pyrt_grain *grain, float *const *transient);
/* Move n samples from output time `time` on to out[channel], times `gain`. */
void pyrt_transients_take(pyrt_transients *self, int64_t time, int n, float gain, float *const *out);

#endif
