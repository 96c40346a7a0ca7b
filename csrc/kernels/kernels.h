/* The inner loops, compiled once for each instruction set. All may run on the audio thread. */
#ifndef PYRT_KERNELS_H
#define PYRT_KERNELS_H

#include "base/base.h"

/* Each family has a header that declares its table, and a "_impl.h" that fills it in. */
typedef struct {
    const char *name;
    const struct pyrt_fft_kernels *fft;
    const struct pyrt_wavelet_kernels *wavelet;
    const struct pyrt_atom_kernels *atom;
    const struct pyrt_spectrum_kernels *spectrum;
    const struct pyrt_signal_kernels *signal;
    const struct pyrt_listen_kernels *listen;
    const struct pyrt_lobe_kernels *lobe;
    const struct pyrt_partial_kernels *partial;
    const struct pyrt_node_kernels *node;
} pyrt_kernels;

/* [main] The set with this name. NULL asks for PYRT_SIMD's, or else the best that the processor has. */
const pyrt_kernels *pyrt_kernels_find(const char *name, pyrt_error *error);

#endif
