/* Divide a spectrum into partials, at its deep valleys. Every bin belongs to one, so that their sum is the
   signal. A partial keeps its shallow ripples and its skirts, which are its envelope and its sweep. */
#ifndef PYRT_PARTIALS_H
#define PYRT_PARTIALS_H

#include "kernels/kernels.h"

/* [audio] Partial i covers the bins from edges[i] up to edges[i + 1]. `edges` needs room for bins / 2 + 2
   entries, and `power` slack at both ends. Returns the number of partials. */
int pyrt_partials_divide(const pyrt_kernels *kernels, float *power, int bins, int *edges);

#endif
