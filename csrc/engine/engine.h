/* What the live stream may do with an engine, beyond pyrt.h. */
#ifndef PYRT_ENGINE_H
#define PYRT_ENGINE_H

#include "pyrt.h"

typedef struct {
    size_t frames, atoms; /* that were fitted */
} pyrt_work;

/* [audio] pyrt_engine_process() with no more than `ceiling` atoms in a frame. Adds to `work`. */
void pyrt_engine_process_within(pyrt_engine *self, float *samples, size_t n, int ceiling, pyrt_work *work);

#endif
