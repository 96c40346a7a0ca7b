/* The sidechain as the stages hear it: the mean of its channels, with a listener of its own. It is one
 * latency ahead of them. */
#ifndef PYRT_KEY_H
#define PYRT_KEY_H

#include "listen/feed.h"
#include "sidechain/fundamental.h"

/* Each includes those before it. */
typedef enum { PYRT_KEY_NOTHING, PYRT_KEY_LOW_END, PYRT_KEY_HITS, PYRT_KEY_FUNDAMENTAL } pyrt_key_detail;

typedef struct pyrt_key {
    pyrt_low_end low_end;
    pyrt_feed *feed; /* NULL if only its low end is ever wanted */
    pyrt_fundamental fundamental;
    int channels, lookahead;
    bool listening, analyzing; /* for its low end, and with its listener too */
    float *mean;
} pyrt_key;

/* [main] For up to `longest` samples at a time, in at most this `detail`. */
void pyrt_key_init(pyrt_key *self, pyrt_arena *arena, const pyrt_kernels *kernels, const pyrt_config *config,
                   int latency, int longest, pyrt_key_detail detail);

/* The rest are for the audio thread. */

void pyrt_key_reset(pyrt_key *self);
/* Before each segment: say how much of it is wanted. */
void pyrt_key_listen(pyrt_key *self, const pyrt_stems *due, pyrt_key_detail detail);
/* Take n samples from `start` on. */
void pyrt_key_take(pyrt_key *self, const pyrt_input *sidechain, size_t start, int n);
static inline const pyrt_low_end *pyrt_key_low_end(const pyrt_key *self) { return &self->low_end; }
static inline const pyrt_listener *pyrt_key_listener(const pyrt_key *self) { return &self->feed->listener; }
static inline const pyrt_fundamental *pyrt_key_fundamental(const pyrt_key *self) {
    return &self->fundamental;
}

#endif
