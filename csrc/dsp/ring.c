#include "dsp/ring.h"
#include <string.h>

_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2, "the audio thread needs 64-bit atomics without a lock");

static size_t fewer(size_t a, size_t b) { return a < b ? a : b; }

void pyrt_ring_init(pyrt_ring *self, pyrt_arena *arena, size_t capacity, size_t item_size) {
    PYRT_ASSERT(capacity > 0);
    self->data = pyrt_arena_take(arena, capacity, item_size);
    self->item_size = item_size;
    self->capacity = capacity;
    atomic_init(&self->written, 0);
    atomic_init(&self->read, 0);
}

bool pyrt_ring_write(pyrt_ring *self, const void *in, size_t n) {
    uint64_t written = atomic_load_explicit(&self->written, memory_order_relaxed);
    if (n > self->capacity - (written - atomic_load_explicit(&self->read, memory_order_acquire)))
        return false;
    size_t start = written % self->capacity;
    size_t first = fewer(n, self->capacity - start);
    memcpy(self->data + start * self->item_size, in, first * self->item_size);
    memcpy(self->data, (const char *)in + first * self->item_size, (n - first) * self->item_size);
    atomic_store_explicit(&self->written, written + n, memory_order_release);
    return true;
}

size_t pyrt_ring_read(pyrt_ring *self, void *out, size_t n) {
    uint64_t read = atomic_load_explicit(&self->read, memory_order_relaxed);
    n = fewer(n, atomic_load_explicit(&self->written, memory_order_acquire) - read);
    size_t start = read % self->capacity;
    size_t first = fewer(n, self->capacity - start);
    memcpy(out, self->data + start * self->item_size, first * self->item_size);
    memcpy((char *)out + first * self->item_size, self->data, (n - first) * self->item_size);
    atomic_store_explicit(&self->read, read + n, memory_order_release);
    return n;
}
