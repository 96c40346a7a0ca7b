/* Lowers the ceiling on atoms when blocks come close to their deadline, and raises it again when they do not.

   A block may also be slow because the thread was put aside, which fewer atoms would not mend. So a block
   counts only for as long as its atoms would take at the best recent speed. */
#ifndef PYRT_GOVERNOR_H
#define PYRT_GOVERNOR_H

#include "engine/engine.h"

enum { PYRT_NO_CEILING = 1 << 16 };

typedef struct {
    int ceiling;
    int measures;        /* blocks with atoms, up to the few that make a speed trustworthy */
    double atom_seconds; /* the least that an atom has lately cost */
    double calm_seconds; /* since a block was last close */
} pyrt_governor;

static inline pyrt_governor pyrt_governor_new(void) { return (pyrt_governor){.ceiling = PYRT_NO_CEILING}; }
/* [audio] After each block. `wanted` is the `atoms` parameter. */
void pyrt_governor_observe(pyrt_governor *self, double period, double busy_seconds, pyrt_work work,
                           int wanted);

#endif
