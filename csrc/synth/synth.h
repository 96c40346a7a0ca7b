/* Adds a sine an octave below the note, and the note's low harmonics, to the tone. Both are made from the
   note's running phase and its partials' levels, so they do not depend on the input's level and nothing
   intermodulates. */
#ifndef PYRT_SYNTH_H
#define PYRT_SYNTH_H

#include "dsp/biquad.h"
#include "dsp/smoother.h"
#include "synth/note_model.h"

/* The oscillator's controls. Each added harmonic has the two parts of its phasor. */
enum { PYRT_SYNTH_HZ, PYRT_SYNTH_SUB, PYRT_SYNTH_PHASORS, PYRT_SYNTH_CONTROLS = 2 * PYRT_HARMONICS_COUNT };

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_change change;
    pyrt_partial_meter meter;
    pyrt_biquad sub_filter;
    double sample_rate, smoothing;
    int channels, history;
    float *shifted; /* the mean of the tone's channels after the pitch stage, with its past */
    /* What is left in a control's value, i + 1 samples on, of an error in the value and of one in the first
     * pole. */
    float *value_left, *pole_left;
    float *phases, *sub_re, *sub_im, *wave_re, *wave_im; /* over a segment; the phases are in cycles */
    struct pyrt_synth_state {
        bool running;
        int waited; /* samples since the note's last update */
        pyrt_note_model note;
        pyrt_smooth_partials heard; /* the output's own, against the oscillator */
        double phase;               /* of the sub, in radians; the fundamental's is twice that */
        double complex sub_start;   /* turns the sub so that each note starts from zero */
        double peak;                /* of the controls' levels, in this note */
        double targets[PYRT_SYNTH_CONTROLS];
        pyrt_smoother controls[PYRT_SYNTH_CONTROLS];
        pyrt_biquad_state filters[2];
    } state;
} pyrt_synth;

extern const pyrt_stage PYRT_SYNTH_STAGE;

static inline bool pyrt_synth_is_wanted(const double *params) {
    return params[PYRT_SUB] > 0 || params[PYRT_HARMONICS] > 0;
}

#endif
