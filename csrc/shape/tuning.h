/* The constants that decide how the shapers sound. */
#ifndef PYRT_SHAPE_TUNING_H
#define PYRT_SHAPE_TUNING_H

#include "base/base.h"

/* ---- Attack ---- */

static const double ATTACK_SMOOTHING_SECONDS = 0.004;
static const double ATTACK_RELEASE_HOLDS = 2; /* the gain eases out over so many times `attack_ms` */

/* ---- Decay ---- */

static const float MAX_BOOST_NEPERS = 2.763f, MAX_CUT_NEPERS = 14; /* 24 dB, and as good as silence */
static const double CREST_WINDOW_SECONDS = PYRT_LOWEST_PERIOD_SECONDS + 0.004; /* for the low band's filter */
static const float RIPPLE_NEPERS = 0.02f;                                      /* of a held note's peaks */
/* A peak that is lower than expected by this ratio is one of the waveform's lesser peaks. */
static const float LESSER_PEAK_RATIO = 1.3f;
static const float MIN_LOOKAHEAD_SECONDS = 0.016f; /* in less, a low note may have no peak at all */
static const float MAX_RISE_SECONDS = 0.01f;
/* A faster fall is the note's end, and is not drawn out. */
static const float NOTE_END_NEPERS_PER_SECOND = 70;
/* A slower fall is a held note, which gets its level back in about the recovery time. */
static const float HELD_NEPERS_PER_SECOND = 0.25f, HELD_RECOVERY_SECONDS = 0.4f;
static const float TREND_SECONDS = 0.06f;
/* The gain's slew limits bound what a jump of the setting does. */
static const float GAIN_RISE_NEPERS_PER_SECOND = 40, GAIN_FALL_NEPERS_PER_SECOND = 250;

/* ---- Tune ---- */

static const double FORETOLD_TOLERANCE_SECONDS = 0.01;
static const double SAME_DRUM_SEMITONES = 3;             /* guesses at one drum's note differ by less */
static const double DEAD_BAND_SEMITONES = 0.03;          /* a smaller correction is not acted on */
static const double TRITONE_HYSTERESIS_SEMITONES = 0.25; /* where either way is as near */
static const double AVERAGED_HITS = 8;

/* ---- Ceiling ---- */

static const double CEILING_HOLD_SECONDS = 0.04, CEILING_RELEASE_SECONDS = 0.04;

#endif
