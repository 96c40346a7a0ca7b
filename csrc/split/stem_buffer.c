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
static int max_offset(const pyrt_stem_buffer *self) { return 2 * self->view.past; }

void pyrt_stem_buffer_init(pyrt_stem_buffer *self, pyrt_arena *arena, pyrt_stems view, int length) {
    PYRT_ASSERT(view.past >= length);
    *self = (pyrt_stem_buffer){.view = view, .length = length};
    float **buffers[MAX_BUFFERS];
    const int count = list_buffers(&self->view, buffers);
    const int stride = (view.past + length + 2 * PYRT_SLACK) / PYRT_SLACK * PYRT_SLACK;
    float *first = pyrt_history_take(arena, view.past, count * stride - view.past + max_offset(self));
    for (int i = 0; first && i < count; i++)
        *buffers[i] = first + i * stride;
}

void pyrt_stem_buffer_clear(pyrt_stem_buffer *self) {
    float **buffers[MAX_BUFFERS];
    for (int i = list_buffers(&self->view, buffers); i--;) {
        *buffers[i] -= self->offset;
        pyrt_history_clear(*buffers[i], self->view.past, self->length);
    }
    self->offset = 0;
}

/* In rising order, so that no buffer lands on one that has yet to move. */
static void rewind_view(pyrt_stem_buffer *self) {
    float **buffers[MAX_BUFFERS];
    for (int i = 0, count = list_buffers(&self->view, buffers); i < count; i++) {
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
