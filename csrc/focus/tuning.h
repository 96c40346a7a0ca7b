/* The constants that decide how the kick is told from the rest. */
#ifndef PYRT_FOCUS_TUNING_H
#define PYRT_FOCUS_TUNING_H

static const double LOWEST_BAND_HZ = 95;
static const double MIN_WINDOW_SECONDS = 0.005, MAX_WINDOW_SECONDS = 0.022; /* of a band's power */
/* A hit's kind may still change for so long, and an onset within it belongs to the kick. */
static const double KICK_START_SECONDS = 0.03;
static const float RIPPLE_POWER_RATIO = 2;       /* by which a band's power may pass its lowest so far */
static const float MIN_DECAY_DB_PER_SECOND = 60; /* of a kick that another drum hides */
static const float SILENT_POWER_RATIO = 1e-7f;   /* over the kick's peak */
static const double SWITCH_SECONDS = 0.02;

#endif
