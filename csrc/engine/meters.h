/* Stem levels, written by the audio thread and read from any. */
#ifndef PYRT_METERS_H
#define PYRT_METERS_H

#include "split/splitter.h"
#include <stdatomic.h>

typedef struct {
    _Atomic float power[3]; /* tone, transient, noise */
    float share;            /* of each new frame */
    float *noise;
} pyrt_stem_meters;

/* [main] */
void pyrt_stem_meters_init(pyrt_stem_meters *self, pyrt_arena *arena, const pyrt_config *config);
/* [audio] */
void pyrt_stem_meters_reset(pyrt_stem_meters *self);
/* [audio] Measure the frame that the splitter is about to play. */
void pyrt_stem_meters_update(pyrt_stem_meters *self, const pyrt_kernels *kernels,
                             const pyrt_splitter *splitter, const float gains[3]);

#endif
