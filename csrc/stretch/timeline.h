/* The time map from the output to the source.

   An onset lands at its scaled time. The attack after it runs at its own speed, and the sound then catches up
   with the scaled time. The output is cut into overlapping grains, counted from the last onset. */
#ifndef PYRT_TIMELINE_H
#define PYRT_TIMELINE_H

#include "listen/onsets.h"

typedef struct {
    int64_t begin, centre, finish; /* in the output */
    int rise, fall;                /* samples of crossfade with the last grain and with the next */
    int64_t source;                /* of the centre */
    int64_t onset, limit;          /* in the source: this hit's start, and where it must not be read past */
    double before, after, before_source, after_source; /* from the centre to the two hand-overs */
    bool first, last;                                  /* of its hit */
    bool attack, may_sweep; /* it lies in the unstretched attack; the hit may still be sweeping */
    bool restart, stops;    /* the sound stopped before this hit, and stops before the next */
} pyrt_grain;

typedef struct {
    double factor, sample_rate;
    int fade;      /* of one hit into the next, just ahead of its onset */
    int lookahead; /* how far ahead of a grain the source is known */
    int64_t end;   /* of the source; INT64_MAX until it is known */
    double attack; /* samples of this hit that keep their speed */
    double handover, handover_source;
    pyrt_grain next; /* only partly filled in, until it is planned */
} pyrt_timeline;

/* The output starts a little before time 0. */
void pyrt_timeline_init(pyrt_timeline *self, double sample_rate, double factor, int fade, int lookahead);
/* The most samples from a grain's beginning to its finish. */
int pyrt_timeline_max_grain(const pyrt_timeline *self);
/* The most samples of a hit that keep their speed. */
double pyrt_timeline_attack(const pyrt_timeline *self);
int64_t pyrt_timeline_scale(const pyrt_timeline *self, int64_t source);
/* The source of an output time within the present hit. */
int64_t pyrt_timeline_source(const pyrt_timeline *self, const pyrt_grain *grain, int64_t time);
/* The next grain. The onsets must be known up to next.source + lookahead. */
pyrt_grain pyrt_timeline_advance(pyrt_timeline *self, const pyrt_onsets *onsets);

#endif
