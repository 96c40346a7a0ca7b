/* The kernels for SSE2, which every x86-64 processor has. */
#include "kernels/kernels.h"

#if defined(__x86_64__)
#define PYRT_SSE2
#define KERNEL_SET pyrt_kernels_sse2
#define KERNEL_SET_NAME "sse2"
#include "kernels/kernel_set.h"
#endif
