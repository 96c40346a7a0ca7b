/* The share of each band that is the kick. From its onset, the kick is whatever stands above what was
   sounding before. Once another hit has come, the kick can only fall, and what rises above that is the rest.
   So a kick that is alone passes whole, even if it swells. A cymbal that lands with the kick shows against a
   template of the earlier kicks. All calls are for the audio thread. */
#ifndef PYRT_MASK_H
#define PYRT_MASK_H

#include "focus/octaves.h"

enum { PYRT_TEMPLATE_STEPS = 16 };

/* Start from {0}. */
typedef struct {
    bool sounding;

    float age; /* seconds */
    struct pyrt_mask_band {
        float background;  /* these three are powers */
        float peak, level; /* the level includes the background */
        float decay;       /* nepers a second */
        float gain;
        bool covered; /* by a later hit */
        /* At each age, over the kick's peak: the power that the kicks so far had, and this one. 0 is unknown.
         */
        float usual[PYRT_TEMPLATE_STEPS], observed[PYRT_TEMPLATE_STEPS];
    } bands[PYRT_MAX_OCTAVES];
} pyrt_mask;

/* A kick starts, after a sound of these powers. */
void pyrt_mask_start(pyrt_mask *self, const float *before, int count);
/* Another hit comes, in the first `count` bands. */
void pyrt_mask_cover(pyrt_mask *self, int count);
/* Set each band's gain for the next so many seconds, which have these powers. */
void pyrt_mask_update(pyrt_mask *self, const float *powers, int count, float seconds);

#endif
