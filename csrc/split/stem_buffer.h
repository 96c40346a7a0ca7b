/* The memory behind the stems. Its view moves on with every frame, and only now and then back. All but the
   first call are for the audio thread. */
#ifndef PYRT_STEM_BUFFER_H
#define PYRT_STEM_BUFFER_H

#include "base/stems.h"

typedef struct {
    pyrt_stems view; /* index 0 is the first guard sample of the frame being gathered */
    int length;      /* of that frame, with its guards */
    int moved;       /* how far the view has gone, which is its past at most */
} pyrt_stem_buffer;

/* [main] The view's fields but for its buffers must be set. */
void pyrt_stem_buffer_init(pyrt_stem_buffer *self, pyrt_arena *arena, pyrt_stems view, int length);
void pyrt_stem_buffer_clear(pyrt_stem_buffer *self);
/* Start the next frame. */
void pyrt_stem_buffer_advance(pyrt_stem_buffer *self, int hop);
/* Move the view back if that will soon be needed, so that no frame's end has to. Earlier copies of it are
   then void. */
void pyrt_stem_buffer_tidy(pyrt_stem_buffer *self);

#endif
