/* About how much of one atom's energy lies in the neighbourhood of another: how far one that moves disturbs
   the other, or how far it accounts for it. All but the first call are for the audio thread. */
#ifndef PYRT_COHERENCE_H
#define PYRT_COHERENCE_H

#include "fit/frame.h"

/* Where each atom lies, in arrays that a compiler can work through in vectors. */
typedef struct {
    float *start, *end, *per_length, *cycles, *width;
    float *shares; /* the last result */
} pyrt_kinship;

/* [main] */
void pyrt_kinship_init(pyrt_kinship *self, pyrt_arena *arena, int atoms);
/* Whenever the atom with this index is new or has moved. */
void pyrt_kinship_place(pyrt_kinship *self, int index, const pyrt_fitted *atom);
/* A shape's share in the atoms from `from` up to `to`, by their indices. */
const float *pyrt_kinship_of(pyrt_kinship *self, pyrt_span span, const pyrt_shape *shape, int from, int to);

#endif
