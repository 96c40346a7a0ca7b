/* Turns what the listener hears into note events: one note at a time, or the kicks. All but the first call
   are for the audio thread.

   After an onset it sends a note as soon as the pitch is sure. While that note sounds, another steady pitch
   is a legato or the end of a slide, and its note starts before the old one ends. */
#ifndef PYRT_NOTE_TRACKER_H
#define PYRT_NOTE_TRACKER_H

#include "listen/onsets.h"
#include "listen/period.h"

enum { PYRT_EVENTS_KEPT = 32 };

typedef enum { PYRT_FOLLOW_NOTHING, PYRT_FOLLOW_NOTES, PYRT_FOLLOW_KICKS } pyrt_following;

typedef struct {
    double sample_rate;
    int patience; /* samples after an onset before which nothing is sent, for a caller who can wait */
    pyrt_following following;
    int64_t sent; /* events in all */
    pyrt_event events[PYRT_EVENTS_KEPT];
    struct pyrt_tracker_state {
        int64_t due;       /* the time of the next step */
        int64_t onset;     /* the last that has been taken up */
        bool pending;      /* its note is not sure yet */
        float guess;       /* the pitch of the last steps, as MIDI counts it, or 0 */
        int64_t guessed;   /* since when that has held */
        float first_guess; /* that was sure, since the onset */
        bool sweeps;       /* the last note fell from that, as an 808's does, so the next is waited for */
        pyrt_event note;   /* that sounds; its velocity is 0 if there is none */
        float peak;        /* of that note; between notes, the lowest level since the last */
        float loudest;     /* of the recent notes */
        int64_t heard;     /* when the note's pitch was last there */
    } state;
} pyrt_note_tracker;

/* What the listener knows at a step. */
typedef struct {
    int64_t time;
    const pyrt_onsets *onsets;
    const pyrt_low_band *low;
    pyrt_period *period;
    pyrt_periodicity pitch;
} pyrt_hearing;

/* [main] */
static inline void pyrt_note_tracker_init(pyrt_note_tracker *self, double sample_rate) {
    self->sample_rate = sample_rate;
}
/* A change ends the note that sounds, at this time. */
void pyrt_note_tracker_set(pyrt_note_tracker *self, pyrt_following following, int64_t time);
/* End the note that sounds at time `end`, and go on from time `start`. */
void pyrt_note_tracker_restart(pyrt_note_tracker *self, int64_t end, int64_t start);
/* Call it at the time that is due. */
void pyrt_note_tracker_step(pyrt_note_tracker *self, const pyrt_hearing *now);
/* The event after the `read` ones, or NULL. They must be read every 10 ms or so. */
static inline const pyrt_event *pyrt_note_tracker_next(const pyrt_note_tracker *self, int64_t *read) {
    return *read < self->sent ? self->events + (*read)++ % PYRT_EVENTS_KEPT : NULL;
}

#endif
