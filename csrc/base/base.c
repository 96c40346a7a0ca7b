#include "base/base.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { ALIGNMENT = 64, PAGE = 4096, MARGIN = PYRT_SLACK * sizeof(float) };

struct pyrt_arena_block {
    struct pyrt_arena_block *previous;
};

void pyrt_assertion_failed(const char *condition, const char *file, int line) {
    fprintf(stderr, "%s:%d: assertion failed: %s\n", file, line, condition);
    abort();
}

void *pyrt_fail(pyrt_error *error, const char *format, ...) {
    if (error) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
        error->out_of_memory = 0;
    }
    return NULL;
}

void *pyrt_fail_memory(pyrt_error *error) {
    pyrt_fail(error, "out of memory");
    if (error)
        error->out_of_memory = 1;
    return NULL;
}

bool pyrt_check_range(pyrt_error *error, const char *name, double value, double low, double high) {
    if (value >= low && value <= high)
        return true;
    pyrt_fail(error, "%s must be from %.10g to %.10g, not %.10g", name, low, high, value);
    return false;
}

void *pyrt_arena_take(pyrt_arena *self, size_t count, size_t size) {
    size_t bytes = sizeof *self->last + ALIGNMENT + 2 * MARGIN + count * size;
    struct pyrt_arena_block *block = count < SIZE_MAX / 2 / size ? calloc(1, bytes) : NULL;
    if (!block) {
        self->failed = true;
        return NULL;
    }
    for (size_t i = 0; i < bytes; i += PAGE) /* a first touch on the audio thread would be a page fault */
        ((volatile char *)block)[i] = 0;
    block->previous = self->last;
    self->last = block;
    self->bytes += bytes;
    char *data = (char *)(block + 1) + MARGIN;
    return data + (-(uintptr_t)data & (ALIGNMENT - 1));
}

void pyrt_arena_free(pyrt_arena *self) {
    struct pyrt_arena_block *block = self->last;
    *self = (pyrt_arena){0};
    while (block) {
        struct pyrt_arena_block *previous = block->previous;
        free(block);
        block = previous;
    }
}
