/* Cuts the stream into frames, and a frame into subframes, which crossfade.

   A frame is fitted with `overlap` extra samples on each side, and fades into the next over the 2 * overlap
   samples that both cover. An onset ends the frame early and starts the next, so that a hit is split alike
   whenever it comes, with a whole frame of lookahead. Its attack is a subframe of its own. */
#ifndef PYRT_FRAMER_H
#define PYRT_FRAMER_H

#include "listen/onsets.h"

typedef struct {
    int frame, overlap, attack; /* samples */
    float *fade, *short_fade;   /* root smooth steps, over 2 * overlap samples and over overlap */
    int fade_in;                /* of the next frame */
    bool has_attack;
    int64_t onset; /* the last one that a frame has started with */
} pyrt_framer;

typedef struct {
    int start, length;     /* within the frame and its overlaps */
    int fade_in, fade_out; /* samples shared with the subframes before and after */
    bool attack;           /* it lies mostly in a hit's attack */
} pyrt_subframe;

typedef struct {
    int hop;         /* samples to the next frame: a frame, or up to an overlap more if an onset ends it */
    int64_t onset;   /* of the hit that the frame belongs to */
    bool has_attack; /* that onset is not a legato change of note */
    bool new_hit;    /* the frame is that hit's first */
    bool cut_short;  /* by the next onset */
    int count;
    pyrt_subframe subframes[2];
} pyrt_frame_layout;

/* [any] */
int pyrt_framer_overlap(double sample_rate, int frame);
/* [main] */
void pyrt_framer_init(pyrt_framer *self, pyrt_arena *arena, double sample_rate, int frame);
/* [audio] */
void pyrt_framer_reset(pyrt_framer *self);
/* [any] The length of a whole frame with its overlaps. */
static inline int pyrt_framer_length(const pyrt_framer *self) { return self->frame + 2 * self->overlap; }
/* [audio] Lay out the next frame, whose overlap starts at `time`. */
pyrt_frame_layout pyrt_framer_next(pyrt_framer *self, int64_t time, const pyrt_onsets *onsets);
/* [audio] Write a subframe's window. At any time, the squares of all subframes' windows sum to one. */
void pyrt_framer_window(const pyrt_framer *self, const pyrt_subframe *subframe, float *weights);
/* [audio] Fade out the last frame's part of the crossfade, in case this frame ends before that does. */
void pyrt_framer_trim_crossfade(const pyrt_framer *self, const pyrt_frame_layout *layout, float *crossfade);

#endif
