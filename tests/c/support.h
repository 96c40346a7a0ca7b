/* What the C tests share: checks, signals and measures. */
#ifndef PYRT_TEST_SUPPORT_H
#define PYRT_TEST_SUPPORT_H

#include "base/base.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

enum { EXIT_SKIPPED = 77 };

/* A failed check is printed, with the test's name and its case, and the test goes on. */
#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define CHECK_BELOW(value, limit) check_below(value, limit, #value, __FILE__, __LINE__)
#define RUN(test) run(test, #test)
/* Once for each instruction set of this processor, which PYRT_SIMD then names. */
#define RUN_ON_EACH_SET(test) run_on_each_set(test, #test)
/* Once for each method of analysis, which make_engine() and make_analyzer() then use by default. */
#define FOR_EACH_METHOD(statement)                                                                           \
    while (next_method())                                                                                    \
    statement

bool next_method(void);
/* NULL outside FOR_EACH_METHOD. */
const char *current_method(void);
/* "peaks" never fits an atom again, so it is held to less. */
static inline bool method_is_rough(void) { return current_method() && !strcmp(current_method(), "peaks"); }
bool check(bool passed, const char *text, const char *file, int line);
void check_below(double value, double limit, const char *text, const char *file, int line);
void run(void (*test)(void), const char *name);
void run_on_each_set(void (*test)(void), const char *name);
#ifdef __MINGW32__ /* where "printf" means Microsoft's, which has no %zu */
#define PRINTF_STYLE __MINGW_PRINTF_FORMAT
#else
#define PRINTF_STYLE printf
#endif
__attribute__((format(PRINTF_STYLE, 1, 2))) void name_case(const char *format, ...);
/* For main() to return. */
int exit_status(void);

/* NULL for the default. */
void force_set(const char *name);

/* Zeroed, and with nothing to spare, so that a sanitizer sees an overrun. Freed when the test returns. */
void *test_memory(size_t count, size_t size);
static inline float *floats(size_t count) { return test_memory(count, sizeof(float)); }
float *copy_of(const float *x, size_t count);
/* Uniform from -1 to 1. Every test draws the same sequence. */
float *noise(size_t count);
/* Two steady partials, at other pitches in each channel. */
float *partials(double sample_rate, int channels, size_t n);
/* Those, with a falling kick, its click and some hiss. */
float *music(double sample_rate, int channels, size_t n);
/* The length of the next block: from 0 to about 1,000, often short, and at most `left`. */
size_t next_block(size_t left);
/* Put NaN or an infinity in some places of `bad`, and 0 in the same places of `zeroed`. */
void spoil(float *bad, float *zeroed, size_t count);

bool same(const float *a, const float *b, size_t count);
bool all_finite(const float *x, size_t count);
double peak(const float *x, size_t count);
/* The energy of the difference over that of `expected`. */
double error_db(const float *found, const float *expected, size_t count);

/* These end the program if the settings are refused. */
pyrt_engine *make_engine(pyrt_config config);
pyrt_analyzer *make_analyzer(pyrt_analysis_config config);

#endif
