/* Calls made from C, so that Python's own cost stays out of a measurement. */
#include <stddef.h>

void repeat(void (*function)(void *), void *argument, int times) {
    while (times--)
        function(argument);
}

#if __has_include(<valgrind/callgrind.h>)
#include <valgrind/callgrind.h>

/* Has callgrind count this one call, and write the count to a file of its own. */
void counted(void (*process)(void *, const float *, float *, size_t), void *engine, const float *in,
             float *out, size_t n) {
    CALLGRIND_START_INSTRUMENTATION;
    CALLGRIND_ZERO_STATS;
    process(engine, in, out, n);
    CALLGRIND_DUMP_STATS;
    CALLGRIND_STOP_INSTRUMENTATION;
}
#endif
