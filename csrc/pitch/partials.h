/* Divide a spectrum into partials, at its deep valleys. Every bin belongs to one, so that their sum is the
   signal. A partial keeps its shallow ripples and its skirts, which are its envelope and its sweep. */
#ifndef PYRT_PARTIALS_H
#define PYRT_PARTIALS_H

#include "kernels/kernels.h"

/* [audio] Divide the bins from `from` up to `to`: partial i covers those from edges[i] up to edges[i + 1].
   A valley has `depth` times less power than the peaks on both sides. `edges` needs room for to - from + 9
   entries, and `power` a bin to spare at both ends. Returns the number of partials. */
int pyrt_partials_divide(const pyrt_kernels *kernels, const float *power, int from, int to, float depth,
                         int *edges);

#endif
