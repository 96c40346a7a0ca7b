/* Time, on each operating system. */
#ifndef PYRT_CLOCK_H
#define PYRT_CLOCK_H

/* [any] Monotonic seconds from an arbitrary start. Read in user space: through the vDSO on Linux, the
   commpage on macOS and the performance counter on Windows. */
double pyrt_clock_seconds(void);
/* [main] May wake early, on a signal. */
void pyrt_clock_sleep(double seconds);

#endif
