/* Passes the listener's note events to another thread. They are made only from the first read on, and only
   while there is room for a note's start and its end, so no note hangs. */
#ifndef PYRT_EVENTS_H
#define PYRT_EVENTS_H

#include "dsp/ring.h"
#include "listen/listener.h"

typedef struct {
    pyrt_ring ring;
    _Atomic bool wanted;
    int64_t passed; /* of the listener's events */
} pyrt_event_queue;

/* [main] */
void pyrt_event_queue_init(pyrt_event_queue *self, pyrt_arena *arena);
/* [audio] Before and after the listener runs: pass its events on, and tell it what to follow. */
void pyrt_event_queue_update(pyrt_event_queue *self, pyrt_listener *listener, const double *params);
/* [one reader] */
static inline size_t pyrt_event_queue_read(pyrt_event_queue *self, pyrt_event *events, size_t room) {
    self->wanted = true;
    return room ? pyrt_ring_read(&self->ring, events, room) : 0;
}

#endif
