/* Where the pursuit holds its residual, and fits atoms to it. */
#ifndef PYRT_DOMAIN_H
#define PYRT_DOMAIN_H

#include "fit/pursuit/scan.h"

/* How hard to try. */
typedef struct {
    double batch;   /* a round may fill this share of the room left, */
    double weakest; /* with atoms down to this share of its strongest, */
    double rivalry; /* unless one already taken accounts for this share of their energy */
    int passes;     /* of fitting again after each round, */
    double worth;   /* for atoms disturbed by this share of the newest atom's energy */
    double work;    /* passes over the frame that each new atom adds to the allowance for that */
    int polish;     /* further passes once the budget is spent, */
    double polish_work;
} pyrt_effort;

/* All but the first are for the audio thread. */
typedef struct {
    pyrt_effort effort;
    void *(*create)(pyrt_arena *arena, const pyrt_frame *frame);
    void (*open)(void *state, pyrt_frame *frame);
    /* Measure what is left in the span with this index, and propose up to `most` atoms for it. */
    void (*scan)(void *state, pyrt_frame *frame, int index, pyrt_span_search *search, int most);
    /* Fit the frame's next atom, from a candidate of the span with this index. If it has the energy required,
       subtract it and return the index of the span that it covers; else -1. */
    int (*add)(void *state, pyrt_frame *frame, const pyrt_candidate *candidate,
               const pyrt_span_search *searches, int index);
    /* Fit an atom again, with a step if that promises `enough`. Returns the steps taken. */
    int (*refit)(void *state, pyrt_frame *frame, pyrt_fitted *atom, double enough, double *gain);
} pyrt_domain;

/* The offline analysis needs atoms that a synthesizer can make exactly, of any slope and sweep. */
extern const pyrt_domain PYRT_IN_SAMPLES;
/* The engine needs them soon. */
extern const pyrt_domain PYRT_IN_SPECTRUM;
void pyrt_in_spectrum_give_back(void *state, pyrt_frame *frame, const pyrt_fitted *atom, float share);

#endif
