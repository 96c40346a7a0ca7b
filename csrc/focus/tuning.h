/* The constants that decide how the kick is told from the rest. */
#ifndef PYRT_FOCUS_TUNING_H
#define PYRT_FOCUS_TUNING_H

static const double LOWEST_BAND_HZ = 95;
static const double TREBLE_HZ =
    750; /* a hit that starts nothing in the low band covers only the bands from about half of this up */
static const double MIN_WINDOW_SECONDS = 0.005, MAX_WINDOW_SECONDS = 0.022; /* of a band's power */
static const double VERDICT_SECONDS = 0.055;   /* for which a hit's kind may still change */
static const float KICK_START_SECONDS = 0.03f; /* all within this belongs to the kick */
static const float TEMPLATE_STEP_SECONDS = 0.02f;
static const float TEMPLATE_POWER_RATIO = 10; /* by which a kick may pass the template */
/* The shares by which the template moves towards each kick. It rises slowly, as other drums only add. */
static const float TEMPLATE_FALL_SHARE = 0.6f, TEMPLATE_RISE_SHARE = 0.25f;
static const float RIPPLE_POWER_RATIO = 2;       /* by which a band's power may pass its lowest so far */
static const float MIN_DECAY_DB_PER_SECOND = 60; /* of a kick that another drum hides */
static const float SILENT_POWER_RATIO = 1e-7f;   /* over the kick's peak */
static const double SWITCH_SECONDS = 0.02;

#endif
