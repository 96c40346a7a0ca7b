/* The constants that decide which onsets, periods and notes are found. */
#ifndef PYRT_LISTEN_TUNING_H
#define PYRT_LISTEN_TUNING_H

/* features.c */
static const double FEATURE_STEP_SECONDS = 1 / 3000.0;
static const double JITTER_SECONDS = 0.0013; /* of an edge against the period, in a detuned or bending note */
static const float ONSET_POWER_RATIO = 6;    /* a feature must rise this far over its prediction */
static const float EVEN_ONSET_POWER_RATIO = 2.6f; /* less will do for a tilt that has been as even as hiss */
static const float PULSED_ONSET_POWER_RATIO = 4.5f; /* or for one that comes in pulses */
static const float SWELL_POWER_RATIO = 4;           /* a slow rise, over the peak of the period before it */
static const float OVER_MEAN_POWER_RATIO = 1.5f;    /* any rise must stand this far over the feature's mean */
static const float MIN_TILT_POWER_RATIO = 2e-5f;    /* over the signal's mean; less is negligible */
static const float MIN_TREBLE_POWER_RATIO = 2e-4f;  /* likewise; a ringing string rattles this much */
static const float MIN_ERROR_POWER_RATIO = 0.06f;   /* likewise; a semitone at 55 Hz gives 0.1 */
static const float MAX_ERROR_GROWTH_PER_STEP = 4;   /* a prediction error that grows faster is only an edge */
static const double SILENCE_SECONDS = 0.006;
static const float SILENCE_POWER_RATIO = 1e-3f; /* over the mean; a zero crossing is so low for under 1 ms */
static const float FADED_POWER_RATIO = 0.12f;   /* over one period ago */
static const float FADED_SLOPE_POWER_RATIO = 0.2f; /* over the slope's mean; a zero crossing has more */
static const float SOUNDING_POWER_RATIO = 0.3f;    /* over the mean; between its pulses, a note cannot fade */

/* onset_detector.c */
/* The level must rise so far for an edge to supersede a hit, or a touch, which left the level as it was. */
static const float RETRIGGER_POWER_RATIO = 12, PLUCK_POWER_RATIO = 1.5f;
static const float LEAD_IN_POWER_RATIO = 25; /* such a jump needs no edge, and may come within the attack */
/* A note has stopped if this little is left. With no attack to show a new note, it must be less. */
static const float STOPPED_POWER_RATIO = 0.25f, STOPPED_WITHOUT_ATTACK_POWER_RATIO = 0.1f;
static const float PREDICTION_ERROR_WEIGHT = 4; /* in what is left */
/* A dip ends when the level rises this far over its bottom, and reaches this share of the mean. */
static const float DIP_DEPTH_POWER_RATIO = 30, DIP_END_POWER_RATIO = 0.4f;
static const float SAME_EDGE_CORRELATION = 0.8f;  /* a rise so like an earlier edge is the note's next edge */
static const float NEW_NOTE_PERIOD_SHARE = 0.08f; /* vibrato moves an edge by less than this */

/* listener.c */
static const double FORGET_SECONDS = 4;    /* of exact zeros, after which the earlier hits no longer count */
static const double HISTORY_SECONDS = 0.1; /* the longest window and lag, and an onset that is found late */
static const double PITCH_HOP_SECONDS = 0.005;    /* while a hit may be sweeping; twice as long after that */
static const double PERIOD_WINDOW_SECONDS = 0.02; /* a little under the default frame */
static const float PERIOD_PRE_EMPHASIS = 0.85f;   /* this makes the harmonics above 80 Hz count alike */

static const int RUMBLE_HOPS = 6; /* a bass taken for rumble is worse than rumble taken for a bass */

/* period.c */
static const double PERIOD_RATE_HZ = 3000;
static const double HIGHEST_FUNDAMENTAL_HZ = 420;
static const float FUNDAMENTAL_CORRELATION_SHARE = 0.92f; /* of the best lag's */
static const double MIN_LAG_SECONDS = 0.008;              /* a band of noise resembles its nearer past */
static const double MAX_LAG_SECONDS = 0.04;               /* a period of 25 Hz */
/* The best of all lags gives noise a correlation of about 0.4. */
static const float BASS_CORRELATION = 0.65f, STRICT_BASS_CORRELATION = 0.75f;
/* Over the geometric mean, the peaks of noise mostly stay below the first, and almost always the second. */
static const float BASS_PEAK_POWER_RATIO = 15, STRICT_BASS_PEAK_POWER_RATIO = 40;

/* low_band.c. The filter removes clicks and hiss, and leaves the crests enough samples. */
static const double LOW_BAND_RATE_HZ = 6000;
static const int LOW_BAND_FILTER_STEPS = 6;

/* classifier.c */
static const double SUB_BAND_HZ = 80;
static const double CLASSIFIER_CELL_SECONDS = 0.001;
static const float BALANCE_WEIGHT = 2; /* in a hit's depth, of the sub band's peak over the low band's */
static const float STRENGTH_RELEASE_DB_PER_SECOND = 0.5f;
static const float MIN_KICK_STRENGTH_DB = -15; /* a soft kick is stronger than this, and a floor tom weaker */
/* A hit starts a sound if its peak rises so far, or if the note before leaves so much of it unexplained. */
static const float NEW_SOUND_POWER_RATIO = 1.5f, NEW_SOUND_ERROR_SHARE = 0.3f;
/* The evidence for a kick adds up in decibels: how far the hit darkens, how far its sub band's share and its
   decay exceed these, how far its centroid lies below this, and what the hits before were. */
