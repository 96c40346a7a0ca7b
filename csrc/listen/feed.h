/* A listener with its own copy of the input, for a sound that is not split. */
#ifndef PYRT_FEED_H
#define PYRT_FEED_H

#include "listen/listener.h"

enum { PYRT_FEED_BLOCK = 256 };

typedef struct {
    pyrt_listener listener;
    pyrt_stems stems; /* only the input */
    int capacity;
} pyrt_feed;

/* [main] It keeps `history` samples at least. Allocation failures show in the arena. */
void pyrt_feed_init(pyrt_feed *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                    int channels, int history);
/* [audio] All is silent up to this time. */
void pyrt_feed_reset(pyrt_feed *self, int64_t time);
/* [audio] Listen to up to n interleaved samples, as far as the end of a block. Returns how many. */
int pyrt_feed_write(pyrt_feed *self, const float *in, size_t n);

#endif
