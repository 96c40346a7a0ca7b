#include "engine/events.h"

enum { CAPACITY = 1024 };

void pyrt_event_queue_init(pyrt_event_queue *self, pyrt_arena *arena) {
    pyrt_ring_init(&self->ring, arena, CAPACITY, sizeof(pyrt_event));
}

void pyrt_event_queue_update(pyrt_event_queue *self, pyrt_listener *listener, const double *params) {
    if (!self->wanted)
        return;
    const bool has_room = self->ring.written - self->ring.read < CAPACITY - 2 * PYRT_EVENTS_KEPT;
    pyrt_listener_follow(listener, !has_room || params[PYRT_BYPASS] > 0 ? PYRT_FOLLOW_NOTHING
                                   : params[PYRT_FOCUS] > 0             ? PYRT_FOLLOW_KICKS
                                                                        : PYRT_FOLLOW_NOTES);
    for (const pyrt_event *event; (event = pyrt_note_tracker_next(&listener->tracker, &self->passed));)
        pyrt_ring_write(&self->ring, event, 1);
}
