/* Kernels on runs of samples. */
#ifndef PYRT_SIGNAL_H
#define PYRT_SIGNAL_H

#include "kernels/kernels.h"

enum { PYRT_CELL = 8 }; /* samples that share one control value */

/* A table of interpolating filters has one for each fraction of a sample. */
enum { PYRT_SINC_TAPS = 16, PYRT_SINC_PHASES = 512 };

/* first + step * i */
typedef struct {
    float first, step;
} pyrt_line;

/* Sums over two runs e and l, and over d, their mean derivative, by powers of the time t. `differenced` has
   the sums ee, ll and el of their differences. */
typedef struct {
    float ee, ll, el, de[2], dl[2], dd[3], differenced[3];
} pyrt_run_sums;

/* Sums over a lattice filter's errors: of forward times backward, and of the squares of both. */
typedef struct {
    double product, energy;
} pyrt_lattice_sums;

struct pyrt_signal_kernels {
    /* The largest magnitude. */
    float (*peak)(const float *x, int n);
    float (*energy)(const float *x, int n);
    /* Add the energy of each of `count` cells to its entry in `sums`, which it reads in whole vectors. */
    void (*cell_energy)(const float *x, int count, float *sums);
    /* out = x times a gain that moves from gain[i] to gain[i + 1] over cell i. */
    void (*cell_gain)(const float *x, const float *gain, int count, float *out);
    /* Add the sums of x[i] * x[i - lag] and of x[i - lag]^2. n is a multiple of 8. */
    void (*lagged_products)(const float *x, int n, int lag, float sums[2]);
    /* Add those sums for runs of 2 * half + 1 samples, over which t goes from -1 to 1, weighted by 1 -
       t^4. */
    void (*compare)(const float *early, const float *late, int half, pyrt_run_sums *sums);
    /* out[i] is the sum over j of taps[j] * x[i * step + j]. The taps are followed by zeros. */
    void (*decimate)(const float *x, const float *taps, int tap_count, int step, int n, float *out);
    /* For each i below `lags`, add the sums over n samples of reference[j] * x[i + j] and of x[i + j]^2. */
    void (*correlate)(const float *reference, const float *x, int n, int lags, float *products,
                      float *energies);
    /* out[i] is the sum over j of taps[j] * x[i + j]. */
    void (*convolve)(const float *x, const float *taps, int tap_count, int n, float *out);
    /* Add the gain times x at each position, which is not negative and counts from x[PYRT_SINC_TAPS / 2 - 1].
       It reads `out` in whole vectors. */
    void (*resample)(const float *x, const float *table, pyrt_line position, pyrt_line gain, int n,
                     float *out);
    /* A Catmull-Rom curve through `count` samples, at n positions that are held within them. It writes whole
       vectors. */
    void (*interpolate)(const float *x, int count, pyrt_line position, int n, float *out);
    /* The binomial mean of five samples that lie `hole` apart, about each of n. It writes whole vectors. */
    void (*smooth)(const float *x, int hole, int n, float *out);
    /* The sum of `count` runs, each times its gain. */
    void (*weighted_sum)(float *const *x, const float *gains, int count, int n, float *out);
    /* A stage of Burg's lattice, from n + 1 pairs of errors to n, in place: forward[i + 1] and backward[i]
     * each lose `reflection` times their partner, and become pair i. */
    pyrt_lattice_sums (*lattice)(double *forward, double *backward, double reflection, int n);
    /* out[i] = (x[i] - pre_emphasis * x[i - 1]) * window[i] */
    void (*window)(const float *x, const float *window, float pre_emphasis, int n, float *out);
    /* Copy n samples that lie `stride` apart, as pyrt_safe_sample() leaves them. It reads none past the last.
     */
    void (*take)(const float *x, size_t stride, int n, float *out);
    /* sum[i] += window[i] * (window[i] * x[i] - rest[i]) */
    void (*overlap_add)(const float *x, const float *rest, const float *window, int n, float *sum);
    /* The sum of three runs, each times its gain. */
    void (*mix)(const float *const x[3], const float gains[3], int n, float *out);
};

#endif
