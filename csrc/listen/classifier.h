/* Fills in the record of the newest onset from the low band: its level, its kind and its end. All but the
   first call are for the audio thread. */
#ifndef PYRT_CLASSIFIER_H
#define PYRT_CLASSIFIER_H

#include "listen/low_band.h"
#include "listen/onsets.h"

typedef struct {
    int period; /* of the lowest note, in samples */
    struct pyrt_classifier_state {
        pyrt_onset *onset;
        int64_t time; /* up to which it has been followed */
        float before; /* the level in the period before it */
    } state;
} pyrt_classifier;

/* [main] */
void pyrt_classifier_init(pyrt_classifier *self, const pyrt_low_band *low, double sample_rate);
static inline void pyrt_classifier_reset(pyrt_classifier *self) {
    self->state = (struct pyrt_classifier_state){0};
}
/* The low band must be known up to the onset. */
void pyrt_classifier_start(pyrt_classifier *self, const pyrt_low_band *low, pyrt_onset *onset);
void pyrt_classifier_follow(pyrt_classifier *self, const pyrt_low_band *low, int64_t until);

#endif
