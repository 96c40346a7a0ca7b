/* Fills in the record of the newest onset from the low band: its level, its strength, its kind and its end.

   A hit's depth is its peak in the sub band, less what it has above that band. Its strength is that depth
   against the deepest recent hit's at the same age, so no threshold is in dBFS. A strong hit is a kick if it
   darkens and dies away, and a note if it stays bright and holds. Where its first milliseconds leave that
   open, the hits before it decide. All but the first call are for the audio thread. */
#ifndef PYRT_CLASSIFIER_H
#define PYRT_CLASSIFIER_H

#include "dsp/biquad.h"
#include "listen/onsets.h"
#include "listen/period.h"

enum { PYRT_CLASSIFIER_CELLS = 48 }; /* of about a millisecond, from which a hit is first judged */

/* A hit at each age. */
typedef struct {
    float depth_db[PYRT_CLASSIFIER_CELLS], kick_db[PYRT_CLASSIFIER_CELLS];
} pyrt_hit_course;

typedef struct {
    pyrt_biquad sub_filter;
    double sample_rate;
    float kick_centroid_db; /* as the energy of the first difference over that of the samples */
    int cell;               /* samples of the low band */
    int period;             /* of the lowest note, in samples of the input */
    struct pyrt_classified_hit {
        pyrt_onset *onset, *previous; /* `previous` is the last one that started a sound */
        pyrt_onset *lead_in;          /* came too shortly before to be judged, so it shares the kind */
        int64_t previous_end;         /* as it was before this onset */
        int cells, lag;               /* `lag` is that of the note before, in the low band, or 0 */
        pyrt_biquad_state sub[PYRT_MAX_CHANNELS];
        float before, sub_before, peak, sub_peak; /* powers */
        float unpredicted;                        /* energy that the note before does not explain */
        /* Running sums of the energies of the low band, and of its first and second differences. */
        float energy[3][PYRT_CLASSIFIER_CELLS + 1];
        pyrt_hit_course course;
        float kick_db; /* the evidence for a kick, against a note */
        bool may_be_kick, settled;
    } hit;
    struct pyrt_recent_hits {
        pyrt_hit_course deepest;
        int64_t time; /* of that hit */
        bool any;
        float hz;     /* that the last one held, or 0 */
        bool melodic; /* that pitch has changed since the hits began to hold one */
        float kicks;  /* from -1 if the strong ones were notes, to 1 if they were kicks */
    } recent;
    float prior;             /* stands for the earlier hits, as far as they leave it open */
    pyrt_hit_course deepest; /* of all hits since the reset */
} pyrt_classifier;

/* [main] */
void pyrt_classifier_init(pyrt_classifier *self, const pyrt_low_band *low, double sample_rate);
void pyrt_classifier_reset(pyrt_classifier *self);
/* Take the deepest hit that another has heard for one at this time. */
void pyrt_classifier_learn(pyrt_classifier *self, const pyrt_classifier *other, int64_t time);
void pyrt_classifier_expect_kicks(pyrt_classifier *self, bool expected);
/* The low band must be known up to the onset. `before` is the periodicity of the sound there. */
void pyrt_classifier_start(pyrt_classifier *self, const pyrt_low_band *low, pyrt_onset *onset,
                           pyrt_periodicity before);
/* Judge the hit's start, as far as this time. */
void pyrt_classifier_follow(pyrt_classifier *self, const pyrt_low_band *low, int64_t until);
/* At each analysis of the pitch: judge how the hit has gone on, and whether it is over. */
void pyrt_classifier_review(pyrt_classifier *self, const pyrt_low_band *low, int64_t time,
                            pyrt_periodicity now);

#endif
