#include "split/stem_buffer.h"
#include <string.h>

enum { MOST_LINES = 1 + (1 + PYRT_STEM_COUNT) * PYRT_MAX_CHANNELS };

static int list(pyrt_stems *view, float **lines[MOST_LINES]) {
    int count = 0;
    lines[count++] = &view->tone_top;
    for (int channel = 0; channel < view->channels; channel++) {
        lines[count++] = view->input + channel;
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
            lines[count++] = view->stem[stem] + channel;
    }
    return count;
}

static int furthest(const pyrt_stem_buffer *self) { return self->view.past; }

void pyrt_stem_buffer_init(pyrt_stem_buffer *self, pyrt_arena *arena, pyrt_stems view, int length) {
    PYRT_ASSERT(view.past >= length);
    *self = (pyrt_stem_buffer){.view = view, .length = length};
    float **lines[MOST_LINES];
    for (int i = list(&self->view, lines); i--;)
        *lines[i] = pyrt_history_take(arena, view.past, furthest(self) + length);
}

void pyrt_stem_buffer_clear(pyrt_stem_buffer *self) {
    const int past = self->view.past;
    float **lines[MOST_LINES];
    for (int i = list(&self->view, lines); i--;) {
        *lines[i] -= self->moved;
        memset(*lines[i] - past, 0, (size_t)(past + self->length) * sizeof(float));
    }
    self->moved = 0;
}

static void move_back(pyrt_stem_buffer *self) {
    const int past = self->view.past;
    float **lines[MOST_LINES];
    for (int i = list(&self->view, lines); i--;) {
        const float *oldest = *lines[i] - past;
        *lines[i] -= self->moved;
        memmove(*lines[i] - past, oldest, (size_t)(past + self->view.input_known) * sizeof *oldest);
    }
    self->moved = 0;
}

void pyrt_stem_buffer_advance(pyrt_stem_buffer *self, int hop) {
    float **lines[MOST_LINES];
    for (int i = list(&self->view, lines); i--;)
        *lines[i] += hop;
    self->view.time += hop;
    self->view.input_known -= hop;
    self->moved += hop;
    if (self->moved > furthest(self))
        move_back(self);
}

void pyrt_stem_buffer_tidy(pyrt_stem_buffer *self) {
    if (self->moved + self->length > furthest(self))
        move_back(self);
}
