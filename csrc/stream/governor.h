/* Lowers the limit on atoms when blocks come close to their deadline, and raises it again when they do not.

   A block may also be slow because the thread was pre-empted, which fewer atoms would not cure. So a block
   counts only for as long as its atoms would take at the best recent speed. */
#ifndef PYRT_GOVERNOR_H
#define PYRT_GOVERNOR_H

#include "engine/engine.h"

enum { PYRT_NO_ATOM_LIMIT = 1 << 16 };

typedef struct {
    int atom_limit;
    int measurements;        /* blocks with atoms so far, up to the few that a reliable cost needs */
    double atom_seconds;     /* the least that an atom has lately cost */
    double low_load_seconds; /* the time since the load was last high */
} pyrt_governor;

static inline pyrt_governor pyrt_governor_new(void) {
    return (pyrt_governor){.atom_limit = PYRT_NO_ATOM_LIMIT};
}
/* [audio] After each block. `wanted` is the `atoms` parameter. */
void pyrt_governor_observe(pyrt_governor *self, double period, double busy_seconds, pyrt_work work,
                           int wanted);

#endif
