/* Turns the start of each hit up or down. The gain goes by the clock from the onset, so the level of the hit
   makes no difference, and it is all there by the time that the hit is. */
#ifndef PYRT_ATTACK_SHAPER_H
#define PYRT_ATTACK_SHAPER_H

#include "chain/stage.h"
#include "dsp/smoother.h"

typedef struct {
    pyrt_change change;
    double sample_rate, smoothing;
    int fade;
    bool fresh;
    pyrt_smoother nepers; /* the gain where the envelope is 1 */
    float envelope;       /* from 0 to 1 */
    float from;           /* the envelope at which the last rise began */
    int risen;            /* samples since then, up to `fade` */
    double age;           /* since the onset, in holds */
} pyrt_attack_shaper;

extern const pyrt_stage PYRT_ATTACK_STAGE;

#endif
