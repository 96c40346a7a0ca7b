/* How far to shift each hit to put it on a note. A hit's own note is known only once it has settled, so live
   it goes by the hits before. A caller who can see ahead foretells them instead. */
#ifndef PYRT_TUNER_H
#define PYRT_TUNER_H

#include "chain/stage.h"

enum { PYRT_FORETOLD_HITS = 256 };
/* Values of `tune`. Those between are the notes from C to B. */
enum { PYRT_TUNE_OFF = 0, PYRT_TUNE_SIDECHAIN = 13 };

typedef struct {
    int tolerance; /* samples by which a foretold hit's start may differ from its onset */
    struct pyrt_tuner_state {
        bool listening, foretold;
        int64_t hits_read, drum; /* how many of the listener's it has had, and the last one's drum */
        /* In semitones as MIDI counts them: */
        double learnt, weight; /* the mean of the hits that agree, and how many count */
        double rival;          /* the last hit's note, if it did not; else 0 */
        double used;           /* for the hit being played; 0 for none */
        double shift;
        float confidence;
        int64_t first, end; /* of those in `coming` */
        pyrt_hit coming[PYRT_FORETOLD_HITS];
    } state;
} pyrt_tuner;

extern const pyrt_stage PYRT_TUNE_STAGE;

/* The rest are for the audio thread. */

/* After each plan: have the listener find notes while the tuner needs them, or `others` do. */
void pyrt_tuner_ask(pyrt_tuner *self, pyrt_listener *listener, const double *params, bool others);
/* Hits come in order. The oldest is dropped if too many wait. */
void pyrt_tuner_foretell(pyrt_tuner *self, const pyrt_hit *hit);
/* Of the hits that it goes by. */
pyrt_note pyrt_tuner_note(const pyrt_tuner *self);

#endif
