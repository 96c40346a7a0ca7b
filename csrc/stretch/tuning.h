/* The constants that decide how a stretch sounds. The tone's are in pitch/tuning.h. */
#ifndef PYRT_STRETCH_TUNING_H
#define PYRT_STRETCH_TUNING_H

/* Timeline */
static const double UNSTRETCHED_ATTACK_SECONDS = 0.013; /* holds a kick's click and its beater */
static const double CATCH_UP_ATTACKS = 3; /* in the source or the output, whichever is shorter */

/* Transients */
static const double MAX_BURST_SECONDS = 0.04, BURST_GAP_SECONDS = 0.003;

/* Noise */
static const double NOISE_MIN_HOP_SECONDS = 0.007; /* a shorter frame would blur the bass */
static const int NOISE_SMOOTHING_BINS = 6;         /* on each side */
static const int NOISE_BINS_PER_SMOOTHING_BIN = 8; /* fewer in the bass, where the spectrum is steep */
static const int NOISE_PHASOR_STARTS =
    4096; /* so many that two frames in a row hardly ever share their phases */

/* stretcher.c */
static const double FADE_OUT_SECONDS = 0.003;

#endif
