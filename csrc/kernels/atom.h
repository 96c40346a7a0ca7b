/* Kernels that make atoms and take inner products with them. Time t runs from -1/2 to 1/2 over the atom. */
#ifndef PYRT_ATOM_H
#define PYRT_ATOM_H

#include "kernels/kernels.h"

/* An atom but for its amplitude and phase: envelope(t) * exp(2 pi i (cycles * t + sweep * t^2 / 2)). */
typedef struct {
    double cycles;
    float sweep;
    float slope; /* the envelope is exp(slope * t), |slope| < 40; or if linear 1 + slope * t, |slope| < 2 */
    bool linear;
} pyrt_shape;

/* A shape's real and imaginary parts, padded with zeros to a whole vector. */
typedef struct {
    float *c, *s;
    double cc, cs, ss; /* their inner products */
} pyrt_wave;

/* Where an atom lies in time and frequency. Its width is in cycles, beyond that of a steady sinusoid. */
typedef struct {
    float start, end, per_length, cycles, width;
} pyrt_atom_place;

typedef struct {
    float *start, *end, *per_length, *cycles, *width;
} pyrt_atom_places;

enum { PYRT_SHAPE_TERMS = 5 };

struct pyrt_atom_kernels {
    /* Fill the wave, times `weights`, and give its two inner products with x. */
    void (*wave)(const pyrt_shape *shape, const float *weights, int n, pyrt_wave *wave, const float *x,
                 double dots[2]);
    /* x[channel] += weights * (a[channel] * c + b[channel] * s), with no wave kept. */
    void (*add)(const pyrt_shape *shape, const float *weights, int n, const float *a, const float *b,
                int channels, float *const *x);
    void (*dots)(const float *c, const float *s, const float *x, int n, double dots[2]);
    /* x -= a * c + b * s */
    void (*subtract)(const pyrt_wave *wave, float a, float b, float *x, int n);
    /* With y = a * c + b * s, add the inner products of x - y with the derivatives of y by its slope and by
       phase terms in (t - pivot) and (t - pivot)^2. */
    void (*gradient)(const pyrt_shape *shape, const pyrt_wave *wave, float a, float b, float pivot,
                     const float *x, int n, float gradient[3]);
    /* Lower triangle of the integrals of the products of the derivatives of such a y, a^2 + b^2 = 1: by
       amplitude, by phase and then as above. A coarse quadrature: it only steers the search. */
    void (*curvature)(const pyrt_shape *shape, float a, float b, float pivot,
                      float matrix[PYRT_SHAPE_TERMS][PYRT_SHAPE_TERMS]);
    /* An estimate of an atom's coherence with the others from `from` up to `to`, in whole vectors. */
    void (*coherence)(const pyrt_atom_place *own, const pyrt_atom_places *others, int from, int to,
                      float *shares);
};

#endif
