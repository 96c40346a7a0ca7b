/* Note events alone, for callers who need no audio. */
#include "base/float_mode.h"
#include "listen/feed.h"

struct pyrt_transcriber {
    pyrt_arena arena;
    pyrt_feed feed;
    int64_t read;
};

pyrt_transcriber *pyrt_transcriber_create(double sample_rate, int channels, double patience,
                                          pyrt_error *error) {
    const pyrt_kernels *kernels = pyrt_kernels_find(NULL, error);
    if (!kernels || !pyrt_check_range(error, "sample_rate", sample_rate, 8000, 192000) ||
        !pyrt_check_range(error, "channels", channels, 1, PYRT_MAX_CHANNELS) ||
        !pyrt_check_range(error, "patience", patience, 0, 0.1))
        return NULL;
    pyrt_arena arena = {0};
    pyrt_transcriber *self = PYRT_TAKE(&arena, pyrt_transcriber, 1);
    if (!self)
        return pyrt_fail_memory(error);
    pyrt_feed_init(&self->feed, &arena, kernels, sample_rate, channels, 0);
    self->arena = arena;
    if (arena.failed) {
        pyrt_transcriber_destroy(self);
        return pyrt_fail_memory(error);
    }
    self->feed.listener.tracker.patience = (int)(patience * sample_rate);
    pyrt_transcriber_reset(self);
    pyrt_transcriber_focus(self, 0);
    return self;
}

void pyrt_transcriber_destroy(pyrt_transcriber *self) {
    if (self)
        pyrt_arena_free(&self->arena);
}

void pyrt_transcriber_focus(pyrt_transcriber *self, int kicks) {
    pyrt_listener_expect_kicks(&self->feed.listener, kicks);
    pyrt_listener_follow(&self->feed.listener, kicks ? PYRT_FOLLOW_KICKS : PYRT_FOLLOW_NOTES);
}

void pyrt_transcriber_learn(pyrt_transcriber *self, const pyrt_note_finder *finder) {
    pyrt_listener_learn(&self->feed.listener, finder);
}

void pyrt_transcriber_reset(pyrt_transcriber *self) { pyrt_feed_reset(&self->feed, 0); }

size_t pyrt_transcriber_process(pyrt_transcriber *self, const float *in, size_t n, pyrt_event *events,
                                size_t room) {
    const uint64_t mode = pyrt_flush_denormals();
    const pyrt_note_tracker *tracker = &self->feed.listener.tracker;
    size_t found = 0;
    for (size_t done = 0;; done += (size_t)pyrt_feed_write(
                               &self->feed, in + done * (size_t)self->feed.stems.channels, n - done)) {
        for (const pyrt_event *event; found < room && (event = pyrt_note_tracker_next(tracker, &self->read));)
            events[found++] = *event;
        if (done == n)
            break;
    }
    pyrt_set_float_mode(mode);
    return found;
}
