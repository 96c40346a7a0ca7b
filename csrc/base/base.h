/* What every stage needs: errors, memory and small arithmetic. */
#ifndef PYRT_BASE_H
#define PYRT_BASE_H

#include "pyrt.h"
#include <stdbool.h>

#define PYRT_PI 3.14159265358979323846

/* The period of the lowest note that the engine follows, 27 Hz. */
#define PYRT_LOWEST_PERIOD_SECONDS 0.037

/* An invariant. The C tests and the fuzzer check it; other builds only compile it. */
#ifdef PYRT_ASSERTIONS
#define PYRT_ASSERT(condition) ((condition) ? (void)0 : pyrt_assertion_failed(#condition, __FILE__, __LINE__))
#else
#define PYRT_ASSERT(condition) ((void)sizeof(!(condition)))
#endif
__attribute__((noreturn)) void pyrt_assertion_failed(const char *condition, const char *file, int line);

/* Describe a wrong argument. Returns NULL, for a constructor to pass on. */
__attribute__((format(printf, 2, 3))) void *pyrt_fail(pyrt_error *error, const char *format, ...);
void *pyrt_fail_memory(pyrt_error *error);
/* Whether low <= value <= high. If not, the error names the setting and its range. */
bool pyrt_check_range(pyrt_error *error, const char *name, double value, double low, double high);

/* An object's memory, so that its stages need no destructors. Start from {0}. */
typedef struct {
    struct pyrt_arena_block *last;
    struct pyrt_fft *fft; /* the largest in it, which serves all its stages */
    size_t bytes;
    bool failed; /* some request returned NULL */
} pyrt_arena;

/* Kernels work in whole vectors, so they may touch this many floats on either side of a buffer. */
enum { PYRT_SLACK = 16 };

/* [main] Zeroed and paged in, aligned to 64 bytes, with PYRT_SLACK floats to spare at both ends. */
void *pyrt_arena_take(pyrt_arena *self, size_t count, size_t size);
/* [main] The arena may itself lie in memory that it gave out. */
void pyrt_arena_free(pyrt_arena *self);
#define PYRT_TAKE(arena, type, count) ((type *)pyrt_arena_take(arena, (size_t)(count), sizeof(type)))

static inline int pyrt_min(int a, int b) { return a < b ? a : b; }
static inline int pyrt_max(int a, int b) { return a > b ? a : b; }
static inline int pyrt_clamp(int x, int low, int high) { return pyrt_min(pyrt_max(x, low), high); }
/* Unlike fminf and fmaxf these are one instruction. A NaN in the first argument gives the second. */
static inline float pyrt_minf(float a, float b) { return a < b ? a : b; }
static inline float pyrt_maxf(float a, float b) { return a > b ? a : b; }
static inline double pyrt_mind(double a, double b) { return a < b ? a : b; }
static inline double pyrt_maxd(double a, double b) { return a > b ? a : b; }
static inline float pyrt_clampf(float x, float low, float high) { return pyrt_minf(pyrt_maxf(x, low), high); }
static inline double pyrt_clampd(double x, double low, double high) {
    return pyrt_mind(pyrt_maxd(x, low), high);
}

static inline int pyrt_next_pow2(int n) {
    int size = 1;
    while (size < n)
        size *= 2;
    return size;
}

/* Rises from 0 to 1 as u does, with two continuous derivatives. */
static inline float pyrt_smooth_step(float u) {
    u = pyrt_clampf(u, 0, 1);
    return u * u * u * (10 + u * (6 * u - 15));
}

/* The same step, as x goes from `low` to `high`. */
static inline float pyrt_smooth_between(float x, float low, float high) {
    return pyrt_smooth_step((x - low) / (high - low));
}

/* A threshold with a soft knee: it gives 0 up to `from`, and 1 from `to` on. */
typedef struct {
    float from, to;
} pyrt_knee;

static inline float pyrt_soft_threshold(pyrt_knee knee, float x) {
    return pyrt_smooth_between(x, knee.from, knee.to);
}

#endif
