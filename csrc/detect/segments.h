/* The segments that the live stages plan by. They divide each frame evenly, and one starts with each hit, a
   fade ahead of its onset. So no plan depends on the caller's blocks, nor on when the hit comes. */
#ifndef PYRT_SEGMENTS_H
#define PYRT_SEGMENTS_H

#include "base/stems.h"
#include "detect/onsets.h"

/* A hit's sweep is followed in short steps, until it is settled which of its partials are tone. */
#define PYRT_SWEEP_AGE_SECONDS 0.08
#define PYRT_SWEEP_HOP_SECONDS 0.005
#define PYRT_HOP_SECONDS 0.008

typedef struct {
    int length;
    bool hit, restart; /* it starts one, and after the last sound has stopped */
    bool young;
    int end;         /* how far the input is known and belongs to this hit */
    bool ends, dies; /* the next hit comes there, and the sound stops before it */
} pyrt_live_segment;

typedef struct {
    int fade, hop, young_hop, youth;
    int64_t onset; /* the last that a segment has started with */
} pyrt_segmenter;

/* [main] The tone starts up to `fade` samples ahead of an onset. */
void pyrt_segmenter_init(pyrt_segmenter *self, const pyrt_config *config, int fade);
/* [audio] */
static inline void pyrt_segmenter_reset(pyrt_segmenter *self) { self->onset = INT64_MIN; }
/* [any] */
static inline int pyrt_segmenter_longest(const pyrt_segmenter *self) { return self->hop; }
/* [audio] The one that starts with the stems that are `due`. If it is to be `brief`, it takes little of the
   room ahead, least of all in short frames. */
pyrt_live_segment pyrt_segmenter_next(pyrt_segmenter *self, const pyrt_stems *due, const pyrt_onsets *onsets,
                                      bool brief);

#endif
