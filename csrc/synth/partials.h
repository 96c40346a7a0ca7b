/* Measures a note's first harmonics, on the mean of the channels. A Hann window of two periods has a null at
   every other harmonic, so each is exact for a steady note. */
#ifndef PYRT_NOTE_PARTIALS_H
#define PYRT_NOTE_PARTIALS_H

#include "dsp/decimator.h"
#include "dsp/phasor.h"

enum { PYRT_HARMONICS_COUNT = 6 };

typedef struct {
    pyrt_decimator decimator;
    double sample_rate;
    float *mean, *channel;
} pyrt_partial_meter;

typedef struct {
    double complex
        harmonics[PYRT_HARMONICS_COUNT]; /* amplitude, and phase at index 0; the fundamental first */
    double power;                        /* of all in the window, as a squared amplitude */
    double hz;                           /* of the fundamental itself */
} pyrt_partials;

/* [main] */
void pyrt_partial_meter_init(pyrt_partial_meter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                             double sample_rate);
/* [any] How many samples a measurement reads. */
int pyrt_partial_meter_length(const pyrt_partial_meter *self, double hz);
/* [audio] From the samples before index `end`. */
pyrt_partials pyrt_partial_meter_run(pyrt_partial_meter *self, float *const *x, int channels, int end,
                                     double hz);

#endif
