/* What a stage plans to do to the stems over one segment: multiply them by a gain curve, or add to them. */
#ifndef PYRT_CHANGE_H
#define PYRT_CHANGE_H

#include "base/stems.h"

typedef enum { PYRT_MULTIPLY, PYRT_ADD } pyrt_operation;

typedef struct {
    int stems;    /* the first so many are changed */
    float *gains; /* NULL if it adds */
    float *added[PYRT_STEM_COUNT][PYRT_MAX_CHANNELS];
    float *result[PYRT_STEM_COUNT][PYRT_MAX_CHANNELS];
} pyrt_change;

/* [main] For up to `longest` samples. */
void pyrt_change_init(pyrt_change *self, pyrt_arena *arena, pyrt_operation operation, int stems, int channels,
                      int longest);
/* [audio] Point the changed stems to the result for n samples, which lie `offset` into the segment. A NULL
   change does nothing. */
void pyrt_change_apply(const pyrt_change *self, pyrt_stems *stems, int offset, int n);

#endif
