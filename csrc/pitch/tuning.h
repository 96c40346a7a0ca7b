/* The constants that decide how a pitch shift sounds. Those that the stretcher shares are in segment.h. */
#ifndef PYRT_PITCH_TUNING_H
#define PYRT_PITCH_TUNING_H

#include "base/base.h"

/* Transposer */
static const float NEW_SOUND_LEVEL_RATIO = 2.5f;   /* a hit that rises so far masks what was sounding */
static const double ATTACK_CLICK_SECONDS = 0.0035; /* a tap that came in sooner would repeat the click */
static const float CUTOFF_MARGIN_RATIO = 1.3f;     /* the split's bands, which give the cutoff, are coarse */
static const double CUTOFF_RELEASE_SECONDS = 0.1;
static const double FULL_BAND_SECONDS = 0.03; /* for which a new harmonic note's cutoff is raised */
static const float FULL_BAND_HZ = 20000;
static const float HANDOVER_COHERENCE = 0.995f;       /* with less, the splicer would take over with a tick */
static const float MAX_TAP_DRIFT_HALF_WINDOWS = 0.7f; /* for taps that have found no period */

/* Click */
static const pyrt_knee CLICK_END_SECONDS = {0.011f, 0.015f};
static const double CLICK_CUTOFF_HZ = 2000;
static const float CLICK_POWER_RATIO = 2.5f; /* of the treble, over as long a time after it */

/* Selector */
static const double SELECTOR_HOP_SECONDS = 0.024; /* also the window for the harmonic share */
static const float MIN_HARMONIC_SHARE = 0.15f;    /* a sound with less counts as sinusoidal */
/* A sound stays with the splicer, or returns to it, above these correlations. */
static const float STAY_EMPHASIZED_CORRELATION = 0.9f, STAY_NO_LOOKAHEAD_CORRELATION = 0.8f;
static const float RETURN_EMPHASIZED_CORRELATION = 0.985f;
static const double NEW_NOTE_GRACE_SECONDS = 0.055;   /* the lowest notes may not have shown a period yet */
static const double NOTE_CHANGE_GRACE_SECONDS = 0.04; /* a change of note hides the period for so long */
/* The vocoder takes over an aperiodic sound after the shorter time. It waits for the longer if there is no
   lookahead, or if the waveform is flat, since that has the most to lose when its phases scatter. */
static const double MIN_APERIODIC_SECONDS = 0.004, MAX_APERIODIC_SECONDS = 0.2;
static const float FLAT_CREST_FACTOR = 1.6f;
static const double CREST_WINDOW_SECONDS = 0.03;

/* Period tracker */
static const double COARSE_RATE_HZ = 3000, FINE_RATE_HZ = 12000;
static const double MIN_LAG_SECONDS = 0.005;
static const float MAX_LAG_SLOPE = 0.5f;
static const double MIN_CORRELATION_WINDOW_SECONDS = 0.01; /* where so much of the sound is known */
static const double MIN_CORRELATION_WINDOW_LAGS = 0.15;    /* at the start of a note */
static const double COARSE_TREND_WEIGHT = 0.01, FINE_TREND_WEIGHT = 0.03; /* in the fit of the slope */
static const double TREND_MEMORY_LAGS = 0.5;
static const float STEADY_CORRELATION = 0.98f, STEADY_LAG_SLOPE = 0.005f; /* these skip the coarse fit */
/* A candidate lag's score is its correlation, with three more terms. */
static const float EMPHASIZED_CORRELATION_WEIGHT = 0.3f;
static const float LONG_LAG_PENALTY = 0.15f;      /* at the longest lag: taps far apart smear the sound */
static const float LAG_SLOPE_PENALTY = 0.1f;      /* a slope can make nearly any lag fit a sinusoid */
static const double MAX_SINUSOID_CURVATURE = 0.5; /* about 350 Hz, at the coarse rate */

