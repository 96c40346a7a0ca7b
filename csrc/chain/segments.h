/* The segments that the live stages plan by. They divide each frame evenly, and one starts with each hit, a
   fade ahead of its onset. So no plan depends on the caller's blocks, nor on when the hit comes. */
#ifndef PYRT_SEGMENTS_H
#define PYRT_SEGMENTS_H

#include "base/stems.h"
#include "listen/onsets.h"

/* A hit's sweep is followed in short steps, until it is settled which of its partials are tone. */
#define PYRT_SWEEP_AGE_SECONDS 0.08
#define PYRT_SWEEP_HOP_SECONDS 0.005
#define PYRT_HOP_SECONDS 0.008

typedef struct {
    int length;
    int source_length;       /* differs from the length only in a stretch */
    const pyrt_onset *onset; /* the record of the sound that it belongs to */
    int64_t time;            /* in the source, of the moment that it stands for */
    bool hit;                /* it starts a hit */
    bool restart;            /* the last sound had stopped before that hit */
    bool may_sweep;          /* the hit may still be sweeping */
    int end;                 /* how far the input is known and belongs to this hit */
    bool ends;               /* the next hit comes at `end` */
    bool stops;              /* the sound stops before that hit */
} pyrt_segment;

typedef struct {
    int fade, hop, sweep_hop, sweep_age; /* samples */
    int64_t onset;                       /* the last that a segment has started with */
} pyrt_segmenter;

/* [main] The tone starts up to `fade` samples ahead of an onset. */
void pyrt_segmenter_init(pyrt_segmenter *self, const pyrt_config *config, int fade);
/* [audio] */
static inline void pyrt_segmenter_reset(pyrt_segmenter *self) { self->onset = INT64_MIN; }
/* [any] */
static inline int pyrt_segmenter_longest(const pyrt_segmenter *self) { return self->hop; }
/* [audio] The segment that starts with the stems that are `due`. A `brief` one uses up little of the
   lookahead, least of all in short frames. A `final` one ends where the stems stop being final. */
pyrt_segment pyrt_segmenter_next(pyrt_segmenter *self, const pyrt_stems *due, const pyrt_onsets *onsets,
                                 bool brief, bool final);

#endif
