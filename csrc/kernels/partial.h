/* Kernels on a spectrum that is divided into partials. Partial i covers the bins from edges[i] up to the next
   edge. Most are a few bins wide, so the kernels take 16 bins of each with no branch. Edges are read, and
   results written, in whole vectors. */
#ifndef PYRT_PARTIAL_H
#define PYRT_PARTIAL_H

#include "kernels/kernels.h"

struct pyrt_partial_kernels {
    /* List the local extrema of the power in [from, to): a peak, a valley, a peak and so on. The power is
       taken to rise into `from` and to fall after the last bin. `bins` needs room for to - from + 8. Returns
       how many. */
    int (*turns)(const float *power, int from, int to, int *bins);
    /* With z the sum of a partial's bins and z' that weighted by their distance from its end, add to `energy`
       |z|^2 and to `moment` Re(z' conj z). */
    void (*moments)(const float *re, const float *im, const int *edges, int count, float *energy,
                    float *moment);
    /* Each partial's sum of weights * (re + i im), plus any power that it has beyond those weights,
       normalised to unit magnitude. `energy` is its power, and `moment` that weighted as above. */
    void (*mean_phasors)(const float *re, const float *im, const float *weights, const float *power,
                         const int *edges, int count, float *out_re, float *out_im, float *energy,
                         float *moment);
    /* Set each partial's bins to its value. */
    void (*spread)(const float *re, const float *im, const int *edges, int count, float *out_re,
                   float *out_im);
    /* Add each partial, times its phasor, `shifts` bins higher. A fraction of a bin is a three-point
       interpolation, exact to third order about the window's centre. What would reach bin `end` is
       dropped. */
    void (*move)(const float *re, const float *im, const int *edges, int count, const float *shifts,
                 const float *phasor_re, const float *phasor_im, int end, float *out_re, float *out_im);
};

#endif
