/* Where the pursuit holds its residual, and fits atoms to it. */
#ifndef PYRT_DOMAIN_H
#define PYRT_DOMAIN_H

#include "fit/pursuit/scan.h"

/* All but the first are for the audio thread. */
typedef struct {
    void *(*create)(pyrt_arena *arena, const pyrt_frame *frame);
    void (*begin_frame)(void *state, pyrt_frame *frame);
    /* Measure what is left in the span with this index, and propose up to `max_atoms` atoms for it. */
    void (*scan)(void *state, pyrt_frame *frame, int index, pyrt_span_search *search, int max_atoms);
    /* Fit the frame's next atom, from a candidate of the span with this index. If it has the energy required,
       subtract it and return the index of the span that it covers; else -1. */
    int (*add)(void *state, pyrt_frame *frame, const pyrt_candidate *candidate,
               const pyrt_span_search *searches, int index);
    /* Fit an atom again, with a step if that predicts `min_gain`. Returns the steps taken. */
    int (*refit)(void *state, pyrt_frame *frame, pyrt_fitted *atom, double min_gain, double *gain);
} pyrt_domain;

/* The offline analysis needs atoms that a synthesizer can make exactly, of any slope and sweep. */
extern const pyrt_domain PYRT_IN_SAMPLES;
/* The engine needs speed, and fits them among the bins. */
extern const pyrt_domain PYRT_IN_SPECTRUM;
void pyrt_in_spectrum_add_back(void *state, pyrt_frame *frame, const pyrt_fitted *atom, float share);

#endif
