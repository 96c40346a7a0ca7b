#include "kernels/atom.h"
#include "kernels/simd_math.h"
#include "kernels/simd_shuffle.h"
#include <math.h>

enum {
    ATOM_RESEED_SAMPLES = 72 * LANES, /* a fresh seed this often keeps float error near -90 dB */
    ATOM_NODES = 32,                  /* of the quadrature */
};

VEC_INLINE float atom_fraction(double cycles) { return (float)(cycles - (double)(int64_t)cycles); }

/* An atom advances by z *= step, and its sweep by step += step * chirp_step. */
typedef struct {
    cvec z, step, chirp_step;
    vec ramp, ramp_step; /* a linear envelope */
} atom_oscillator;

/* Seed an oscillator at sample `from` of n. */
VEC_INLINE atom_oscillator atom_start(const pyrt_shape *shape, int from, int n, const bool linear) {
    const double dt = 1.0 / n, frequency = shape->cycles * dt, chirp = shape->sweep * dt * dt;
    const double at = from - (n - 1) * 0.5, frequency_at = frequency + chirp * at;
    const vec lane = vramp(), t = (vset((float)at) + lane) * vset((float)dt);
    const cvec half = vphasor(vset((float)(chirp * LANES * LANES / 2)));
    atom_oscillator self = {
        .z = vphasor(vfma(vfma(lane, vset((float)(chirp / 2)), vset((float)frequency_at)), lane,
                          vset(atom_fraction(at * (frequency + chirp * at / 2))))),
        .step = vphasor(vfma(lane, vset((float)(chirp * LANES)),
                             vset(atom_fraction(LANES * (frequency_at + chirp * LANES / 2))))),
        .chirp_step = {vset(-2) * half.im * half.im, vset(2) * half.im * half.re},
        .ramp = vfma(t, vset(shape->slope), vset(1)),
        .ramp_step = vset(shape->slope * (float)dt * LANES)};
    if (!linear) {
        const vec level = vexp(t * vset(shape->slope)), growth = vset(expf(shape->slope * (float)dt * LANES));
        self.z = (cvec){self.z.re * level, self.z.im * level};
        self.step = (cvec){self.step.re * growth, self.step.im * growth};
    }
    return self;
}

/* The next vector, times `weights`. Those of its samples from `left` on are zero. */
VEC_INLINE cvec atom_next(atom_oscillator *self, const float *weights, int left, const bool linear) {
    vec weight = vload(weights);
    if (linear)
        weight *= self->ramp;
    if (__builtin_expect(left < LANES, 0))
        weight = vfirst(left, weight);
    const cvec y = {self->z.re * weight, self->z.im * weight}, step = self->step,
               chirp_step = self->chirp_step;
    self->z = cvec_mul(self->z, step);
    self->step = (cvec){vfma(step.re, chirp_step.re, vfnma(step.im, chirp_step.im, step.re)),
                        vfma(step.im, chirp_step.re, vfma(step.re, chirp_step.im, step.im))};
    self->ramp += self->ramp_step;
    return y;
}

VEC_INLINE void atom_wave_of(const pyrt_shape *shape, const float *weights, int n, pyrt_wave *wave,
                             const float *x, double dots[2], const bool linear) {
    float *c = wave->c, *s = wave->s;
    double sums[5] = {0};
    for (int from = 0; from < n; from += ATOM_RESEED_SAMPLES) {
        atom_oscillator oscillator = atom_start(shape, from, n, linear);
        vec cc = vset(0), cs = cc, ss = cc, xc = cc, xs = cc;
        for (int i = from, to = pyrt_min(from + ATOM_RESEED_SAMPLES, n); i < to; i += LANES) {
            const cvec y = atom_next(&oscillator, weights + i, to - i, linear);
            const vec sample = vload(x + i);
            vstore(c + i, y.re);
            vstore(s + i, y.im);
            cc = vfma(y.re, y.re, cc);
            cs = vfma(y.re, y.im, cs);
            ss = vfma(y.im, y.im, ss);
            xc = vfma(sample, y.re, xc);
            xs = vfma(sample, y.im, xs);
        }
        sums[0] += vsum(cc);
        sums[1] += vsum(cs);
        sums[2] += vsum(ss);
        sums[3] += vsum(xc);
        sums[4] += vsum(xs);
    }
    wave->cc = sums[0];
    wave->cs = sums[1];
    wave->ss = sums[2];
    dots[0] = sums[3];
    dots[1] = sums[4];
}

