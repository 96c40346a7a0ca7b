/* The kernels for NEON, which every 64-bit ARM processor has. */
#include "kernels/kernels.h"

#if defined(__aarch64__)
#define PYRT_NEON
#define KERNEL_SET pyrt_kernels_neon
#define KERNEL_SET_NAME "neon"
#include "kernels/kernel_set.h"
#endif