/* Splicer */
static const double SPLICER_STEP_SECONDS = 0.0007, SPLICER_HOP_SECONDS = 0.001;
static const double MIN_CROSSFADE_SECONDS = 0.004;
static const double FULL_CROSSFADE_LOOKAHEAD_SECONDS = 0.008; /* with less, that minimum doubles */
static const double USABLE_LOOKAHEAD_SHARE = 0.95;            /* the rest is for a crossfade that runs late */
static const double MAX_STALL_SECONDS = 0.012;
static const float TRACKING_CORRELATION = 0.9f;           /* below this, a new lag is searched for */
static const float NEW_LAG_CORRELATION_MARGIN = 0.1f;     /* by which it must beat the old one */
static const double MAX_CROSSFADE_LAG_CHANGE_RATIO = 0.1; /* a larger change waits for the crossfade's end */
static const float CROSSFADE_CORRELATION = 0.85f;     /* below this, a single tap puts off its crossfade */
static const double SINGLE_TAP_DRIFT_SECONDS = 0.008; /* until it is so far from the source */
static const float PERIOD_CORRELATION = 0.65f;        /* below this, the lag is not taken for a period */
static const double MIN_PREDICTED_LAG_RATIO = 0.7, MAX_PREDICTED_LAG_RATIO = 1.3;
/* Without lookahead, a slope of the lag counts as a glide and not an error above these thresholds. */
static const pyrt_knee GLIDE_LAG_SLOPE = {0.06f, 0.12f};
static const float GLIDE_EMPHASIZED_CORRELATION = 0.9f;
static const double MIN_GLIDE_SPEED_RATIO = 0.7, MAX_GLIDE_SPEED_RATIO = 1.4;

/* Resampler */
static const double LOW_PASS_HALF_SECONDS = 0.0005; /* gives a transition band of 3 kHz */

/* Phase vocoder */
static const double HALF_WINDOW_SECONDS = 0.064; /* the window holds four periods of 31 Hz */
/* Live, the window's second half is mostly extrapolated, and fine bins pay only for a kick's close modes. */
static const double MAX_COARSE_BIN_HZ = 12, FINE_KICK_SECONDS = 0.15;
static const double MAX_SHIFTED_HZ = 24000;
static const double KAISER_BETA = 7;             /* side lobes at -50 dB; a main lobe of 19 Hz on each side */
static const float MEAN_FREQUENCY_WEIGHT = 0.2f; /* against a partial's instantaneous frequency */
/* Partials up to here are tracked even while unshifted, so that their phase offsets do not depend on when
   they became tone. */
static const double TRACKED_HZ = 1000, SWEEP_TRACKED_HZ = 4000;
/* A shallow valley may separate two detuned voices, but in a lone sweep it is a ripple of the envelope. */
static const float HARMONIC_VALLEY_POWER_RATIO = 1.2f, SINUSOIDAL_VALLEY_POWER_RATIO = 2;
static const double PHASE_LOCK_SECONDS = 0.3; /* restoring a waveform sooner makes its harmonics waver */
static const double MAX_DC_LOBE_HZ = 12;      /* a DC offset's lobe has a lower mean frequency */
static const double MIN_BAND_HZ = 250;
static const float INAUDIBLE_POWER_RATIO = 1e-7f;      /* of a band to the strongest */
static const float INAUDIBLE_TAIL_POWER_RATIO = 1e-9f; /* to the strongest that the sound has had */
static const double FAINT_TREBLE_HZ = 16000;
static const float FAINT_TREBLE_POWER_RATIO = 1e-7f; /* the same above there, where shaped dither lies */
static const float LOUDEST_DECAY_SECONDS = 1;
static const double LOOK_HOP_SECONDS = 0.05; /* treble that swells without an onset waits no longer */

/* Extrapolator */
static const double EXTRAPOLATION_FADE_SECONDS = 0.006;

/* Limiter and gate */
static const double LIMITER_WINDOW_SECONDS = 0.022;
static const float LIMITER_PEAK_DECAY_SECONDS = 4, LIMITER_RELEASE_SECONDS = 0.04f;
/* A lone sweep needs more headroom: shifted up, it reaches the top of its envelope sooner. */
static const float HARMONIC_HEADROOM_GAIN = 1.04f, SINUSOIDAL_HEADROOM_GAIN = 1.1f;
static const float GATE_HEADROOM_GAIN = 2; /* over the peak to come: no natural decay is faster */
static const float GATE_MIN_LOOKAHEAD_WINDOWS = 0.1f;
static const double GATE_SMOOTHING_SECONDS = 0.0003;

static const float RELEASE_HEADROOM_GAIN = 1.1f; /* over the level one lag ago: a natural decay is slower */
static const double RELEASE_SMOOTHING_SECONDS = 0.001;

/* Declicker */
static const double DECLICK_SECONDS = 0.001; /* the time constant of each of its two poles */

/* retuner.c */
static const double PITCH_GLIDE_SECONDS = 0.012;
static const double MAX_SHIFT_SEMITONES = 18.5; /* an octave, and the furthest that tuning goes */

#endif
