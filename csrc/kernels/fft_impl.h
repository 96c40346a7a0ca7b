/* The FFT's passes. fft_plan.h explains the method. */
#include "kernels/fft_plan.h"
#include "kernels/simd_shuffle.h"
#include <stdbool.h>
#include <stddef.h>

/* LANES complex numbers. In memory, a row: the real parts, then the imaginary ones. */
typedef struct {
    vec re, im;
} fft_row;

enum { FFT_ROW = 2 * LANES };

VEC_INLINE fft_row fft_load(const float *from) { return (fft_row){vload(from), vload(from + LANES)}; }
VEC_INLINE void fft_store(float *to, fft_row a) {
    vstore(to, a.re);
    vstore(to + LANES, a.im);
}
VEC_INLINE fft_row fft_add(fft_row a, fft_row b) { return (fft_row){a.re + b.re, a.im + b.im}; }
VEC_INLINE fft_row fft_sub(fft_row a, fft_row b) { return (fft_row){a.re - b.re, a.im - b.im}; }
/* a + i b, and a - i b */
VEC_INLINE fft_row fft_add_i(fft_row a, fft_row b) { return (fft_row){a.re - b.im, a.im + b.re}; }
VEC_INLINE fft_row fft_sub_i(fft_row a, fft_row b) { return (fft_row){a.re + b.im, a.im - b.re}; }
VEC_INLINE fft_row fft_mul(fft_row a, fft_row b) {
    return (fft_row){vfnma(a.im, b.im, a.re * b.re), vfma(a.im, b.re, a.re * b.im)};
}

VEC_INLINE void fft_four(fft_row *x, int step) {
    fft_row a = fft_add(x[0], x[2 * step]), b = fft_sub(x[0], x[2 * step]);
    fft_row c = fft_add(x[step], x[3 * step]), d = fft_sub(x[step], x[3 * step]);
    x[0] = fft_add(a, c);
    x[step] = fft_sub_i(b, d);
    x[2 * step] = fft_sub(a, c);
    x[3 * step] = fft_add_i(b, d);
}

VEC_INLINE void fft_eight(fft_row *x) {
    fft_four(x, 2);
    fft_four(x + 1, 2);
    const vec root = vset(0.70710678118654752f);
    fft_row e0 = x[0], e1 = x[2], e2 = x[4], e3 = x[6], o0 = x[1], o2 = x[5];
    fft_row o1 = fft_sub_i(x[3], x[3]), o3 = fft_add_i(x[7], x[7]); /* w(1, 8) and -w(3, 8), over `root` */
    x[0] = fft_add(e0, o0);
    x[4] = fft_sub(e0, o0);
    x[1] = (fft_row){vfma(root, o1.re, e1.re), vfma(root, o1.im, e1.im)};
    x[5] = (fft_row){vfnma(root, o1.re, e1.re), vfnma(root, o1.im, e1.im)};
    x[2] = fft_sub_i(e2, o2);
    x[6] = fft_add_i(e2, o2);
    x[3] = (fft_row){vfnma(root, o3.re, e3.re), vfnma(root, o3.im, e3.im)};
    x[7] = (fft_row){vfma(root, o3.re, e3.re), vfma(root, o3.im, e3.im)};
}

/* The DFT of 1, 4 or 8 rows, in place. */
VEC_INLINE void fft_butterfly(fft_row *x, int radix) {
    if (radix == 8)
        fft_eight(x);
    else if (radix == 4)
        fft_four(x, 1);
}

/* From the input into the scratch. The input is (re, im) pairs, or else M real parts and M imaginary. */
VEC_INLINE void fft_first_pass(const pyrt_fft_plan *plan, const float *in, bool pairs, int radix) {
    const ptrdiff_t count = plan->rows / radix, half = plan->size / 2;
    const int *first_row = plan->first_row;
    float *work = plan->work;
    for (ptrdiff_t i = 0; i < count; i++) {
        fft_row x[8];
        UNROLLED
        for (int j = 0; j < radix; j++) {
            ptrdiff_t at = (i + j * count) * LANES;
            if (pairs)
                vload_pairs(in + 2 * at, &x[j].re, &x[j].im);
            else
                x[j] = (fft_row){vload(in + at), vload(in + half + at)};
        }
        fft_butterfly(x, radix);
        float *to = work + (ptrdiff_t)first_row[i] * FFT_ROW;
        UNROLLED
        for (int j = 0; j < radix; j++)
            fft_store(to + j * FFT_ROW, x[j]);
    }
}

/* Join transforms of `span` rows, `radix` at a time, in place. */
VEC_INLINE void fft_later_pass(const pyrt_fft_plan *plan, const float *twiddles, int span, int radix) {
    const ptrdiff_t step = (ptrdiff_t)span * FFT_ROW;
    for (float *group = plan->work, *end = group + plan->size; group < end; group += radix * step) {
        const float *twiddle = twiddles;
        for (float *at = group; at < group + step; at += FFT_ROW, twiddle += 2 * (radix - 1)) {
            fft_row x[8];
            x[0] = fft_load(at);
            UNROLLED
            for (int j = 1; j < radix; j++)
                x[j] = fft_mul(fft_load(at + j * step),
                               (fft_row){vset(twiddle[2 * j - 2]), vset(twiddle[2 * j - 1])});
            fft_butterfly(x, radix);
            UNROLLED
            for (int j = 0; j < radix; j++)
                fft_store(at + j * step, x[j]);
        }
    }
}

