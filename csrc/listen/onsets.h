/* The listener's record of each onset. It is published as the onset is found, and filled in as more of the
   sound arrives. All calls are for the audio thread. */
#ifndef PYRT_ONSETS_H
#define PYRT_ONSETS_H

#include "base/base.h"

#define PYRT_ATTACK_SECONDS 0.005 /* holds the click and the bend of the envelope */

enum { PYRT_ONSETS_KEPT = 128 };

typedef enum {
    PYRT_ONSET_HIT,     /* on top of whatever was sounding */
    PYRT_ONSET_RESTART, /* after a silence, or a dip in which the last note ended */
    PYRT_ONSET_LEGATO,  /* a change of note with no attack */
} pyrt_articulation;

typedef enum {
    PYRT_KIND_OTHER, /* such as a hi-hat, a snare, bleed or fret noise */
    PYRT_KIND_KICK,
    PYRT_KIND_NOTE,
} pyrt_kind;

typedef struct {
    int64_t time;
    int64_t end; /* where its low end died away or the next one took over; INT64_MAX while it sounds */
    pyrt_articulation articulation;
    bool supersedes; /* the record before was only its lead-in, as a finger's touch is: count them as one */
    pyrt_kind kind;
    bool new_sound; /* something starts in the low band, as it does not under a hi-hat */
    float level;    /* the low band's peak so far */
    float rise;     /* that peak over the one in the period before the onset */
    float strength; /* of its low end against the strongest recent hit's, up to 1 */
    pyrt_note note; /* that it has settled on */
} pyrt_onset;

/* The most recent records. Start from {0}. */
typedef struct {
    int64_t count;
    pyrt_onset records[PYRT_ONSETS_KEPT];
} pyrt_onsets;

/* The newest record, or NULL. */
static inline pyrt_onset *pyrt_onsets_newest(pyrt_onsets *self) {
    return self->count ? self->records + (self->count - 1) % PYRT_ONSETS_KEPT : NULL;
}
void pyrt_onsets_add(pyrt_onsets *self, int64_t time, pyrt_articulation articulation);

/* The last record up to `time`. If there is none, it is a restart of nothing at INT64_MIN. */
const pyrt_onset *pyrt_onsets_at(const pyrt_onsets *self, int64_t time);
static inline int64_t pyrt_onsets_until(const pyrt_onsets *self, int64_t time) {
    return pyrt_onsets_at(self, time)->time;
}
static inline pyrt_articulation pyrt_onsets_articulation(const pyrt_onsets *self, int64_t time) {
    return pyrt_onsets_at(self, time)->articulation;
}
/* The first onset after `time`, or INT64_MAX. */
int64_t pyrt_onsets_after(const pyrt_onsets *self, int64_t time);
/* The first of those that has an attack. */
int64_t pyrt_onsets_next_hit(const pyrt_onsets *self, int64_t time);

#endif
