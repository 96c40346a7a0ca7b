/* The note of a drum whose single hits show none clearly. Its modes take turns with the force of the stroke,
   but are steady in the sum of its hits' spectra. All but the first call are for the audio thread. */
#ifndef PYRT_DRUM_H
#define PYRT_DRUM_H

#include "listen/note.h"

typedef struct {
    /* The means of its hits' squared spectra and inverse lengths, in which each counts by its loudness. */
    float *squares, decay;
    float weight;   /* the sum of the loudnesses, which are the roots of the levels */
    int64_t number; /* it rises when a sampler plays the drum on another key */
    /* The last hit: its start in its loudest channel, and its own note. */
    float *last, last_hz;
    int last_length, room;
} pyrt_drum;

typedef struct {
    float *const *samples;
    int length, known; /* while it is audible, and until something else starts */
    float level, hz;   /* its own note, or 0 if that is not clear */
    bool kick;         /* and so worth a guess */
} pyrt_stroke;

/* [main] */
void pyrt_drum_init(pyrt_drum *self, pyrt_arena *arena, const pyrt_note_estimator *estimator);
static inline void pyrt_drum_reset(pyrt_drum *self) { self->weight = self->last_hz = 0; }
/* Returns the drum's note. */
pyrt_note pyrt_drum_add(pyrt_drum *self, pyrt_note_estimator *estimator, const pyrt_stroke *hit);

#endif
