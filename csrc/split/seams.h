/* How the engine cuts the stream into frames, and a frame into pieces, which fade into one another.

   A frame is fitted with `guard` extra samples on each side, and fades into the next over the 2 * guard
   samples that both cover. An onset ends the frame early and starts the next, so that a hit is split alike
   whenever it comes, with a whole frame of it in sight. Its attack is a piece of its own. */
#ifndef PYRT_SEAMS_H
#define PYRT_SEAMS_H

#include "detect/onsets.h"

typedef struct {
    int frame, guard, attack; /* samples */
    float *fade, *short_fade; /* the square root of a smooth step over 2 * guard samples, and over guard */
    int fade_in;              /* of the next frame */
    bool struck;
    int64_t onset; /* the last one that a frame has started with */
} pyrt_seams;

typedef struct {
    int start, length;     /* within the frame and its guards */
    int fade_in, fade_out; /* samples shared with the pieces before and after */
    bool attack;           /* it lies mostly in a hit's attack */
} pyrt_piece;

typedef struct {
    int hop; /* samples up to the next frame's start: a frame, or up to a guard more if an onset ends it */
    int64_t onset;  /* of the hit that the frame belongs to */
    bool struck;    /* that hit has an attack, as a change of note has not */
    bool new_hit;   /* the frame is that hit's first */
    bool cut_short; /* by the next onset */
    int count;
    pyrt_piece pieces[2];
} pyrt_cut;

/* [any] */
int pyrt_seams_guard(double sample_rate, int frame);
/* [main] */
void pyrt_seams_init(pyrt_seams *self, pyrt_arena *arena, double sample_rate, int frame);
/* [audio] */
void pyrt_seams_reset(pyrt_seams *self);
/* [any] Of a whole frame with its guards. */
static inline int pyrt_seams_length(const pyrt_seams *self) { return self->frame + 2 * self->guard; }
/* [audio] Cut the next frame, whose first guard sample is at `time`. */
pyrt_cut pyrt_seams_cut(pyrt_seams *self, int64_t time, const pyrt_onsets *onsets);
/* [audio] A piece's weights. At any time, the squares of all pieces' weights sum to one. */
void pyrt_seams_weigh(const pyrt_seams *self, const pyrt_piece *piece, float *weights);
/* [audio] Fade out what the last frame left of its seam, in case this one ends before that does. */
void pyrt_seams_trim(const pyrt_seams *self, const pyrt_cut *cut, float *seam);

#endif
