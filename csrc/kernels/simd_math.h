/* Elementary functions of a vector, good to a few parts in ten million. */
#ifndef PYRT_SIMD_MATH_H
#define PYRT_SIMD_MATH_H

#include "kernels/simd.h"

typedef struct {
    vec re, im;
} cvec;

VEC_INLINE cvec cvec_mul(cvec a, cvec b) {
    return (cvec){vfnma(a.im, b.im, a.re * b.re), vfma(a.re, b.im, a.im * b.re)};
}

/* The nearest whole number, for |x| < 2^22. */
VEC_INLINE vec vround(vec x) { return (x + vset(12582912.0f)) - vset(12582912.0f); }

/* exp(2 pi i phase), for a phase in cycles, from the Taylor series of half the angle. */
VEC_INLINE cvec vphasor(vec phase) {
    vec x = (phase - vround(phase)) * vset(3.14159265f), q = x * x;
    vec s = vfma(q, vset(-1 / 39916800.0f), vset(1 / 362880.0f));
    vec c = vfma(q, vset(1 / 479001600.0f), vset(-1 / 3628800.0f));
    s = vfma(vfma(vfma(s, q, vset(-1 / 5040.0f)), q, vset(1 / 120.0f)), q, vset(-1 / 6.0f));
    c = vfma(vfma(vfma(c, q, vset(1 / 40320.0f)), q, vset(-1 / 720.0f)), q, vset(1 / 24.0f));
    s = vfma(s * q, x, x);
    c = vfma(vfma(c, q, vset(-0.5f)), q, vset(1));
    return (cvec){vfnma(s + s, s, vset(1)), (s + s) * c};
}

/* exp(x) for |x| < 20, as exp(x / 32)^32. */
VEC_INLINE vec vexp(vec x) {
    x *= vset(1 / 32.0f);
    vec y = vfma(vfma(x, vset(1 / 5040.0f), vset(1 / 720.0f)), x, vset(1 / 120.0f));
    y = vfma(vfma(vfma(y, x, vset(1 / 24.0f)), x, vset(1 / 6.0f)), x, vset(0.5f));
    y = vfma(vfma(y, x, vset(1)), x, vset(1));
    for (int i = 0; i < 5; i++)
        y *= y;
    return y;
}

/* The phase of z in cycles, from -1/2 to 1/2, good to 2e-6. */
VEC_INLINE vec vphase(cvec z) {
    const vec x = vmax(z.re, -z.re), y = vmax(z.im, -z.im), zero = vset(0);
    const vec t = vmin(x, y) / vmax(vmax(x, y), vset(1e-36f)), q = t * t;
    vec angle = vfma(vfma(q, vset(0.0208351f), vset(-0.0851330f)), q, vset(0.1801410f));
    angle = vfma(vfma(angle, q, vset(-0.3302995f)), q, vset(0.9998660f)) * t * vset(0.15915494f);
    angle += vif_less(x, y, vfnma(angle, vset(2), vset(0.25f)));
    angle += vif_less(z.re, zero, vfnma(angle, vset(2), vset(0.5f)));
    return angle - vif_less(z.im, zero, angle + angle);
}

/* x with the lanes from `count` on set to zero. */
VEC_INLINE vec vfirst(int count, vec x) { return vif_less(vramp(), vset((float)count), x); }

#endif