/* Two oscillators take turns, since each step of one waits for its last. */
VEC_INLINE void atom_add_of(const pyrt_shape *shape, const float *weights, int n, const float *a,
                            const float *b, int channels, float *const *x, const bool linear) {
    for (int from = 0; from < n; from += 2 * ATOM_RESEED_SAMPLES) {
        const int to = pyrt_min(from + 2 * ATOM_RESEED_SAMPLES, n),
                  half = (to - from + 2 * LANES - 1) / (2 * LANES) * LANES;
        atom_oscillator oscillators[2] = {atom_start(shape, from, n, linear),
                                          atom_start(shape, from + half, n, linear)};
        for (int i = from; i < from + half; i += LANES) {
            UNROLLED
            for (int k = 0; k < 2; k++) {
                const int at = i + k * half;
                const cvec y = atom_next(oscillators + k, weights + at, to - at, linear);
                for (int channel = 0; channel < channels; channel++)
                    vstore(x[channel] + at, vfma(vset(a[channel]), y.re,
                                                 vfma(vset(b[channel]), y.im, vload(x[channel] + at))));
            }
        }
    }
}

static void atom_add(const pyrt_shape *shape, const float *weights, int n, const float *a, const float *b,
                     int channels, float *const *x) {
    if (shape->linear)
        atom_add_of(shape, weights, n, a, b, channels, x, true);
    else
        atom_add_of(shape, weights, n, a, b, channels, x, false);
}

static void atom_wave(const pyrt_shape *shape, const float *weights, int n, pyrt_wave *wave, const float *x,
                      double dots[2]) {
    if (shape->linear)
        atom_wave_of(shape, weights, n, wave, x, dots, true);
    else
        atom_wave_of(shape, weights, n, wave, x, dots, false);
}

static void atom_dots(const float *c, const float *s, const float *x, int n, double dots[2]) {
    vec xc = vset(0), xs = xc, xc2 = xc, xs2 = xc;
    int i = 0;
    for (; i + LANES < n; i += 2 * LANES) {
        vec first = vload(x + i), second = vload(x + i + LANES);
        xc = vfma(first, vload(c + i), xc);
        xs = vfma(first, vload(s + i), xs);
        xc2 = vfma(second, vload(c + i + LANES), xc2);
        xs2 = vfma(second, vload(s + i + LANES), xs2);
    }
    if (i < n) {
        xc = vfma(vload(x + i), vload(c + i), xc);
        xs = vfma(vload(x + i), vload(s + i), xs);
    }
    dots[0] = vsum(xc + xc2);
    dots[1] = vsum(xs + xs2);
}

static void atom_subtract(const pyrt_wave *wave, float a, float b, float *x, int n) {
    const float *c = wave->c, *s = wave->s;
    for (int i = 0; i < n; i += LANES)
        vstore(x + i, vload(x + i) - vfma(vset(a), vload(c + i), vset(b) * vload(s + i)));
}

/* The derivative of an atom by its slope, over the atom itself. */
VEC_INLINE vec atom_slope_term(const pyrt_shape *shape, vec t) {
    if (shape->linear)
        t /= vmax(vfma(t, vset(shape->slope), vset(1)), vset(1e-6f));
    return t;
}

