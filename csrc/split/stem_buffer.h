/* The sliding buffers behind the stems. The view advances with every frame, and the samples are copied back
   only now and then. The buffers lie end to end in one array, where each advances into what the next has
   left behind. So they need room to advance in only once, after the last. All but the first call are for the
   audio thread. */
#ifndef PYRT_STEM_BUFFER_H
#define PYRT_STEM_BUFFER_H

#include "base/stems.h"

typedef struct {
    pyrt_stems view; /* index 0 is the start of the frame being gathered */
    int length;      /* of that frame, with its overlaps */
    int offset;      /* how far the view has advanced */
} pyrt_stem_buffer;

/* [main] All of the view's fields except its buffers must be set. */
void pyrt_stem_buffer_init(pyrt_stem_buffer *self, pyrt_arena *arena, pyrt_stems view, int length);
void pyrt_stem_buffer_clear(pyrt_stem_buffer *self);
/* Start the next frame. */
void pyrt_stem_buffer_advance(pyrt_stem_buffer *self, int hop);
/* Rewind the view if that will soon be needed, so that no frame's end has to. That invalidates its copies. */
void pyrt_stem_buffer_rewind_early(pyrt_stem_buffer *self);

#endif
