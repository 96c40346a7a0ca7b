/* The note that each hit settles on. A hit lasts until its low end has died away or the next one drowns it,
   and its note is that of the later part, when a kick's sweep is over. A long note counts as a row of hits.
 */
#ifndef PYRT_HIT_NOTES_H
#define PYRT_HIT_NOTES_H

#include "base/stems.h"
#include "detect/note.h"
#include "detect/onsets.h"
#include "dsp/decimator.h"

typedef struct {
    pyrt_decimator decimator;
    pyrt_note_estimator gauge;
    int channels;
    int cell, longest, wait, span;  /* in samples of the decimated copy */
    float *copy[PYRT_MAX_CHANNELS]; /* of the present hit */
    int count;                      /* in it */
    int64_t start;                  /* the time of its first sample */
    int64_t onset;                  /* the last that has been dealt with */
    float peak;
    int loud_until; /* the end of the last cell that was within range of the peak */
    bool open;      /* the copy holds a hit whose note is still to be found */
} pyrt_hit_notes;

/* [main] */
void pyrt_hit_notes_init(pyrt_hit_notes *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         double sample_rate, int channels);

/* The rest are for the audio thread. */

/* Start listening at this time. */
void pyrt_hit_notes_reset(pyrt_hit_notes *self, int64_t time);
/* Hear the input up to its end, or only until a hit is over. Returns whether one is, and then gives it. The
   input must reach back to where the last call stopped. */
bool pyrt_hit_notes_next(pyrt_hit_notes *self, const pyrt_stems *stems, const pyrt_onsets *onsets,
                         pyrt_hit *hit);
/* Every hit that starts before this time has been given. */
int64_t pyrt_hit_notes_done(const pyrt_hit_notes *self);
/* The note of as much of the input before its end as a hit can hold, or n samples if that is less. It spoils
   the present hit. */
pyrt_note pyrt_hit_notes_measure(pyrt_hit_notes *self, const pyrt_stems *stems, int n);

#endif
