/* An estimate of the coherence of two atoms: the share of one's energy that the other can account for. It
   also tells how far a move of one disturbs the other. All but the first call are for the audio thread. */
#ifndef PYRT_COHERENCE_H
#define PYRT_COHERENCE_H

#include "fit/frame.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_atom_places places;
    float *shares; /* the last result */
} pyrt_coherence;

/* [main] */
void pyrt_coherence_init(pyrt_coherence *self, pyrt_arena *arena, const pyrt_frame *frame);
/* Call this whenever the atom with this index is new or has moved. */
void pyrt_coherence_update(pyrt_coherence *self, int index, const pyrt_fitted *atom);
/* A shape's coherence with the atoms from `from` up to `to`, by their indices. */
const float *pyrt_coherence_of(pyrt_coherence *self, pyrt_span span, const pyrt_shape *shape, int from,
                               int to);

#endif
