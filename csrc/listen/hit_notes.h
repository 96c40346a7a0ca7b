/* The part of the listener that finds the note that each hit settles on. A hit lasts until its low end has
   decayed or another starts. Its note is that of its later part, when a kick's sweep is over, or else its
   drum's. A long note is given in pieces. */
#ifndef PYRT_HIT_NOTES_H
#define PYRT_HIT_NOTES_H

#include "base/stems.h"
#include "dsp/decimator.h"
#include "listen/drum.h"
#include "listen/onsets.h"

enum { PYRT_HITS_KEPT = 64 };

typedef struct {
    pyrt_hit hit;
    pyrt_hit_origin origin;
} pyrt_settled_hit;

typedef struct {
    pyrt_decimator decimator;
    pyrt_note_estimator estimator;
    pyrt_drum drum;
    int channels;
    int hop, longest, period;            /* in decimated samples; the period is the lowest note's */
    float *decimated[PYRT_MAX_CHANNELS]; /* the present hit */
    float *slope;                        /* the power of the input's slope under each of its samples */
    int count;                           /* its length */
    int64_t start, began;                /* the times of this piece and of the first */
    int64_t onset;                       /* the last that has been dealt with */
    float peak, kick_level;              /* its own, and the loudest kick's */
    bool open;                           /* the present hit's note is still to be found */
    int64_t found;                       /* hits so far, of which the last are kept */
    pyrt_settled_hit hits[PYRT_HITS_KEPT];
} pyrt_hit_notes;

/* [main] */
void pyrt_hit_notes_init(pyrt_hit_notes *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         double sample_rate, int channels);

/* The rest are for the audio thread. */

/* Start at this time, having heard nothing. */
void pyrt_hit_notes_reset(pyrt_hit_notes *self, int64_t time);
/* Go on from this time, after a gap. */
void pyrt_hit_notes_resume(pyrt_hit_notes *self, int64_t time);
/* The time up to which the input and the records must be known for the next step. */
int64_t pyrt_hit_notes_due(const pyrt_hit_notes *self);
/* If that ends a hit, its record gets its note. */
void pyrt_hit_notes_step(pyrt_hit_notes *self, const pyrt_stems *stems, pyrt_onsets *onsets);
/* The next hit for a reader that has had `*read` of them, or NULL. */
const pyrt_settled_hit *pyrt_hit_notes_next(const pyrt_hit_notes *self, int64_t *read);
/* Every hit that starts before this time has been found. */
static inline int64_t pyrt_hit_notes_done(const pyrt_hit_notes *self) { return self->start; }
/* The note of the input's last n samples, or of as many as a hit can hold. It overwrites the present hit. */
pyrt_note pyrt_hit_notes_measure(pyrt_hit_notes *self, const pyrt_stems *stems, int n);

#endif
