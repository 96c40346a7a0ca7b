/* How the engine cuts the stream into frames, and a frame into pieces, which fade into one another.

   A frame is fitted with `guard` extra samples on each side, and fades into the next over the 2 * guard
   samples that both cover. An onset ends the frame early and starts the next, so that a hit is split alike
   whenever it comes, with a whole frame of it in sight. Its attack is a piece of its own. */
#ifndef PYRT_FRAMER_H
#define PYRT_FRAMER_H

#include "detect/onsets.h"

typedef struct {
    int frame, guard, attack; /* samples */
    float *fade, *short_fade; /* the square root of a smooth step over 2 * guard samples, and over guard */
    int fade_in;              /* of the next frame */
    bool struck;
    int64_t onset; /* the last one that a frame has started with */
} pyrt_framer;

typedef struct {
    int start, length;     /* within the frame and its guards */
    int fade_in, fade_out; /* samples shared with the pieces before and after */
    bool attack;           /* it lies mostly in a hit's attack */
} pyrt_subframe;

typedef struct {
    int hop; /* samples up to the next frame's start: a frame, or up to a guard more if an onset ends it */
    int64_t onset;  /* of the hit that the frame belongs to */
    bool struck;    /* that hit has an attack, as a change of note has not */
    bool new_hit;   /* the frame is that hit's first */
    bool cut_short; /* by the next onset */
    int count;
    pyrt_subframe pieces[2];
} pyrt_frame_layout;

/* [any] */
int pyrt_framer_overlap(double sample_rate, int frame);
/* [main] */
void pyrt_framer_init(pyrt_framer *self, pyrt_arena *arena, double sample_rate, int frame);
/* [audio] */
void pyrt_framer_reset(pyrt_framer *self);
/* [any] Of a whole frame with its guards. */
static inline int pyrt_framer_length(const pyrt_framer *self) { return self->frame + 2 * self->guard; }
/* [audio] Cut the next frame, whose first guard sample is at `time`. */
pyrt_frame_layout pyrt_framer_next(pyrt_framer *self, int64_t time, const pyrt_onsets *onsets);
/* [audio] A piece's weights. At any time, the squares of all pieces' weights sum to one. */
void pyrt_framer_weigh(const pyrt_framer *self, const pyrt_subframe *piece, float *weights);
/* [audio] Fade out what the last frame left of its seam, in case this one ends before that does. */
void pyrt_framer_trim(const pyrt_framer *self, const pyrt_frame_layout *cut, float *seam);

#endif
