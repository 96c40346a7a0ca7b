/* The constants that decide how the sub and the harmonics sound. */
#ifndef PYRT_SYNTH_TUNING_H
#define PYRT_SYNTH_TUNING_H

#include "base/base.h"

/* ---- The partials ---- */

static const double PARTIALS_RATE_HZ = 4000;
static const double LOWEST_NOTE_HZ = 29;

/* ---- The note ---- */

static const double NOTE_HOP_SECONDS = 0.0025;      /* at least */
static const double NOTE_LOOKAHEAD_SECONDS = 0.025; /* the listener's analysis is about centred then */
/* A young note is taken up at a correlation that falls from 1, at the rate of 1 in this time, to the least.
 */
static const double CORRELATION_FALL_SECONDS = 0.1;
static const float MIN_NOTE_CORRELATION = 0.6f;
/* A note is rough while it repeats less well than this, as under a kick or beside another note. It is then
   followed in a narrow band, and is smooth again after the recovery time. */
static const float SMOOTH_CORRELATION = 0.8f;
static const double ROUGH_AGE_SECONDS = 0.09, ROUGH_RECOVERY_SECONDS = 0.1;
static const double SMOOTH_FOLLOW_SECONDS = 0.002, ROUGH_FOLLOW_SECONDS = 0.06, FREQUENCY_LOCK_SECONDS = 0.15;
static const pyrt_knee PARTIALS_POWER_SHARE = {0.25f, 0.45f}; /* of the low end, for a note to be sure */
static const double RING_POWER_RATIO = 4; /* the most that its partials may have, over the present sound */
/* A note that dips and recovers by this much, twice within half of this time, beats and is rough. */
static const double BEAT_POWER_RATIO = 2, BEAT_MEMORY_SECONDS = 0.3;
static const double MAX_GLIDE_SEMITONES = 2, JUMP_SECONDS = 0.02; /* a wider step must last so long */

/* ---- The oscillator ---- */

static const double SUB_REFERENCE_HZ = 250; /* the sub is as loud as the sound below this */
static const pyrt_knee SUB_NOTE_HZ = {45, 54};
static const double SUB_FILTER_HZ = 240;
static const pyrt_knee HIGHEST_HARMONIC_HZ = {1000, 1500};
static const float WEAK_HARMONIC_RATIO =
    0.1f; /* over the fundamental: a weaker one has little say in the phase */
static const double SYNTH_SMOOTHING_SECONDS = 0.002;
static const double END_FADE_SECONDS = 0.011; /* ahead of the next note */
static const float RESTART_LEVEL_RATIO =
    0.1f; /* below this share of its peak, the sub may start its phase anew */

#endif
