/* Kernels on spectra, held as separate real and imaginary arrays. They work in whole vectors. */
#ifndef PYRT_SPECTRUM_H
#define PYRT_SPECTRUM_H

#include "kernels/kernels.h"

/* A row of a table of window spectra holds this many real parts, then as many imaginary ones. */
enum { PYRT_TABLE_WIDTH = 8 };

typedef struct {
    int from, to;
} pyrt_bin_range;

/* A peak hides those within `distance` bins of it, and those whose power times their squared distance is no
   more than `lobe`. */
typedef struct {
    float bin, distance, lobe;
} pyrt_peak_mask;

/* A run of spectra, each `stride` floats after the last. */
typedef struct {
    float *re, *im;
    int stride;
} pyrt_spectrum_run;

/* For each bin: the powers of two signals, and the first times the conjugate of the second. */
typedef struct {
    float *first, *second, *cross_re, *cross_im;
} pyrt_bin_sums;

struct pyrt_spectrum_kernels {
    /* power = re^2 + im^2, or with `add`, plus what it held */
    void (*power)(const float *re, const float *im, float *power, int n, bool add);
    /* a * conj(b), or with `add`, plus what was there */
    void (*cross)(const float *a_re, const float *a_im, const float *b_re, const float *b_im, float *re,
                  float *im, int n, bool add);
    /* Add `count` pairs of spectra to the sums, and each of the first run's powers to its row of `powers`.
       All have the first run's stride. */
    void (*compare)(const pyrt_spectrum_run runs[2], int count, int n, const pyrt_bin_sums *sums,
                    float *powers);
    /* out = (re + i im) * exp(2 pi i phase), with the phase in cycles */
    void (*rotate)(const float *re, const float *im, const float *phase, float *out_re, float *out_im, int n);
    /* Set n bins to one value. */
    void (*fill)(float re, float im, float *out_re, float *out_im, int n);
    /* The sum of each band; `sums` may be `x`. */
    void (*totals)(const float *x, int width, int count, float *sums);
    /* Add the sum of each range of bins to its entry, in whole vectors. */
    void (*ranges)(const float *x, const pyrt_bin_range *ranges, int count, float *sums);
    /* Add the sum of re^2 + im^2 over each range of bins to its entry. */
    void (*energies)(const float *re, const float *im, const pyrt_bin_range *ranges, int count, float *sums);
    /* Multiply bin i of n by first + i * step. The bins after those keep their values. */
    void (*taper)(float *re, float *im, float first, float step, int n);
    /* to[i] = sign * from[-i], for a multiple of 8 bins. */
    void (*reflect)(const float *from, float sign, int n, float *to);
    /* The phase error: cycles[i] * factor less the phase of bin i, in cycles and wrapped to within a half. */
    void (*phase_error)(const float *re, const float *im, const float *cycles, float factor, int n,
                        float *out);
    /* The geometric mean, within 3%, and the maximum of each band. `width` is a multiple of 8. */
    void (*bands)(const float *power, int width, int count, float *mean, float *peak);
    /* List the bins in [from, to) that exceed `threshold` and their neighbours; returns how many.
       It reads from power[from - 1] on. */
    int (*peaks)(const float *power, int from, int to, float threshold, int *bins);
    /* Of n peaks, set the powers of those under the mask to 0, in whole vectors. Returns the index of the
       first of the strongest. */
    int (*mask_peaks)(const float *bins, float *powers, int n, const pyrt_peak_mask *mask);
    /* Correlate n bins with every spectrum in a table, bin i against row (int)(row + i * row_step). The
       squared magnitudes go to `score`, followed by those against the spectra's conjugates. Returns the index
       of the best. */
    int (*match)(const float *re, const float *im, int n, const float *table, float row, float row_step,
                 float score[2 * PYRT_TABLE_WIDTH]);
};

#endif
