/* A queue of floats from one thread to one other. Neither ever waits. */
#ifndef PYRT_RING_H
#define PYRT_RING_H

#include "base/base.h"
#include <stdatomic.h>

typedef struct {
    float *data;
    size_t capacity;
    _Atomic uint64_t written, read; /* totals, so that full and empty differ */
} pyrt_ring;

/* [main] */
void pyrt_ring_init(pyrt_ring *self, pyrt_arena *arena, size_t capacity);
/* [the writer] All n floats, or none if they do not fit. */
bool pyrt_ring_write(pyrt_ring *self, const float *in, size_t n);
/* [the reader] Up to n floats. Returns how many. */
size_t pyrt_ring_read(pyrt_ring *self, float *out, size_t n);

#endif
