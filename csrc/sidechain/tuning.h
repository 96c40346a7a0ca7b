/* The constants that decide how ducking and aligning sound. */
#ifndef PYRT_SIDECHAIN_TUNING_H
#define PYRT_SIDECHAIN_TUNING_H

#include "base/base.h"

/* A longer latency must not make the stages act early. */
static const double KEY_LOOKAHEAD_SECONDS = 0.03;

/* ---- Bleed ---- */

static const float MAX_BLEED_LEVEL_RATIO = 3; /* over the deepest recent hit */
/* Any hit can seem strong at first. One that does not start like a kick must wait longer. */
static const double MIN_KICK_AGE_SECONDS = 0.01, MIN_HIT_AGE_SECONDS = 0.04;
static const float MAX_BLEED_POWER_RATIO = 0.25f; /* in the lowest band, over its peak in the kicks */
static const float KEY_PEAK_SECONDS = 8; /* that peak is forgotten as slowly as the listener forgets a hit */

/* ---- The fundamental ---- */

static const double MIN_FUNDAMENTAL_HZ = 25, MAX_FUNDAMENTAL_HZ = 330;
static const float MIN_PITCH_CORRELATION = 0.6f;
static const double WINDOW_PERIODS = 3;
static const double MIN_POWER_SHARE = 0.005;  /* of the low end */
static const double MAX_RELATIVE_STEP = 0.25; /* a longer step in frequency is to another partial */
static const double SLOPE_SMOOTHING_SECONDS = 0.008, SETTLING_SECONDS = 0.02, SETTLED_MEAN_SECONDS = 0.04;
static const double STEADY_NEPERS_PER_SECOND = 1.2; /* of the frequency */

/* ---- Duck ---- */

static const float HALF_DUCK_POWER_RATIO = 0.08f;              /* the key's power over the band's */
static const pyrt_knee SPARED_FREQUENCY_RATIO = {1.55f, 2.3f}; /* the input's frequency over the key's */
static const pyrt_knee KEY_CUTOFF_HZ = {300, 450};
static const float LEAKAGE_POWER_SHARE = 0.002f; /* of the input, which any band may seem to have */
/* Smoothing the input evens out the beats of harmonics that share a band. */
static const float INPUT_SMOOTHING_SECONDS = 0.012f;
static const double DUCK_SMOOTHING_SECONDS = 0.0015;
static const float RELEASE_TIME_CONSTANTS = 3;

/* ---- Align ---- */

static const double MAX_DELAY_SECONDS = 0.08;   /* two periods of the lowest note */
static const double MAX_DETUNE_SEMITONES = 0.5; /* to hold the phase, the note is bent by as much */
/* A sweep that is further off, as a share of the frequency, or slower, tells too little of where it ends. */
static const double MAX_SWEEP_DISTANCE = 0.4, MAX_SWEEP_SECONDS = 0.06;
static const double MIN_LEVEL_RATIO = 0.03; /* the weaker over the stronger */
/* The delay's largest change for each sample, which bends the pitch by as much: under a kick, between kicks,
   and when turned off. */
static const double PULL_SPEED = 0.2, DRIFT_SPEED = 0.004, RETURN_SPEED = 0.03;
static const double APPROACH_SECONDS = 0.02, SPEED_SMOOTHING_SECONDS = 0.002;
static const double TAP_CROSSFADE_SECONDS = 0.008, TAP_GAIN_SECONDS = 0.01;

#endif
