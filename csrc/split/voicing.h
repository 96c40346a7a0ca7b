/* One band's voicing: how pitched it is, and its noise floor.

   The features are averaged over time, weighted by their power. So the voicing holds while the band's level
   does, and gives way at once to a much louder sound or a much softer one. */
#ifndef PYRT_VOICING_H
#define PYRT_VOICING_H

#include "split/harmonicity.h"

typedef struct {
    float power, last_power;                /* on average, and at the last analysis */
    float last_total;                       /* the subframes' power in the band, at the last analysis */
    float coherence, variance, pulse_share; /* the features, averaged */
    float atom_share;                       /* likewise */
    float voiced;                           /* from 0 to 1 */
    float noise_floor;                      /* a power */
    float periodic_share, steady_power;     /* the usual share, and the power without bursts */
    float burst;                            /* the share of a passing noise, such as a hat over a bass */
    float noise_share;                      /* of the whole band, not counting bursts */
    float overtones;                        /* the power of the tone in the last residual */
} pyrt_voicing;

/* How far each follower goes in the time since the last analysis, which is the same for all bands. */
typedef struct {
    float voicing, noise, fast_burst, slow_burst; /* one-pole coefficients */
    float noise_rise;                             /* a power ratio */
} pyrt_voicing_steps;

/* What one analysis shows of one band. */
typedef struct {
    pyrt_band_features features;
    float total, residual; /* powers */
    pyrt_voicing_steps steps;
    float note_presence; /* from 0 to 1: there is a note that could explain the features */
    float stability;     /* its period holds */
    bool is_note;        /* the last onset was a note's, which still sounds */
    bool is_treble;
} pyrt_band_observation;

/* [audio] */
pyrt_voicing_steps pyrt_voicing_steps_for(float seconds);
/* [audio] From 0 to 1: so much power is new since the last analysis. The features are too coarse to show that
   a partial has swept in from the next band. */
float pyrt_voicing_novelty(const pyrt_voicing *self, float power);
/* [audio] Start from {.noise_share = 1}. */
void pyrt_voicing_update(pyrt_voicing *self, const pyrt_band_observation *now);

#endif