static const double KICK_CENTROID_HZ = 150;
static const float KICK_BALANCE_DB = -7, KICK_DECAY_DB = 10, HISTORY_EVIDENCE_DB = 10, MAX_EVIDENCE_DB = 15;
static const float HISTORY_SHARE = 0.6f;       /* of a hit of full strength, against all before it */
static const double SETTLED_AGE_SECONDS = 0.1; /* at which the decay and the pitch are judged */
static const float NOTE_CORRELATION = 0.7f, MAX_NOTE_DECAY_DB = 15;

/* note_tracker.c */
static const double EVENT_HOP_SECONDS = 0.002; /* while a note is pending; twice as long after that */
static const float MIN_OVERLAP_PERIODS = 0.3f; /* of a young note with itself, at any lag */
/* A young note needs a correlation that falls from 1, at the rate of 1 in this time, down to the least. */
static const double CORRELATION_FALL_SECONDS = 0.13;
static const float MIN_NOTE_CORRELATION = 0.55f;
/* Without an onset a note needs the first correlation to start, and any note the second to go on. */
static const float PITCHED_NOTE_CORRELATION = 0.8f, SOUNDING_CORRELATION = 0.45f;
/* Unless a period fits this well, a longer one must have had the time to show. */
static const float SURE_NOTE_CORRELATION = 0.99f, OCTAVE_CHECK_PERIODS = 2.6f, LOWEST_BASS_HZ = 30;
static const double MIN_NOTE_WAIT_SECONDS = 0.032, SWEEP_WAIT_SECONDS = 0.09, MAX_NOTE_WAIT_SECONDS = 0.11;
/* A pitch is steady within the first range after an onset, for a step or after a legato for longer. Between
   onsets it has the second range, for the second time. */
static const float EARLY_STEADY_SEMITONES = 0.08f, STEADY_SEMITONES = 0.3f;
static const double SLIDE_HOLD_SECONDS = 0.016, HOLD_SECONDS = 0.04;
static const float PLUCK_SHARPNESS_SEMITONES = 0.1f, NEW_NOTE_SEMITONES = 0.7f;
/* The same note again must rise so far, or after a gap so far, and not come sooner than this. */
static const float REPEAT_LEVEL_RATIO = 1.1f, RESTART_LEVEL_RATIO = 0.95f;
static const double MIN_REPEAT_SECONDS = 0.07;
static const float MIN_NOTE_LEVEL_RATIO = 0.05f; /* over the note's own peak, and over the recent notes' */
static const float MUTED_LEVEL_RATIO = 0.45f;    /* of a young sound, over its peak */
static const float LOUDEST_MEMORY_SECONDS = 8;
static const float VELOCITY_RANGE_DB = 60;
static const double KICK_WAIT_SECONDS = 0.016, KICK_NOTE_SECONDS = 0.05;

/* hit_notes.c */
static const double HIT_RATE_HZ = 6000;
static const double HIT_HOP_SECONDS = 0.002, MAX_HIT_SECONDS = 0.8;
static const float AUDIBLE_LEVEL_RATIO = 0.03f; /* over the peak; a lower tail is mostly hum and room */
static const float BLEED_LEVEL_RATIO = 0.3f;    /* over the kicks */
static const float MAX_GUESS_CONFIDENCE = 0.4f;
static const double MAX_GUESS_BRIGHTNESS_HZ = 1500; /* recorded kicks stay under 1 kHz */
static const float DECAYED_LEVEL_RATIO = 0.4f;      /* a drum ends below this, over its peak */
static const float SWEEP_LENGTH_SHARE = 0.4f; /* as a share of the hit, it holds for a sample at any speed */

/* drum.c */
/* Its modes are read from the first to the second, as shares of its hits' audible length. */
static const float THUMP_LENGTH_SHARE = 0.25f, RING_LENGTH_SHARE = 1.2f;
static const float DRUM_MEMORY_HITS = 16;
static const double TRANSPOSED_MISMATCH_RATIO = 0.1; /* at the new speed, over that at the old */

/* note.c */
static const float LOWEST_NOTE_HZ = 23, HIGHEST_PARTIAL_HZ = 2500;
static const float MIN_PEAK_POWER_RATIO = 0.002f; /* over the strongest peak; the side lobes stay below it */
static const float MAIN_PARTIAL_POWER_RATIO = 0.3f;  /* likewise; a lower partial this strong is the note */
static const float LOWEST_MODE_POWER_RATIO = 0.15f;  /* a hard stroke leaves a kick's lowest mode weaker */
static const float HARMONIC_TOLERANCE_RATIO = 0.07f; /* a partial's distance from it, over the fundamental */
static const float SUBHARMONIC_HEIGHT_SHARE = 0.09f; /* a lower fundamental must explain so much more */
static const float MAIN_LOBE_BINS = 1.5f; /* unpadded, on each side; they hold a steady partial's power */
static const float PROMINENT_POWER_RATIO = 30;   /* over the local geometric mean; noise rarely reaches it */
static const float DOMINANT_POWER_SHARE = 0.75f; /* harmonics with so much are a note even if not prominent */
static const float MIN_NOTE_CYCLES = 1.2f, CONFIDENT_NOTE_CYCLES = 6;

#endif