static void atom_gradient(const pyrt_shape *shape, const pyrt_wave *wave, float a, float b, float pivot,
                          const float *x, int n, float gradient[3]) {
    const float *cosine = wave->c, *sine = wave->s, dt = 1.0f / (float)n;
    vec by_slope = vset(0), by_cycles = by_slope, by_sweep = by_slope;
    for (int from = 0; from < n; from += 4 * ATOM_RESEED_SAMPLES) {
        vec t = vfma(vramp() + vset((float)from + 0.5f), vset(dt), vset(-0.5f - pivot));
        for (int i = from, to = pyrt_min(from + 4 * ATOM_RESEED_SAMPLES, n); i < to; i += LANES) {
            vec c = vload(cosine + i), s = vload(sine + i);
            vec y = vfma(vset(a), c, vset(b) * s), error = vload(x + i) - y;
            vec by_phase = vfnma(vset(a), s, vset(b) * c) * (error * t);
            by_slope = vfma(error * atom_slope_term(shape, t), y, by_slope);
            by_cycles += by_phase;
            by_sweep = vfma(by_phase, t, by_sweep);
            t += vset(dt * LANES);
        }
    }
    gradient[0] += vsum(by_slope);
    gradient[1] += vsum(by_cycles);
    gradient[2] += vsum(by_sweep);
}

static void atom_curvature(const pyrt_shape *shape, float a, float b, float pivot,
                           float matrix[PYRT_SHAPE_TERMS][PYRT_SHAPE_TERMS]) {
    /* Cover only the part that holds the energy: 5 nepers. */
    float width = shape->linear ? 1 : 5 / pyrt_maxf(fabsf(shape->slope), 5);
    float dt = width / ATOM_NODES;
    float first = (shape->slope > 0 ? 0.5f - width : -0.5f) + dt / 2;
    /* Where the nodes cannot follow the carrier, any carrier that averages out will do. */
    bool slow = (shape->cycles + fabsf(shape->sweep) / 2) * width < ATOM_NODES / 4;
    vec terms[ATOM_NODES / LANES][PYRT_SHAPE_TERMS];
    for (int i = 0; i < ATOM_NODES / LANES; i++) {
        vec node = vramp() + vset((float)(i * LANES));
        vec t = vfma(node, vset(dt), vset(first));
        cvec z = slow ? cvec_mul(vphasor(t * vfma(t, vset(shape->sweep / 2), vset((float)shape->cycles))),
                                 (cvec){vset(a), vset(-b)})
                      : vphasor(vfma(node, vset(0.25f), vset(0.125f)));
        vec level = shape->linear ? vfma(t, vset(shape->slope), vset(1)) : vexp(t * vset(shape->slope));
        vec *term = terms[i];
        t -= vset(pivot);
        term[0] = level * z.re;
        term[1] = -level * z.im;
        term[2] = term[0] * atom_slope_term(shape, t);
        term[3] = term[1] * t;
        term[4] = term[3] * t;
    }
#pragma GCC unroll 5
    for (int row = 0; row < PYRT_SHAPE_TERMS; row++)
#pragma GCC unroll 5
        for (int column = 0; column <= row; column++) {
            vec sum = vset(0);
            for (int i = 0; i < ATOM_NODES / LANES; i++)
                sum = vfma(terms[i][row], terms[i][column], sum);
            matrix[row][column] = vsum(sum) * dt;
        }
}

static void atom_coherence(const pyrt_atom_place *own, const pyrt_atom_places *others, int from, int to,
                           float *shares) {
    for (int i = from & -LANES; i < to; i += LANES) {
        const vec end = vmin(vset(own->end), vload(others->end + i));
        const vec overlap = vmax(end - vmax(vset(own->start), vload(others->start + i)), vset(0));
        const vec mine = overlap * vset(own->per_length), theirs = overlap * vload(others->per_length + i);
        const vec distance = vfnma(vload(others->cycles + i), theirs, vset(own->cycles) * mine);
        const vec width = vfma(vload(others->width + i), theirs, vfma(vset(own->width), mine, vset(1)));
        vstore(shares + i, mine * theirs * (width * width) / vfma(distance, distance, width * width));
    }
}

static const struct pyrt_atom_kernels ATOM_KERNELS = {
    atom_wave, atom_add, atom_dots, atom_subtract, atom_gradient, atom_curvature, atom_coherence};
