/* Moves each burst of the transient to its scaled time, whole. */
#ifndef PYRT_CLICKS_H
#define PYRT_CLICKS_H

#include "stretch/timeline.h"

typedef struct {
    int channels, size;             /* of the ring, a power of two */
    int longest, gap;               /* samples in a burst, and of the silence that ends one */
    float *ring[PYRT_MAX_CHANNELS]; /* by output time */
    int64_t source, onset;          /* the next sample to place, and the onset that the burst belongs to */
    int64_t offset;                 /* output less source, for this burst */
    int age, silence;
} pyrt_clicks;

/* [main] */
void pyrt_clicks_init(pyrt_clicks *self, pyrt_arena *arena, const pyrt_timeline *timeline, int channels);
/* Place the source up to a timeline's sight past the grain. transient[channel][0] is at the grain's source.
 */
void pyrt_clicks_place(pyrt_clicks *self, const pyrt_timeline *timeline, const pyrt_onsets *onsets,
                       const pyrt_grain *grain, float *const *transient);
/* Add `gain` times n samples from output time `time` to out[channel]. */
void pyrt_clicks_add(const pyrt_clicks *self, int64_t time, int n, float gain, float *const *out);
/* Once they have been played. */
void pyrt_clicks_forget(pyrt_clicks *self, int64_t time, int n);

#endif
