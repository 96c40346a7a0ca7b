/* Measures, band by band, how pitched the input is, from a run of short spectra.

   The harmonics of a steady note are coherent with those one period earlier. Those of a slide, a detuned
   stack or a note's first period are not, but they still come as one pulse a period, whereas hiss is even and
   a hat only decays. */
#ifndef PYRT_HARMONICITY_H
#define PYRT_HARMONICITY_H

#include "kernels/fft.h"
#include "kernels/spectrum.h"
#include "split/bands.h"

/* A band's power, and the shares of it that are periodic. */
typedef struct {
    float power;               /* after pre-emphasis */
    float coherence, variance; /* noise gives 0 on average, with this variance */
    float pulse_share;
    float max_noise_share; /* the smaller share that either measure leaves unexplained */
} pyrt_band_features;

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    pyrt_bands bands;
    int channels;
    pyrt_bin_range band_bins[PYRT_MAX_BANDS], pulse_bins[PYRT_MAX_BANDS];
    float pulse_margins[PYRT_MAX_BANDS]; /* how far noise may stand above its valleys */
    float *window, *samples;
    pyrt_spectrum_run runs[2];     /* a batch of the present's spectra, and of the past's */
    float *powers;                 /* of each of the present's, in all channels */
    pyrt_bin_sums sums;            /* of the present and the past */
    float *coherent, *incoherent;  /* the parts of the present's total */
    float *envelope;               /* for each spectrum, a row of bands */
    float valleys[PYRT_MAX_BANDS]; /* the lowest levels of the last run */
} pyrt_harmonicity;

/* [main] For runs of up to `longest` samples. */
void pyrt_harmonicity_init(pyrt_harmonicity *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           const pyrt_config *config, int longest);
/* [audio] Forget the valleys at an onset, so that the hit itself does not count as a pulse. */
void pyrt_harmonicity_reset(pyrt_harmonicity *self);
/* [audio] Measure from `start` up to `end`, which is at least a window. It reads one lag further back. */
void pyrt_harmonicity_measure(pyrt_harmonicity *self, float *const *x, int start, int end, int lag,
                              pyrt_band_features features[PYRT_MAX_BANDS]);

#endif
