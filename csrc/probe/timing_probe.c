#define _DEFAULT_SOURCE /* for syscall() */
#include "probe/timing_probe.h"
#include "stream/clock.h"

void pyrt_probe_time_blocks(pyrt_engine *engine, const float *in, const float *sidechain, float *out,
                            size_t block, size_t count, double *seconds) {
    const size_t stride = block * (size_t)pyrt_engine_config(engine)->channels;
    double before = pyrt_clock_seconds();
    for (size_t i = 0; i < count; i++) {
        pyrt_engine_process_keyed(engine, in + i * stride, sidechain ? sidechain + i * block : NULL, 1, out,
                                  block);
        const double after = pyrt_clock_seconds();
        seconds[i] = after - before;
        before = after;
    }
}

uint64_t pyrt_probe_time_stamp(void) {
#if defined(__x86_64__) || defined(__i386__)
    return __builtin_ia32_rdtsc();
#else
    return 0;
#endif
}

#if defined(__linux__) && __has_include(<linux/perf_event.h>)
#include <linux/perf_event.h>
#include <sys/syscall.h>
#include <unistd.h>

int pyrt_probe_counter_start(pyrt_probe_event event) {
    const int hardware = event == PYRT_COUNT_INSTRUCTIONS;
    struct perf_event_attr attr = {
        .size = sizeof attr,
        .type = hardware ? PERF_TYPE_HARDWARE : PERF_TYPE_SOFTWARE,
        .config = hardware ? (uint64_t)PERF_COUNT_HW_INSTRUCTIONS : (uint64_t)PERF_COUNT_SW_TASK_CLOCK,
        .read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING,
        .exclude_kernel = 1,
        .exclude_hv = 1};
    return (int)syscall(SYS_perf_event_open, &attr, 0, -1, -1, PERF_FLAG_FD_CLOEXEC);
}

double pyrt_probe_counter_stop(int counter) {
    if (counter < 0)
        return 0;
    struct {
        uint64_t count, enabled, running;
    } reading;
    const ssize_t size = read(counter, &reading, sizeof reading);
    close(counter);
    if (size != (ssize_t)sizeof reading || !reading.running)
        return 0;
    /* The kernel shares the counters out in turns when there are too few. */
    return (double)reading.count * (double)reading.enabled / (double)reading.running;
}

#else
int pyrt_probe_counter_start(pyrt_probe_event event) {
    (void)event;
    return -1;
}

double pyrt_probe_counter_stop(int counter) {
    (void)counter;
    return 0;
}
#endif
