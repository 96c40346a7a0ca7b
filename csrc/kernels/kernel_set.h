/* One instruction set's kernels. Each set_*.c defines KERNEL_SET and KERNEL_SET_NAME, then includes this. */
#include "kernels/kernels.h"

#include "kernels/atom_impl.h"
#include "kernels/fft_impl.h"
#include "kernels/listen_impl.h"
#include "kernels/lobe_impl.h"
#include "kernels/node_impl.h"
#include "kernels/partial_impl.h"
#include "kernels/signal_impl.h"
#include "kernels/spectrum_impl.h"
#include "kernels/wavelet_impl.h"

const pyrt_kernels KERNEL_SET = {
    .name = KERNEL_SET_NAME,
    .fft = &FFT_KERNELS,
    .wavelet = &WAVELET_KERNELS,
    .atom = &ATOM_KERNELS,
    .spectrum = &SPECTRUM_KERNELS,
    .signal = &SIGNAL_KERNELS,
    .listen = &LISTEN_KERNELS,
    .lobe = &LOBE_KERNELS,
    .partial = &PARTIAL_KERNELS,
    .node = &NODE_KERNELS,
};
