/* The note that sounds at the input: its frequency from the listener, its partials, and how sure it is. All
   but the first call are for the audio thread. */
#ifndef PYRT_NOTE_MODEL_H
#define PYRT_NOTE_MODEL_H

#include "chain/stage.h"
#include "synth/partials.h"

/* Partials against a running phase, through two poles. */
typedef struct {
    double complex first_pole[PYRT_HARMONICS_COUNT], value[PYRT_HARMONICS_COUNT];
} pyrt_smooth_partials;

/* Start from {0}. */
typedef struct {
    double hz;                        /* 0 until the note has shown one */
    double phase;                     /* in radians, at `time` */
    int64_t time;                     /* of the source, at the last update */
    int64_t onset;                    /* of the note */
    double jumped;                    /* seconds for which the listener's pitch has been far off */
    double rough;                     /* from 0 to 1 */
    double crest, trough, since_beat; /* of the power, of a dip in it (or 0), and seconds */
    int beats;                        /* in a row */
    double share;                     /* the coefficient of the last update */
    double power[2];                  /* of the low end, through the same poles */
    pyrt_smooth_partials partials;
    float sureness; /* from 0 to 1 */
} pyrt_note_model;

/* Move on to the end of the segment. */
void pyrt_note_model_update(pyrt_note_model *self, pyrt_partial_meter *meter, const pyrt_plan *plan);
/* Whether an onset starts another note. The beats of two notes can pass for onsets. */
bool pyrt_note_model_ends_at(const pyrt_note_model *self, const pyrt_onset *onset);
/* Measure the source's partials about that end. */
pyrt_partials pyrt_note_model_measure(const pyrt_note_model *self, pyrt_partial_meter *meter,
                                      const pyrt_plan *plan);
/* `turn` takes the phase of the fundamental at index 0 to the running phase. */
void pyrt_smooth_partials_update(pyrt_smooth_partials *self, const pyrt_partials *found, double turn,
                                 double share);
void pyrt_note_model_start(pyrt_note_model *self, int64_t onset, double sample_rate);

#endif
