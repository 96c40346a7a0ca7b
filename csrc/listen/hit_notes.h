/* Finds the note that each hit settles on. A hit lasts until its low end has decayed or the next hit masks
   it. Its note is that of the later part, when a kick's sweep is over. A long note counts as a row of
   hits. */
#ifndef PYRT_HIT_NOTES_H
#define PYRT_HIT_NOTES_H

#include "base/stems.h"
#include "dsp/decimator.h"
#include "listen/note.h"
#include "listen/onsets.h"

typedef struct {
    pyrt_decimator decimator;
    pyrt_note_estimator estimator;
    int channels;
    int hop, longest, level_delay, level_window; /* in decimated samples */
    float *decimated[PYRT_MAX_CHANNELS];         /* the present hit */
    int count;                                   /* its length */
    int64_t start;                               /* the time of its first sample */
    int64_t onset;                               /* the last that has been dealt with */
    float peak;
    int audible_until; /* the end of the last hop that was audible against the peak */
    bool open;         /* the present hit's note is still to be found */
} pyrt_hit_notes;

/* [main] */
void pyrt_hit_notes_init(pyrt_hit_notes *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         double sample_rate, int channels);

/* The rest are for the audio thread. */

/* Start listening at this time. */
void pyrt_hit_notes_reset(pyrt_hit_notes *self, int64_t time);
/* Read the input up to its end, or only until a hit is over. Returns whether one is, and then writes it. The
   input must reach back to where the last call stopped. */
bool pyrt_hit_notes_next(pyrt_hit_notes *self, const pyrt_stems *stems, const pyrt_onsets *onsets,
                         pyrt_hit *hit);
/* Every hit that starts before this time has been given. */
int64_t pyrt_hit_notes_done(const pyrt_hit_notes *self);
/* The note of the input's last n samples, or of as many as a hit can hold. It overwrites the present hit. */
pyrt_note pyrt_hit_notes_measure(pyrt_hit_notes *self, const pyrt_stems *stems, int n);

#endif
