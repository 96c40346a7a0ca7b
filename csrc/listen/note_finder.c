/* The notes of a sound's hits, for callers who need no stems. */
#include "base/float_mode.h"
#include "listen/feed.h"
#include "listen/hit_notes.h"

static const double RECENT_SECONDS = 0.25;

struct pyrt_note_finder {
    pyrt_arena arena;
    pyrt_feed feed;
    pyrt_hit_notes notes;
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
    pyrt_hit_notes_init(&self->notes, &arena, kernels, sample_rate, channels);
    self->arena = arena;
    if (arena.failed) {
        pyrt_note_finder_destroy(self);
        return pyrt_fail_memory(error);
    }
    pyrt_feed_reset(&self->feed, 0);
    pyrt_hit_notes_reset(&self->notes, 0);
    return self;
}

void pyrt_note_finder_destroy(pyrt_note_finder *self) {
    if (self)
        pyrt_arena_free(&self->arena);
}

size_t pyrt_note_finder_process(pyrt_note_finder *self, const float *in, size_t n, pyrt_hit *hits,
                                size_t room) {
    const uint64_t mode = pyrt_flush_denormals();
    const pyrt_stems *stems = &self->feed.stems;
    size_t found = 0;
    for (size_t done = 0; done < n;) {
        done += (size_t)pyrt_feed_write(&self->feed, in + done * (size_t)stems->channels, n - done);
        if (stems->input_known % PYRT_FEED_BLOCK)
            continue;

        for (pyrt_hit hit;
             pyrt_hit_notes_next(&self->notes, stems, pyrt_listener_onsets(&self->feed.listener), &hit);)
            if (found < room)
                hits[found++] = hit;
    }
    pyrt_set_float_mode(mode);
    return found;
}

int64_t pyrt_note_finder_done(const pyrt_note_finder *self) { return pyrt_hit_notes_done(&self->notes); }

pyrt_note pyrt_note_finder_recent(pyrt_note_finder *self, size_t n) {
    const uint64_t mode = pyrt_flush_denormals();
    const size_t most = (size_t)self->feed.stems.past;
    const pyrt_note note =
        pyrt_hit_notes_measure(&self->notes, &self->feed.stems, (int)(n < most ? n : most));
    pyrt_set_float_mode(mode);
    return note;
}
