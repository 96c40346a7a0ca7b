/* The notes of a sound's hits, for callers who need no stems. */
#include "base/float_mode.h"
#include "listen/feed.h"

static const double RECENT_SECONDS = 0.25;

struct pyrt_note_finder {
    pyrt_arena arena;
    pyrt_feed feed;
    int64_t read; /* hits */
};

pyrt_note_finder *pyrt_note_finder_create(double sample_rate, int channels, pyrt_error *error) {
    const pyrt_kernels *kernels = pyrt_kernels_find(NULL, error);
    if (!kernels || !pyrt_check_range(error, "sample_rate", sample_rate, 8000, 192000) ||
        !pyrt_check_range(error, "channels", channels, 1, PYRT_MAX_CHANNELS))
        return NULL;
    pyrt_arena arena = {0};
    pyrt_note_finder *self = PYRT_TAKE(&arena, pyrt_note_finder, 1);
    if (!self)
        return pyrt_fail_memory(error);
    pyrt_feed_init(&self->feed, &arena, kernels, sample_rate, channels, (int)(sample_rate * RECENT_SECONDS));
    pyrt_listener_init_notes(&self->feed.listener, &arena);
    self->arena = arena;
    if (arena.failed) {
        pyrt_note_finder_destroy(self);
        return pyrt_fail_memory(error);
    }
    pyrt_feed_reset(&self->feed, 0);
    pyrt_listener_want_notes(&self->feed.listener, true);
    return self;
}

void pyrt_note_finder_destroy(pyrt_note_finder *self) {
    if (self)
        pyrt_arena_free(&self->arena);
}

size_t pyrt_note_finder_process(pyrt_note_finder *self, const float *in, size_t n, pyrt_hit *hits,
                                size_t room) {
    return pyrt_note_finder_trace(self, in, n, hits, NULL, room);
}

size_t pyrt_note_finder_trace(pyrt_note_finder *self, const float *in, size_t n, pyrt_hit *hits,
                              pyrt_hit_origin *origins, size_t room) {
    const uint64_t mode = pyrt_flush_denormals();
    size_t found = 0;
    for (size_t done = 0; done < n;) {
        done += (size_t)pyrt_feed_write(&self->feed, in + done * (size_t)self->feed.stems.channels, n - done);
        for (const pyrt_settled_hit *next;
             (next = pyrt_hit_notes_next(&self->feed.listener.notes, &self->read));) {
            if (found == room)
                continue;
            if (origins)
                origins[found] = next->origin;
            hits[found++] = next->hit;
        }
    }
    pyrt_set_float_mode(mode);
    return found;
}

int64_t pyrt_note_finder_done(const pyrt_note_finder *self) {
    return pyrt_hit_notes_done(&self->feed.listener.notes);
}

pyrt_note pyrt_note_finder_recent(pyrt_note_finder *self, size_t n) {
    const uint64_t mode = pyrt_flush_denormals();
    const size_t most = (size_t)self->feed.stems.past;
    const pyrt_note note =
        pyrt_hit_notes_measure(&self->feed.listener.notes, &self->feed.stems, (int)(n < most ? n : most));
    pyrt_set_float_mode(mode);
    return note;
}

void pyrt_listener_learn(pyrt_listener *self, const pyrt_note_finder *finder) {
    pyrt_classifier_learn(&self->classifier, &finder->feed.listener.classifier, self->detector.state.now);
}
