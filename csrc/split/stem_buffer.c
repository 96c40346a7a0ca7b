#include "split/stem_buffer.h"

enum { MAX_BUFFERS = 1 + (1 + PYRT_STEM_COUNT) * PYRT_MAX_CHANNELS };

static int list_buffers(pyrt_stems *view, float **buffers[MAX_BUFFERS]) {
    int count = 0;
    buffers[count++] = &view->tone_cutoff_hz;
    for (int channel = 0; channel < view->channels; channel++) {
        buffers[count++] = view->input + channel;
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
            buffers[count++] = view->stem[stem] + channel;
    }
    return count;
}

/* How far the view may advance before its samples are copied back. */
static int max_offset(const pyrt_stem_buffer *self) { return pyrt_max(self->view.past / 2, self->length); }

void pyrt_stem_buffer_init(pyrt_stem_buffer *self, pyrt_arena *arena, pyrt_stems view, int length) {
    PYRT_ASSERT(view.past >= length);
    *self = (pyrt_stem_buffer){.view = view, .length = length};
    float **buffers[MAX_BUFFERS];
    for (int i = list_buffers(&self->view, buffers); i--;)
        *buffers[i] = pyrt_history_take(arena, view.past, max_offset(self) + length);
}

void pyrt_stem_buffer_clear(pyrt_stem_buffer *self) {
    float **buffers[MAX_BUFFERS];
    for (int i = list_buffers(&self->view, buffers); i--;) {
        *buffers[i] -= self->offset;
        pyrt_history_clear(*buffers[i], self->view.past, self->length);
    }
    self->offset = 0;
}

static void rewind_view(pyrt_stem_buffer *self) {
    float **buffers[MAX_BUFFERS];
    for (int i = list_buffers(&self->view, buffers); i--;) {
        *buffers[i] -= self->offset;
        pyrt_history_slide(*buffers[i], self->view.past, self->view.input_known, self->offset);
    }
    self->offset = 0;
}

void pyrt_stem_buffer_advance(pyrt_stem_buffer *self, int hop) {
    float **buffers[MAX_BUFFERS];
    for (int i = list_buffers(&self->view, buffers); i--;)
        *buffers[i] += hop;
    self->view.time += hop;
    self->view.input_known -= hop;
    self->offset += hop;
    if (self->offset > max_offset(self))
        rewind_view(self);
}

void pyrt_stem_buffer_rewind_early(pyrt_stem_buffer *self) {
    if (self->offset + self->length > max_offset(self))
        rewind_view(self);
}
