/* Stem levels, written by the audio thread and read from any. */
#ifndef PYRT_METERS_H
#define PYRT_METERS_H

#include "base/stems.h"
#include "kernels/kernels.h"
#include <stdatomic.h>

typedef struct {
    const pyrt_kernels *kernels;
    _Atomic float power[PYRT_STEM_COUNT];
    float smoothing; /* samples */
} pyrt_stem_meters;

/* [main] */
void pyrt_stem_meters_init(pyrt_stem_meters *self, const pyrt_kernels *kernels, const pyrt_config *config);
/* [audio] */
void pyrt_stem_meters_reset(pyrt_stem_meters *self);
/* [audio] Measure the n samples that are about to be played, after the faders in `params`. */
void pyrt_stem_meters_update(pyrt_stem_meters *self, const pyrt_stems *stems, int n, const double *params);
/* [any] */
pyrt_meters pyrt_stem_meters_read(const pyrt_stem_meters *self);

#endif
