#define _POSIX_C_SOURCE 200112L /* setenv */
#include "support.h"
#include <stdarg.h>
#include <stdio.h>

static const char *test_name;
static char case_name[200];
static int failures;
static uint32_t random_state;
static void *owned[4096];
static int owned_count;
static const char *const METHODS[] = {NULL, "pursuit", "joint", "peaks"};
static int method_index;

bool next_method(void) { return (method_index = (method_index + 1) % COUNT(METHODS)) != 0; }

const char *current_method(void) { return METHODS[method_index]; }

bool check(bool passed, const char *text, const char *file, int line) {
    if (!passed) {
        const char *set = getenv("PYRT_SIMD");
        fprintf(stderr, "%s:%d: %s [%s, %s] %s: failed: %s\n", file, line, test_name, set ? set : "default",
                method_index ? current_method() : "default", case_name, text);
        failures++;
    }
    return passed;
}

void check_below(double value, double limit, const char *text, const char *file, int line) {
    if (!check(value < limit, text, file, line))
        fprintf(stderr, "    it is %g, and should be below %g\n", value, limit);
}

void name_case(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(case_name, sizeof case_name, format, arguments);
    va_end(arguments);
}

void run(void (*test)(void), const char *name) {
    test_name = name;
    case_name[0] = 0;
    random_state = 1;
    test();
    while (owned_count)
        free(owned[--owned_count]);
}

void force_set(const char *name) {
#ifdef _WIN32
    _putenv_s("PYRT_SIMD", name ? name : "");
#else
    if (name)
        setenv("PYRT_SIMD", name, 1);
    else
        unsetenv("PYRT_SIMD");
#endif
}

void run_on_each_set(void (*test)(void), const char *name) {
    static const char *const sets[] = {"avx2", "sse2", "neon", "wasm", "plain"};
    for (int i = 0; i < COUNT(sets); i++) {
        force_set(sets[i]);
        if (pyrt_simd(NULL))
            run(test, name);
    }
    force_set(NULL);
}

int exit_status(void) { return failures ? EXIT_FAILURE : EXIT_SUCCESS; }

static void *required(void *object, const char *reason) {
    if (!check(object != NULL, reason, __FILE__, __LINE__))
        exit(EXIT_FAILURE);
    return object;
}

void *test_memory(size_t count, size_t size) {
    void *memory = required(owned_count < COUNT(owned) ? calloc(count, size) : NULL, "memory for the test");
    return owned[owned_count++] = memory;
}

float *copy_of(const float *x, size_t count) { return memcpy(floats(count), x, count * sizeof *x); }

/* Marsaglia's xorshift. */
static uint32_t random_bits(void) {
    random_state ^= random_state << 13;
    random_state ^= random_state >> 17;
    return random_state ^= random_state << 5;
}

float *noise(size_t count) {
    float *x = floats(count);
    for (size_t i = 0; i < count; i++)
        x[i] = (float)(random_bits() / 2147483648.0 - 1);
    return x;
}

float *partials(double sample_rate, int channels, size_t n) {
    float *x = floats(n * channels);
    for (size_t i = 0; i < n; i++) {
        for (int c = 0; c < channels; c++) {
            double seconds = (1 + 0.13 * c) * i / sample_rate;
            x[i * channels + c] =
                (float)(0.3 * sin(2 * PYRT_PI * 220 * seconds) + 0.1 * sin(2 * PYRT_PI * 1370 * seconds));
        }
    }
    return x;
}

float *music(double sample_rate, int channels, size_t n) {
    float *x = partials(sample_rate, channels, n);
    float *hiss = noise(n * channels);
    for (size_t i = 0; i < n * channels; i++) {
        double t = ((double)(i / channels) - 0.4 * n) / sample_rate; /* since the kick */
        x[i] += 0.003f * hiss[i];
        if (t >= 0)
            x[i] += (float)(0.4 * exp(-t / 0.1) * sin(2 * PYRT_PI * (50 * t + 2 * (1 - exp(-t / 0.02)))) +
                            0.2 * exp(-t / 0.001) * hiss[i]);
    }
    return x;
}

size_t next_block(size_t left) {
    uint32_t limit = 2u << random_bits() % 10;
    size_t length = random_bits() % limit;
    return length < left ? length : left;
}

void spoil(float *bad, float *zeroed, size_t count) {
    const float values[] = {NAN, INFINITY, -INFINITY};
    for (size_t i = 0; i < count; i += 1 + next_block(count)) {
        bad[i] = values[i % COUNT(values)];
        zeroed[i] = 0;
    }
}

bool same(const float *a, const float *b, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (a[i] != b[i])
            return false;
    return true;
}

bool all_finite(const float *x, size_t count) { return isfinite(peak(x, count)); }

double peak(const float *x, size_t count) {
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = isnan(x[i]) ? INFINITY : fmax(largest, fabsf(x[i]));
    return largest;
}

double error_db(const float *found, const float *expected, size_t count) {
    double error = 0, energy = 0;
    for (size_t i = 0; i < count; i++) {
        double difference = (double)found[i] - expected[i];
        error += difference * difference;
        energy += (double)expected[i] * expected[i];
    }
    return 10 * log10(error / energy);
}

pyrt_engine *make_engine(pyrt_config config) {
    pyrt_error error = {0};
    config.method = config.method ? config.method : current_method();
    return required(pyrt_engine_create(&config, &error), error.message);
}

pyrt_analyzer *make_analyzer(pyrt_analysis_config config) {
    pyrt_error error = {0};
    config.method = config.method ? config.method : current_method();
    return required(pyrt_analyzer_create(&config, &error), error.message);
}