static void fft_later_passes(const pyrt_fft_plan *plan) {
    const float *twiddles = plan->pass_twiddles;
    for (int pass = 1, span = plan->radix[0]; pass < plan->passes; span *= plan->radix[pass++]) {
        if (plan->radix[pass] == 8)
            fft_later_pass(plan, twiddles, span, 8);
        else
            fft_later_pass(plan, twiddles, span, 4);
        twiddles += 2 * span * (plan->radix[pass] - 1);
    }
}

VEC_INLINE void fft_each_lane(const pyrt_fft_plan *plan, const float *in, bool pairs) {
    if (plan->radix[0] == 8)
        fft_first_pass(plan, in, pairs, 8);
    else
        fft_first_pass(plan, in, pairs, 4);
    fft_later_passes(plan);
}

/* x[j] becomes the complex transform's bins from k + j * rows on. */
VEC_INLINE void fft_join_lanes(const float *work, const float *twiddles, ptrdiff_t k, fft_row x[8]) {
    vec re[LANES], im[LANES];
    vload_columns(work + k * FFT_ROW, FFT_ROW, re);
    vload_columns(work + k * FFT_ROW + LANES, FFT_ROW, im);
    twiddles += k * 2 * (LANES - 1);
    x[0] = (fft_row){re[0], im[0]};
    UNROLLED
    for (int j = 1; j < LANES; j++)
        x[j] = fft_mul((fft_row){re[j], im[j]}, fft_load(twiddles + (j - 1) * FFT_ROW));
    fft_butterfly(x, LANES);
}

/* With a = in[k], b = conj(in[M - k]) and t = -i w(k, N) (a - b), for 0 < k <= M / 2:
     forward: out[k] = (a + b + t) / 2, and out[M - k] = conj(a + b - t) / 2
     inverse: the same with conj(-i w) for -i w, and without the halving */
VEC_INLINE void fft_split_real(const pyrt_fft_plan *plan, const float *in_re, const float *in_im,
                               float *out_re, float *out_im, bool forward) {
    const float *twiddles = plan->real_twiddles;
    const vec half = vset(0.5f);
    for (ptrdiff_t k = 1, mirror = plan->size / 2 - LANES; k <= mirror;
         k += LANES, mirror -= LANES, twiddles += FFT_ROW) {
        fft_row a = {vload(in_re + k), vload(in_im + k)}, w = fft_load(twiddles);
        fft_row b = {vreverse(vload(in_re + mirror)), vreverse(vload(in_im + mirror))};
        fft_row sum = {a.re + b.re, a.im - b.im}, difference = {a.re - b.re, a.im + b.im};
        fft_row t = fft_mul(difference, (fft_row){w.im, forward ? -w.re : w.re});
        fft_row low = fft_add(sum, t), high = {sum.re - t.re, t.im - sum.im};
        if (forward) {
            low = (fft_row){half * low.re, half * low.im};
            high = (fft_row){half * high.re, half * high.im};
        }
        vstore(out_re + k, low.re);
        vstore(out_im + k, low.im);
        vstore(out_re + mirror, vreverse(high.re));
        vstore(out_im + mirror, vreverse(high.im));
    }
}

static void fft_forward(const pyrt_fft_plan *plan, const float *in, float *re, float *im) {
    const ptrdiff_t rows = plan->rows, last = plan->size / 2;
    const float *work = plan->work, *twiddles = plan->lane_twiddles;
    fft_each_lane(plan, in, true);
    for (ptrdiff_t k = 0; k < rows; k += LANES) {
        fft_row x[8];
        fft_join_lanes(work, twiddles, k, x);
        UNROLLED
        for (int j = 0; j < LANES; j++) {
            vstore(re + k + j * rows, x[j].re);
            vstore(im + k + j * rows, x[j].im);
        }
    }
    fft_split_real(plan, re, im, re, im, true);
    re[last] = re[0] - im[0];
    re[0] += im[0];
    im[0] = im[last] = 0;
}

/* Swapping real and imaginary parts, before and after, turns the forward transform into the inverse. */
static void fft_inverse(const pyrt_fft_plan *plan, const float *re, const float *im, float *out) {
    const ptrdiff_t rows = plan->rows, last = plan->size / 2;
    const float *work = plan->work, *twiddles = plan->lane_twiddles;
    out[last] = re[0] + re[last];
    out[0] = re[0] - re[last];
    fft_split_real(plan, re, im, out + last, out, false);
    fft_each_lane(plan, out, false);
    for (ptrdiff_t k = 0; k < rows; k += LANES) {
        fft_row x[8];
        fft_join_lanes(work, twiddles, k, x);
        UNROLLED
        for (int j = 0; j < LANES; j++)
            vstore_pairs(out + 2 * (k + j * rows), x[j].im, x[j].re);
    }
}

static const struct pyrt_fft_kernels FFT_KERNELS = {LANES, fft_forward, fft_inverse};
