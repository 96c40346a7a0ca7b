/* How the engine cuts the stream into pieces that fade into one another.

   A frame is fitted with `guard` extra samples on each side, and fades into the next over the 2 * guard
   samples that both cover. The same kind of seam cuts a frame just ahead of an onset, and after its attack.
 */
#ifndef PYRT_SEAMS_H
#define PYRT_SEAMS_H

#include "detect/onsets.h"

enum { PYRT_MAX_PIECES = 8 };

typedef struct {
    int guard, attack;        /* samples */
    int length;               /* of a frame with its guards */
    float *fade, *short_fade; /* the square root of a smooth step over 2 * guard samples, and over guard */
} pyrt_seams;

typedef struct {
    int start, length;     /* within the frame and its guards */
    int fade_in, fade_out; /* samples shared with the neighbouring pieces of the same frame */
    bool attack;           /* it starts at an onset */
} pyrt_piece;

/* [any] */
int pyrt_seams_guard(double sample_rate, int frame);
/* [main] */
void pyrt_seams_init(pyrt_seams *self, pyrt_arena *arena, double sample_rate, int frame);
/* [audio] Cut the frame whose first guard sample is at `time`. Returns the number of pieces. */
int pyrt_seams_cut(const pyrt_seams *self, int64_t time, const pyrt_onsets *onsets, int atoms,
                   pyrt_piece pieces[PYRT_MAX_PIECES]);
/* [audio] A piece's weights. At any time, the squares of all pieces' weights sum to one. */
void pyrt_seams_weigh(const pyrt_seams *self, const pyrt_piece *piece, float *weights);

#endif
