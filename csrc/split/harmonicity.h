/* Evidence, band by band, that the input is pitched. It comes from a run of short spectra.

   The harmonics of a steady note repeat with its period. Those of a slide, a detuned stack or a note's first
   period do not, but they still come as one pulse a period, whereas hiss is even and a hat only dies away. */
#ifndef PYRT_HARMONICITY_H
#define PYRT_HARMONICITY_H

#include "kernels/fft.h"
#include "kernels/spectrum.h"
#include "split/bands.h"

/* A band's power, and shares of it. */
typedef struct {
    float power;            /* of its first difference */
    float repeating, doubt; /* 0 on average for noise, give or take the root of `doubt` */
    float pulsing;
    float most_noise; /* the least that either leaves unexplained */
} pyrt_evidence;

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    pyrt_bands bands;
    int channels;
    pyrt_bin_range pulse_bins[PYRT_MAX_BANDS];
    float *window, *samples, *re[2], *im[2], *power;
    float *totals[2], *cross_re, *cross_im; /* for each bin: of the present and the past, and between them */
    float *envelope;                        /* for each spectrum, a row of bands */
    float valleys[PYRT_MAX_BANDS];          /* the lowest levels of the last run */
} pyrt_harmonicity;

/* [main] For runs of up to `longest` samples. */
void pyrt_harmonicity_init(pyrt_harmonicity *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           const pyrt_config *config, int longest);
/* [audio] At an onset: what follows has risen from nothing yet. */
void pyrt_harmonicity_forget(pyrt_harmonicity *self);
/* [audio] Weigh the samples from `start` up to `end`: at least a window. It reads one lag further back. */
void pyrt_harmonicity_weigh(pyrt_harmonicity *self, float *const *x, int start, int end, int lag,
                            pyrt_evidence evidence[PYRT_MAX_BANDS]);

#endif
