/* A lock-free ring buffer from one thread to one other. Neither ever waits. */
#ifndef PYRT_RING_H
#define PYRT_RING_H

#include "base/base.h"
#include <stdatomic.h>

typedef struct {
    char *data;
    size_t capacity, item_size;
    _Atomic uint64_t written, read; /* totals of items, so that full and empty differ */
} pyrt_ring;

/* [main] For `capacity` items of `item_size` bytes. */
void pyrt_ring_init(pyrt_ring *self, pyrt_arena *arena, size_t capacity, size_t item_size);
/* [the writer] Write all n items, or none if they do not fit. */
bool pyrt_ring_write(pyrt_ring *self, const void *in, size_t n);
/* [the reader] Read up to n items. Returns how many. */
size_t pyrt_ring_read(pyrt_ring *self, void *out, size_t n);
/* [the reader] Drop all that is waiting. */
static inline void pyrt_ring_discard(pyrt_ring *self) { self->read = self->written; }

#endif
