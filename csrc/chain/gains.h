/* What the faders ask for, as one factor for the dry input, one for the rest and one for each stem. */
#ifndef PYRT_GAINS_H
#define PYRT_GAINS_H

#include "base/stems.h"

typedef struct {
    double dry, rest;
    double stem[PYRT_STEM_COUNT];
} pyrt_gains;

/* [any] A stem's own fader. */
double pyrt_stem_gain(const double *params, pyrt_stem stem);
/* [any] The rest's own fader. */
double pyrt_rest_gain(const double *params);
/* [any] A stem's fader over the tone's, up to 1. */
float pyrt_stem_share(const double *params, pyrt_stem stem);
/* [any] With the mix, the output's gain and the bypass taken in. */
pyrt_gains pyrt_gains_of(const double *params);

#endif
