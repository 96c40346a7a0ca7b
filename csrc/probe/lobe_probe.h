/* The joint method's table beside the closed forms that it stands for, for benchmarks. cffi reads this file.
   Each gives W, W', Y, Y' and Y'' at `count` distances within 8 bins, in rows of 8 values, `repeats` times.
 */
#ifndef PYRT_LOBE_PROBE_H
#define PYRT_LOBE_PROBE_H

#include "pyrt.h"

/* [main] Returns 0 on failure. */
int pyrt_probe_lobe_table(const float *cycles, int count, float *rows, int repeats);
/* [main] No distance may be a whole number. */
void pyrt_probe_lobe_direct(const float *cycles, int count, float *rows, int repeats);

#endif
