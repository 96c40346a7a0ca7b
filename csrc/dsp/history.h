/* A sliding buffer: a plain array of floats whose negative indices hold the past, in one piece. */
#ifndef PYRT_HISTORY_H
#define PYRT_HISTORY_H

#include "base/base.h"
#include <string.h>

/* [main] Its indices run from -past up to `future`. NULL if the arena fails. */
static inline float *pyrt_history_take(pyrt_arena *arena, int past, int future) {
    float *buffer = PYRT_TAKE(arena, float, past + future);
    return buffer ? buffer + past : NULL;
}

/* [audio] Advance by n samples: index n becomes index 0. Afterwards the indices from -past up to `future`
   are valid. */
static inline void pyrt_history_slide(float *x, int past, int future, int n) {
    memmove(x - past, x - past + n, (size_t)(past + future) * sizeof *x);
}

/* [audio] Zero the indices from -past up to `future`. */
static inline void pyrt_history_clear(float *x, int past, int future) {
    memset(x - past, 0, (size_t)(past + future) * sizeof *x);
}

#endif
