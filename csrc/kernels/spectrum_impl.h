#include "kernels/simd_math.h"
#include "kernels/simd_shuffle.h"
#include "kernels/spectrum.h"
#include <math.h>

_Static_assert(LANES + 1 <= PYRT_SLACK, "a last vector and its neighbour must stay within the slack");

static void spectrum_power(const float *re, const float *im, float *power, int n, bool add) {
    for (int i = 0; i < n; i += LANES) {
        vec x = vload(re + i), y = vload(im + i);
        vstore(power + i, vfma(x, x, vfma(y, y, add ? vload(power + i) : vset(0))));
    }
}

static void spectrum_cross(const float *a_re, const float *a_im, const float *b_re, const float *b_im,
                           float *re, float *im, int n, bool add) {
    for (int i = 0; i < n; i += LANES) {
        cvec z =
            cvec_mul((cvec){vload(a_re + i), vload(a_im + i)}, (cvec){vload(b_re + i), -vload(b_im + i)});
        vstore(re + i, z.re + (add ? vload(re + i) : vset(0)));
        vstore(im + i, z.im + (add ? vload(im + i) : vset(0)));
    }
}

static void spectrum_compare(const pyrt_spectrum_run runs[2], int count, int n, const pyrt_bin_sums *sums,
                             float *powers) {
    const pyrt_spectrum_run x = runs[0], y = runs[1];
    for (int i = 0; i < n; i += LANES) {
        vec first = vload(sums->first + i), second = vload(sums->second + i);
        cvec cross = {vload(sums->cross_re + i), vload(sums->cross_im + i)};
        for (ptrdiff_t at = i; at < (ptrdiff_t)count * x.stride; at += x.stride) {
            const cvec a = {vload(x.re + at), vload(x.im + at)}, b = {vload(y.re + at), vload(y.im + at)};
            const vec power = vfma(a.re, a.re, a.im * a.im);
            const cvec product = cvec_mul(a, (cvec){b.re, -b.im});
            vstore(powers + at, vload(powers + at) + power);
            first += power;
            second += vfma(b.re, b.re, b.im * b.im);
            cross = (cvec){cross.re + product.re, cross.im + product.im};
        }
        vstore(sums->first + i, first);
        vstore(sums->second + i, second);
        vstore(sums->cross_re + i, cross.re);
        vstore(sums->cross_im + i, cross.im);
    }
}

static void spectrum_rotate(const float *re, const float *im, const float *phase, float *out_re,
                            float *out_im, int n) {
    for (int i = 0; i < n; i += LANES) {
        cvec z = cvec_mul((cvec){vload(re + i), vload(im + i)}, vphasor(vload(phase + i)));
        vstore(out_re + i, z.re);
        vstore(out_im + i, z.im);
    }
}

static void spectrum_fill(float re, float im, float *out_re, float *out_im, int n) {
    for (int i = 0; i < n; i += LANES) {
        vstore(out_re + i, vset(re));
        vstore(out_im + i, vset(im));
    }
}

VEC_INLINE vec spectrum_total(const float *x, int n) {
    vec sum = vset(0);
    int i = 0;
    for (; i + 4 * LANES <= n; i += 4 * LANES)
        sum += (vload(x + i) + vload(x + i + LANES)) + (vload(x + i + 2 * LANES) + vload(x + i + 3 * LANES));
    for (; i < n; i += LANES)
        sum += vfirst(n - i, vload(x + i));
    return sum;
}

static void spectrum_totals(const float *x, int width, int count, float *sums) {
    for (int band = 0; band < count; band++)
        sums[band] = vsum(spectrum_total(x + band * width, width));
}

static void spectrum_ranges(const float *x, const pyrt_bin_range *ranges, int count, float *sums) {
    for (int first = 0; first < count; first += LANES) {
        vec rows[LANES] = {0};
        UNROLLED
        for (int row = 0; row < LANES; row++) {
            if (first + row >= count)
                break;
            const pyrt_bin_range range = ranges[first + row];
            rows[row] = vfirst(range.to - range.from, vload(x + range.from));
            for (int i = range.from + LANES; i < range.to; i += LANES)
                rows[row] += vfirst(range.to - i, vload(x + i));
        }
        vstore(sums + first, vload(sums + first) + vsums(rows));
    }
}

static void spectrum_energies(const float *re, const float *im, const pyrt_bin_range *ranges, int count,
                              float *sums) {
    for (int band = 0; band < count; band++) {
        const int to = ranges[band].to;
        vec real = vset(0), imaginary = real;
        int i = ranges[band].from;
        for (; i + LANES <= to; i += LANES) {
            real = vfma(vload(re + i), vload(re + i), real);
            imaginary = vfma(vload(im + i), vload(im + i), imaginary);
        }
        if (i < to)
            real += vfirst(to - i, vfma(vload(re + i), vload(re + i), vload(im + i) * vload(im + i)));
        sums[band] += vsum(real + imaginary);
    }
}

