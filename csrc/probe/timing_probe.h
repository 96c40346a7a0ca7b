/* What the engine costs, measured with no Python in the way. cffi reads this file. */
#ifndef PYRT_TIMING_PROBE_H
#define PYRT_TIMING_PROBE_H

#include "pyrt.h"

/* [audio] Process `count` blocks of `block` samples from `in`, and write the seconds that each took.
   `sidechain` is mono, or NULL for none. `out` has room for one block, and is left holding the last. */
void pyrt_probe_time_blocks(pyrt_engine *engine, const float *in, const float *sidechain, float *out,
                            size_t block, size_t count, double *seconds);

/* [any] The x86 time-stamp counter, which ticks at a fixed rate whatever the core's clock. 0 elsewhere. */
uint64_t pyrt_probe_time_stamp(void);

/* The task clock counts nanoseconds and needs no hardware, so that tests can read a counter anywhere. */
typedef enum { PYRT_COUNT_INSTRUCTIONS, PYRT_COUNT_TASK_CLOCK } pyrt_probe_event;

/* [main] Start to count the calling thread's events in user space. Negative where the system cannot. */
int pyrt_probe_counter_start(pyrt_probe_event event);
/* [main] Free the counter, and return its count. 0 if it counted nothing, or never started. */
double pyrt_probe_counter_stop(int counter);

#endif
