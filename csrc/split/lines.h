/* The memory behind the stems. Its view moves on with every frame, and only now and then back. All but the
   first call are for the audio thread. */
#ifndef PYRT_LINES_H
#define PYRT_LINES_H

#include "base/stems.h"

typedef struct {
    pyrt_stems view; /* index 0 is the first guard sample of the frame being gathered */
    int length;      /* of that frame, with its guards */
    int moved;       /* how far the view has gone, which is its past at most */
} pyrt_lines;

/* [main] The view's fields but for its buffers must be set. */
void pyrt_lines_init(pyrt_lines *self, pyrt_arena *arena, pyrt_stems view, int length);
void pyrt_lines_clear(pyrt_lines *self);
/* Start the next frame. */
void pyrt_lines_advance(pyrt_lines *self, int hop);
/* Move the view back if that will soon be needed, so that no frame's end has to. Earlier copies of it are
   then void. */
void pyrt_lines_tidy(pyrt_lines *self);

#endif
