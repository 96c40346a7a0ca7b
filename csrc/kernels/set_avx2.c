/* The kernels for AVX2 with FMA. Pragmas choose the target, so that the build needs no flags for one file. */
#include "kernels/kernels.h"

#if defined(__x86_64__)
/* The system's declarations must not take on the target. */
#include <immintrin.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define PYRT_AVX2
#define KERNEL_SET pyrt_kernels_avx2
#define KERNEL_SET_NAME "avx2"
#include "kernels/kernel_set.h"

#if defined(__clang__)
#pragma clang attribute pop
#endif
#endif
