/* What the FFT's planner (fft.c) hands to its kernels (fft_impl.h).

   N real samples are taken as M = N / 2 complex ones, and those as `rows` = M / lanes complex vectors. Each
   lane then holds every lanes-th sample, and is transformed by itself, with no shuffles, by decimation in
   time. One more pass joins the lanes, and a last one separates the real signal's spectrum.
   Below, w(k, n) = exp(-2 pi i k / n). */
#ifndef PYRT_FFT_PLAN_H
#define PYRT_FFT_PLAN_H

enum { PYRT_FFT_MAX_PASSES = 8 };

typedef struct {
    const struct pyrt_fft_kernels *kernels;
    int size, rows;
    int passes, radix[PYRT_FFT_MAX_PASSES]; /* 4 or 8 each; their product is `rows` */
    const int *first_row;       /* where each butterfly of the first pass writes: digit reversal */
    const float *pass_twiddles; /* for each later pass, k < span and 0 < j < radix: w(j k, span * radix) */
    const float *lane_twiddles; /* for each vector of k < rows, and 0 < j < lanes: w(j k, M) */
    const float *real_twiddles; /* for each vector of 0 < k <= M / 2: w(k, N) */
    float *work;                /* N floats */
} pyrt_fft_plan;

struct pyrt_fft_kernels {
    int lanes; /* a plan needs at least as many rows */
    void (*forward)(const pyrt_fft_plan *plan, const float *in, float *re, float *im);
    void (*inverse)(const pyrt_fft_plan *plan, const float *re, const float *im, float *out);
};

#endif
