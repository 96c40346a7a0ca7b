/* The closed forms that the joint method's table stands for, for benchmarks. cffi reads this file. */
#ifndef PYRT_LOBE_PROBE_H
#define PYRT_LOBE_PROBE_H

#include "pyrt.h"

/* [main] The rows of pyrt_probe_joint_table(), `repeats` times. No distance may be a whole number. */
void pyrt_probe_lobe_direct(const float *cycles, int count, float *rows, int repeats);

#endif
