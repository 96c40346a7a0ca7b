/* The constants that decide how the split sounds. A knee is a soft threshold, from 0 to 1. */
#ifndef PYRT_SPLIT_TUNING_H
#define PYRT_SPLIT_TUNING_H

#include "base/base.h"

/* framer.c */
static const double OVERLAP_SECONDS = 1 / 750.0; /* a fade this long spreads a misfit by under 1 kHz */

/* tone.c */
static const int PARTIALS_ONLY_ATOMS = 4;          /* so few atoms ask for the strongest partials alone */
static const double OVERTONE_CUTOFF_HZ = 750;      /* each further atom raises this by an octave */
static const double FIT_FLOOR_ENERGY_RATIO = 3e-7; /* a smaller share of a frame is not worth an atom */
static const float TONAL_BAND_SHARE = 0.2f; /* a band with less tone does not raise the tone's cutoff */

/* attack.c */
static const double SUSTAIN_WINDOW_SECONDS = 0.014;          /* the window follows the attack */
static const pyrt_knee SUSTAINED_POWER_RATIO = {0.1f, 0.6f}; /* that window's, over the attack's residual */
static const float ASSUMED_SUSTAIN_HZ = 450; /* without that lookahead, lower bands count as sustained */
static const float CLICK_TAIL_POWER_RATIO = 0.003f; /* a click's last milliseconds have less than this */
static const double BODY_CUTOFF_HZ = 280;           /* a kick with no fast sweep starts below this */
static const double SWEEP_CUTOFF_RATIO = 1.4;       /* the click hides a sweep's first half cycles */
static const pyrt_knee ALWAYS_TRANSIENT_HZ = {1200, 2000}; /* above, sustained sound starts as a transient */
static const pyrt_knee DULL_POWER_SHARE = {0.4f, 0.8f};    /* of the treble, in the octave below 2 kHz */
/* A bend in the body's envelope splatters at most this share of its power per octave, at this frequency. */
static const float SPLATTER_POWER_RATIO = 0.1f, SPLATTER_HZ = 350;
/* The previous sound's share is capped, since a pulsing bass's mean power says little about 5 ms. */
static const float MAX_PREVIOUS_TONE_SHARE = 0.25f;

/* sweep.c */
static const double SWEEP_WINDOW_SECONDS = 0.012;
static const double SWEEP_LOWPASS_HZ = 9000; /* the first zero of the moving average */
static const float MIN_SWING_RATIO = 0.2f;   /* a smaller swing, over the peak, is not a half cycle */
static const float MIN_LENGTH_RATIO = 0.75f, MAX_LENGTH_RATIO = 2; /* of a half cycle over the one before */
static const float MIN_HEIGHT_RATIO = 0.7f;                        /* likewise */
static const float MIN_SWEEP_HEIGHT_RATIO = 0.6f;                  /* of the last half cycle over the first */
static const int MIN_FAST_HALF_CYCLES = 3; /* a sweep has so many above FAST_SWEEP_HZ */
static const double FAST_SWEEP_HZ = 350;
static const double SWEEP_END_HZ = 1000; /* a body is below this by the end of the attack */

/* harmonicity.c */
static const int MIN_PULSE_BINS = 5;          /* in fewer bins, noise itself comes in pulses */
static const float PULSE_POWER_RATIO = 14;    /* one bin of noise may stand this far above its valleys */
static const float MAX_SWELL_POWER_RATIO = 2; /* a note grows by less than this in a period */

/* overtones.c */
static const double HARMONICITY_WINDOW_SECONDS = 0.024, HARMONICITY_HOP_SECONDS = 0.005;
static const float RUMBLE_SPEED_RATIO = 10; /* the voicing adapts so much faster over rumble */
static const int FIRST_OVERTONE_BAND = 2;   /* a lone fundamental leaks into the bands below */
static const float TREBLE_HZ = 2200;
static const pyrt_knee NOTE_POWER_SHARE = {0.15f, 0.3f}; /* of the sound from that band up */
static const pyrt_knee STABLE_PERIOD_CORRELATION = {0.93f, 0.99f};

/* voicing.c */
static const float VOICING_SECONDS = 0.2f;     /* the averages' time constant, while the level holds */
static const float NEW_SOUND_POWER_RATIO = 30; /* a sound this much softer is another sound */
static const float COHERENCE_DEVIATIONS = 3;   /* the coherence must beat chance by so many */
static const pyrt_knee VOICED_COHERENCE = {0, 0.15f};
static const pyrt_knee VOICED_PULSE_SHARE = {0.05f, 0.3f}, VOICED_ATOM_SHARE = {0.1f, 0.4f};
static const float NOISE_SECONDS = 0.2f;             /* the noise floor follows an unvoiced band this fast */
static const float NOISE_RISE_NEPERS_PER_SECOND = 2; /* it rises this fast under a voiced band */
static const float MIN_NOISE_POWER_RATIO = 1e-4f; /* it rises from at least this share of its upper bound */
static const float NOISE_LAG_POWER_RATIO = 1.5f;  /* it may lag this far behind a decaying note */
static const float NOISE_BIAS_POWER_RATIO = 1.2f; /* the minimum of several measurements is too low */
static const float BURST_FAST_SECONDS = 0.05f, BURST_SLOW_SECONDS = 0.5f;
static const float TO_TONE_SPEED_RATIO = 2.5f; /* a band turns to tone so much faster than to noise */
static const pyrt_knee NEW_PARTIAL_POWER_RATIO = {10, 100}; /* from one analysis to the next */

/* transient.c */
static const double BACKGROUND_SECONDS = 0.012;     /* a band's level is averaged over this between hits */
static const float ATTACK_BACKGROUND_WEIGHT = 0.5f; /* in the attack, that level counts only so much */
static const double SUSTAIN_AGE_SECONDS = 0.016;    /* a band's level from this age on is no transient */
static const double TRANSIENT_SECONDS = 0.04;
static const double SHORT_TRANSIENT_SECONDS = 0.014; /* in frames too short to show the sustain */
static const float TRANSIENT_FADE_SHARE = 0.6f;      /* of either length */
static const double CAP_RELEASE_SECONDS = 0.001;
static const float CAP_HEADROOM_POWER_RATIO = 4; /* a click may decay unevenly */
static const float NOISE_PEAK_POWER_RATIO = 2;   /* the peaks of noise stand this far over its mean */

#endif