static void spectrum_taper(float *re, float *im, float first, float step, int n) {
    vec index = vramp();
    int i = 0;
    for (; i + LANES <= n; i += LANES, index += vset(LANES)) {
        const vec gain = vset(first) + vset(step) * index;
        vstore(re + i, vload(re + i) * gain);
        vstore(im + i, vload(im + i) * gain);
    }
    for (; i < n; i++) {
        re[i] *= first + step * (float)i;
        im[i] *= first + step * (float)i;
    }
}

static void spectrum_reflect(const float *from, float sign, int n, float *to) {
    PYRT_ASSERT(n % 8 == 0);
    for (int i = 0; i < n; i += LANES)
        vstore(to + i, vset(sign) * vreverse(vload(from - i - (LANES - 1))));
}

static void spectrum_shortfall(const float *re, const float *im, const float *cycles, float factor, int n,
                               float *out) {
    for (int i = 0; i < n; i += LANES) {
        const vec error =
            vfma(vload(cycles + i), vset(factor), -vphase((cvec){vload(re + i), vload(im + i)}));
        vstore(out + i, error - vround(error));
    }
}

static void spectrum_bands(const float *power, int width, int count, float *mean, float *peak) {
    PYRT_ASSERT(width > 0 && width % 8 == 0);
    const float share = 1.0f / (float)width;
    for (int band = 0; band < count; band++, power += width) {
        vec logs = vset(0), largest = logs;
        for (int i = 0; i < width; i += LANES) {
            logs += vbits(vload(power + i));
            largest = vmax(largest, vload(power + i));
        }
        int32_t bits = (int32_t)(vsum(logs) * share);
        memcpy(mean + band, &bits, sizeof bits);
        peak[band] = vlargest(largest);
    }
}

static int spectrum_peaks(const float *power, int from, int to, float threshold, int *bins) {
    PYRT_ASSERT(from >= 0);
    int count = 0;
    for (int i = from; i < to; i += LANES) {
        vec here = vload(power + i);
        unsigned found = vless_bits(vmax(vset(threshold), vload(power + i - 1)), here) &
                         ~vless_bits(here, vload(power + i + 1));
        for (; found; found &= found - 1) {
            bins[count] = i + __builtin_ctz(found);
            count += bins[count] < to;
        }
    }
    return count;
}

static int spectrum_mask_peaks(const float *bins, float *powers, int n, const pyrt_peak_mask *mask) {
    vec largest = vset(0);
    for (int i = 0; i < n; i += LANES) {
        const vec offset = vload(bins + i) - vset(mask->bin), power = vfirst(n - i, vload(powers + i));
        const vec left = vif_less(vset(mask->distance), vmax(offset, -offset),
                                  vif_less(vset(mask->lobe), power * offset * offset, power));
        vstore(powers + i, left);
        largest = vmax(largest, left);
    }
    const vec best = vset(vlargest(largest));
    int index = 0;
    for (int i = (n - 1) & -LANES; i >= 0; i -= LANES) {
        const int lane = __builtin_ctz(~vless_bits(vload(powers + i), best));
        index = lane < LANES ? i + lane : index;
    }
    return index;
}

static int spectrum_match(const float *re, const float *im, int n, const float *table, float row,
                          float row_step, float score[2 * PYRT_TABLE_WIDTH]) {
    PYRT_ASSERT(row >= 0 && row_step >= 0);
    vec largest = vset(0);
    for (int lane = 0; lane < PYRT_TABLE_WIDTH; lane += LANES) {
        vec rr = vset(0), ri = rr, ir = rr, ii = rr;
        for (int i = 0; i < n; i++) {
            const float *entry = table + (int)(row + (float)i * row_step) * 2 * PYRT_TABLE_WIDTH + lane;
            vec w_re = vload(entry), w_im = vload(entry + PYRT_TABLE_WIDTH);
            rr = vfma(vset(re[i]), w_re, rr);
            ri = vfma(vset(re[i]), w_im, ri);
            ir = vfma(vset(im[i]), w_re, ir);
            ii = vfma(vset(im[i]), w_im, ii);
        }
        const vec direct = vfma(rr + ii, rr + ii, (ir - ri) * (ir - ri));
        const vec conjugate = vfma(rr - ii, rr - ii, (ir + ri) * (ir + ri));
        vstore(score + lane, direct);
        vstore(score + PYRT_TABLE_WIDTH + lane, conjugate);
        largest = vmax(largest, vmax(direct, conjugate));
    }
    const vec best = vset(vlargest(largest));
    unsigned beaten = 0;
    for (int lane = 0; lane < 2 * PYRT_TABLE_WIDTH; lane += LANES)
        beaten |= vless_bits(vload(score + lane), best) << lane;
    return __builtin_ctz(~beaten) % (2 * PYRT_TABLE_WIDTH);
}

static const struct pyrt_spectrum_kernels SPECTRUM_KERNELS = {
    spectrum_power,     spectrum_cross,  spectrum_compare,  spectrum_rotate,     spectrum_fill,
    spectrum_totals,    spectrum_ranges, spectrum_energies, spectrum_taper,      spectrum_reflect,
    spectrum_shortfall, spectrum_bands,  spectrum_peaks,    spectrum_mask_peaks, spectrum_match};
