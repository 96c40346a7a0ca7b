/* Analyzes the input once, for every stage. It publishes a record for each onset, and the pitch and the
   envelope of what sounds at each moment. It works at times that the input alone decides, counted from the
   last onset. */
#ifndef PYRT_LISTENER_H
#define PYRT_LISTENER_H

#include "listen/classifier.h"
#include "listen/hit_notes.h"
#include "listen/note_tracker.h"
#include "listen/onset_detector.h"
#include "listen/period.h"

enum { PYRT_PITCHES_KEPT = 256 };

/* One analysis of the sound that ends at `time`. */
typedef struct {
    int64_t time;
    pyrt_periodicity periodicity; /* its lag is 0 while too little has followed the attack */
    pyrt_periodicity
        note;    /* only while it is wanted: of the sound since the onset alone, and without emphasis */
    bool rumble; /* the bass has been mere noise for some time */
} pyrt_pitch;

typedef struct {
    pyrt_onset_detector detector;
    pyrt_low_band low;
    pyrt_period period;
    pyrt_classifier classifier;
    pyrt_hit_notes notes;
    pyrt_note_tracker tracker;
    bool wants_pitch;        /* of the note */
    int attack, window, hop; /* samples */
    struct pyrt_listener_state {
        int64_t followed;                   /* the onsets that the low band has been aligned with */
        int64_t next_analysis, next_rumble; /* times */
        int rumble_hops;                    /* tests in a row that found only noise in the bass */
        bool silent, wants_notes;
        int64_t silent_since;
        int64_t pitch_count;
        pyrt_pitch pitches[PYRT_PITCHES_KEPT];
    } state;
} pyrt_listener;

/* [main] Its envelope reaches `history` samples back. Allocation failures show in the arena. */
void pyrt_listener_init(pyrt_listener *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        double sample_rate, int channels, int history);
/* [main] Only after this can it find the notes that hits settle on. */
void pyrt_listener_init_notes(pyrt_listener *self, pyrt_arena *arena);
/* [any] How much of the input's past it reads. */
int pyrt_listener_history(double sample_rate);

/* The rest are for the audio thread. */

/* Start anew at this time. */
void pyrt_listener_reset(pyrt_listener *self, int64_t time);
/* Whether to find the notes that hits settle on. Each time that it starts, it has heard no drum. */
void pyrt_listener_want_notes(pyrt_listener *self, bool wanted);
/* Analyze all the known input. While the stems are silent, it sleeps. */
void pyrt_listener_process(pyrt_listener *self, const pyrt_stems *stems);

/* The user has said that the sound has kicks, which decides where the listener is in doubt. */
static inline void pyrt_listener_expect_kicks(pyrt_listener *self, bool expected) {
    pyrt_classifier_expect_kicks(&self->classifier, expected);
}
/* What its tracker makes events of, from now on. */
static inline void pyrt_listener_follow(pyrt_listener *self, pyrt_following following) {
    pyrt_note_tracker_set(&self->tracker, following, self->detector.state.now);
}
/* Take the hits that a finder has heard for the recent ones. */
void pyrt_listener_learn(pyrt_listener *self, const pyrt_note_finder *finder);

static inline const pyrt_onsets *pyrt_listener_onsets(const pyrt_listener *self) {
    return &self->detector.onsets;
}
/* The last analysis up to `time`. It is all zeros if an onset lies between the two. */
pyrt_pitch pyrt_listener_pitch(const pyrt_listener *self, int64_t time);
/* The envelope: the low band's highest crest from `from` up to `to`. */
static inline pyrt_crest pyrt_listener_crest(const pyrt_listener *self, int64_t from, int64_t to) {
    return pyrt_low_band_crest(&self->low, from, to);
}

#endif
