#if !defined(_WIN32) && !defined(__APPLE__)
#define _POSIX_C_SOURCE 200809L
#endif
#include "stream/clock.h"

#ifdef _WIN32
#include <windows.h>

double pyrt_clock_seconds(void) {
    LARGE_INTEGER ticks, ticks_per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&ticks_per_second);
    return (double)ticks.QuadPart / (double)ticks_per_second.QuadPart;
}

void pyrt_clock_sleep(double seconds) { Sleep((DWORD)(seconds * 1e3) + 1); }

#else
#include <time.h>

#ifdef __APPLE__
#define STEADY_CLOCK CLOCK_UPTIME_RAW /* CLOCK_MONOTONIC has only microseconds there */
#else
#define STEADY_CLOCK CLOCK_MONOTONIC
#endif

double pyrt_clock_seconds(void) {
    struct timespec now;
    clock_gettime(STEADY_CLOCK, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void pyrt_clock_sleep(double seconds) {
    time_t whole = (time_t)seconds;
    struct timespec span = {.tv_sec = whole, .tv_nsec = (long)((seconds - (double)whole) * 1e9)};
    nanosleep(&span, NULL);
}
#endif
