/* What the tests of the kernels share. */
#ifndef PYRT_TEST_KERNEL_SUPPORT_H
#define PYRT_TEST_KERNEL_SUPPORT_H

#include "kernels/kernels.h"
#include "support.h"

enum { LONGEST = 4099 };
/* Around whole vectors and unrolled groups of them. */
static const int LENGTHS[] = {1, 3, 7, 8, 9, 15, 16, 17, 33, 100, 1025, LONGEST};

static const double ROUNDING_DB = -100; /* sums taken in another order */

/* Index 0 is the set under test, and 1 is plain C. */
static inline const pyrt_kernels *kernels(int plain) {
    return pyrt_kernels_find(plain ? "plain" : NULL, NULL);
}

/* Noise in the slack too, which must not reach a result. */
static inline float *padded_noise(int n) { return noise(n + 2 * PYRT_SLACK) + PYRT_SLACK; }
static inline float *padded_copy(const float *x, int n) {
    return copy_of(x - PYRT_SLACK, n + 2 * PYRT_SLACK) + PYRT_SLACK;
}

static inline float *powers(int n) {
    float *x = padded_noise(n);
    for (int i = -PYRT_SLACK; i < n + PYRT_SLACK; i++)
        x[i] *= x[i];
    return x;
}

#endif
