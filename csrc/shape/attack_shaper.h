/* Turns the start of each hit up or down. The gain goes by the clock from the onset, so the level of the hit
   makes no difference, and it is all there by the time that the hit is. */
#ifndef PYRT_ATTACK_SHAPER_H
#define PYRT_ATTACK_SHAPER_H

#include "shape/gain_line.h"

typedef struct {
    pyrt_gain_line line;
    double sample_rate;
    int fade;    /* samples ahead of an onset */
    float glide; /* for each sample */
    bool fresh;
    float nepers; /* at the height of an attack */
    float easing; /* the first of the two poles that it glides through */
    float height; /* from 0 to 1 */
    float from;   /* the height that the last rise began at */
    int risen;    /* samples since then, up to `fade` */
    double age;   /* since the onset, in holds */
} pyrt_attack_shaper;

/* [main] A hit's segment starts `fade` samples ahead of its onset. */
void pyrt_attack_shaper_init(pyrt_attack_shaper *self, pyrt_arena *arena, const pyrt_config *config, int fade,
                             int longest);
/* [audio] */
void pyrt_attack_shaper_reset(pyrt_attack_shaper *self);
/* [audio] The gains of the next n samples, which may start a `hit`. They last until the next call. */
const pyrt_gain_line *pyrt_attack_shaper_plan(pyrt_attack_shaper *self, int n, bool hit, double decibels,
                                              double hold_ms);

#endif
