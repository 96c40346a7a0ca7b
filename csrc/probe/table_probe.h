/* The tables of window spectra by themselves, for tests and benchmarks. cffi reads this file. `simd` names an
   instruction set, or is NULL for the default. Each returns 0 on failure. */
#ifndef PYRT_TABLE_PROBE_H
#define PYRT_TABLE_PROBE_H

#include "pyrt.h"

/* [main] W, W', Y, Y' and Y'' at each of `count` distances within 8 bins, in rows of 8 values, `repeats`
   times. */
int pyrt_probe_joint_table(const char *simd, const float *cycles, int count, float *rows, int repeats);
/* [main] pyrt_newton_fit() on n samples, from 32 up. Returns how many sinusoids are left. */
int pyrt_probe_joint_fit(const char *simd, float *x, int n, double *cycles, double *a, double *b, int count,
                         int steps);
/* [main] pyrt_window_table_match(). `re` and `im` point at bin 0. */
float pyrt_probe_window_match(const char *simd, const float *re, const float *im, float spacing,
                              double cycles, float *slope);

#endif
