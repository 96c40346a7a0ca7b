/* What the live stream may do with an engine, beyond pyrt.h. */
#ifndef PYRT_ENGINE_H
#define PYRT_ENGINE_H

#include "pyrt.h"

typedef struct {
    size_t frames, atoms; /* that were fitted */
} pyrt_work;

/* [audio] pyrt_engine_run() with no more than `most_atoms` in a frame. Adds to `work`. */
void pyrt_engine_run_within(pyrt_engine *self, const pyrt_block *block, int most_atoms, pyrt_work *work);

#endif
