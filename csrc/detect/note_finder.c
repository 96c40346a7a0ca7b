/* The notes of a sound's hits, for callers who need no stems. */
#include "base/float_mode.h"
#include "base/samples.h"
#include "detect/hit_notes.h"

enum { BLOCK = 256 };
static const double RECENT_SECONDS = 0.25;

struct pyrt_note_finder {
    pyrt_arena arena;
    pyrt_onsets onsets;
    pyrt_hit_notes notes;
    pyrt_stems stems; /* only the input, which slides when `capacity` samples have come */
    int capacity;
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
    pyrt_onsets_init(&self->onsets, &arena, kernels, sample_rate, channels);
    pyrt_hit_notes_init(&self->notes, &arena, kernels, sample_rate, channels);
    self->stems = (pyrt_stems){.channels = channels, .past = (int)(sample_rate * RECENT_SECONDS)};
    self->capacity = self->stems.past / BLOCK * BLOCK;
    for (int channel = 0; channel < channels; channel++)
        self->stems.input[channel] = pyrt_history_take(&arena, self->stems.past, self->capacity);
    self->arena = arena;
    if (arena.failed) {
        pyrt_note_finder_destroy(self);
        return pyrt_fail_memory(error);
    }
    pyrt_onsets_reset(&self->onsets);
    pyrt_hit_notes_reset(&self->notes, 0);
    return self;
}

void pyrt_note_finder_destroy(pyrt_note_finder *self) {
    if (self)
        pyrt_arena_free(&self->arena);
}

/* Take up to n samples, as far as the end of a block. Returns how many. */
static int take(pyrt_note_finder *self, const float *in, size_t n) {
    pyrt_stems *stems = &self->stems;
    if (stems->input_known == self->capacity) {
        for (int channel = 0; channel < stems->channels; channel++)
            pyrt_history_slide(stems->input[channel], stems->past, 0, self->capacity);
        stems->time += self->capacity;
        stems->input_known = 0;
    }
    const size_t left = (size_t)(BLOCK - stems->input_known % BLOCK);
    const int count = (int)(n < left ? n : left);
    for (int channel = 0; channel < stems->channels; channel++)
        pyrt_take_samples(stems->input[channel] + stems->input_known, in + channel, (size_t)stems->channels,
                          count);
    stems->input_known += count;
    return count;
}

size_t pyrt_note_finder_process(pyrt_note_finder *self, const float *in, size_t n, pyrt_hit *hits,
                                size_t room) {
    const uint64_t mode = pyrt_flush_denormals();
    const pyrt_stems *stems = &self->stems;
    size_t found = 0;
    for (size_t done = 0; done < n;) {
        done += (size_t)take(self, in + done * (size_t)stems->channels, n - done);
        if (stems->input_known % BLOCK)
            continue;
        pyrt_onsets_advance(&self->onsets, stems->input, stems->time, stems->time + stems->input_known);
        for (pyrt_hit hit; pyrt_hit_notes_next(&self->notes, stems, &self->onsets, &hit);)
            if (found < room)
                hits[found++] = hit;
    }
    pyrt_set_float_mode(mode);
    return found;
}

int64_t pyrt_note_finder_done(const pyrt_note_finder *self) { return pyrt_hit_notes_done(&self->notes); }

pyrt_note pyrt_note_finder_recent(pyrt_note_finder *self, size_t n) {
    const uint64_t mode = pyrt_flush_denormals();
    const size_t most = (size_t)self->stems.past;
    const pyrt_note note = pyrt_hit_notes_measure(&self->notes, &self->stems, (int)(n < most ? n : most));
    pyrt_set_float_mode(mode);
    return note;
}
