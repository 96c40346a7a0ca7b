/* What is believed of one band: whether it is pitched, and how much steady noise it holds.

   The evidence is averaged over time, each moment by its power. So a verdict holds while the band's level
   does, and gives way at once to a much louder sound or a much softer one. */
#ifndef PYRT_VOICING_H
#define PYRT_VOICING_H

#include "split/harmonicity.h"

typedef struct {
    float power, last_power;         /* on average, and at the last look */
    float last_whole;                /* the piece's own power in the band, at the last look */
    float repeating, doubt, pulsing; /* the evidence, averaged */
    float fitted, present;           /* the share that the atoms take, and how often there are any */
    float pitched;                   /* the verdict, from 0 to 1 */
    float noise;                     /* the power of the steady noise */
    float clean, steady_power;       /* the share that usually repeats, and the power without bursts */
    float burst;                     /* the share that is a passing noise, such as a hat over a bright bass */
    float noise_share;               /* of the whole band, but for bursts */
    float overtones;                 /* the power of tone that the atoms last left */
} pyrt_voicing;

/* What one look shows of one band. */
typedef struct {
    pyrt_evidence evidence;
    float whole, residual; /* powers */
    float seconds;         /* since the last look */
    float trust;           /* that there is a note, to which repeats and pulses could belong */
    float sureness;        /* that its period holds */
    float brightness;      /* that its harmonics reach this far */
} pyrt_band_observation;

/* [audio] Start from {.noise_share = 1}. */
void pyrt_voicing_update(pyrt_voicing *belief, const pyrt_band_observation *now);

#endif
