/* Kernels on a narrow band of a span, held as its complex envelope at a few times, the nodes.
   fit/pursuit/node_table.h explains the method. Time t runs from -1/2 to 1/2 over the span. */
#ifndef PYRT_NODE_H
#define PYRT_NODE_H

#include "kernels/kernels.h"

enum {
    PYRT_NODES = 8,
    PYRT_NODE_BLOCK = 16, /* bins that the kernels take together */
    PYRT_NODE_POWERS = 5, /* of the time, from 0 */
};

typedef struct {
    float re[PYRT_NODES], im[PYRT_NODES];
} pyrt_nodes;

/* A table holds each node's spectrum from bin 0 up, in blocks. The bins below are the conjugates of those
   above, so one product serves both sides of a carrier. Bin 0 lies on both sides, and is halved. */
typedef struct {
    float re[PYRT_NODES][PYRT_NODE_BLOCK], im[PYRT_NODES][PYRT_NODE_BLOCK];
} pyrt_node_block;

typedef struct {
    float times[PYRT_NODES], roots[PYRT_NODES]; /* the square roots of the weights */
} pyrt_quadrature;

/* Orthonormal polynomials obey beta[j + 1] * p[j + 1] = (t - alpha[j]) * p[j] - beta[j] * p[j - 1]. */
typedef struct {
    float alpha[PYRT_NODES], beta[PYRT_NODES];
} pyrt_recurrence;

/* exp(slope * t + 2 pi i (cycles * t + sweep * t^2 / 2)). Powers of the time are of t - pivot. */
typedef struct {
    float slope, cycles, sweep, pivot;
} pyrt_node_shape;

typedef struct {
    pyrt_nodes values; /* the shape, times the roots */
    pyrt_nodes image;  /* the coupling times those: the conjugate of what its negative frequencies add */
    float times[PYRT_NODES];
    /* The sums of |values|^2 and of values * image, times each power of the time, in whole vectors. */
    float energy[PYRT_NODES], image_re[PYRT_NODES], image_im[PYRT_NODES];
} pyrt_node_wave;

/* Sums over the nodes, times the first three powers of the time. */
typedef struct {
    float re[4], im[4];
} pyrt_node_dots;

/* Where an atom is subtracted: from bins 0 to `last` of each channel, with weights a - i b. Some bins beyond
   both ends are spoilt. */
typedef struct {
    float *const *re, *const *im;
    const float *a, *b;
    int channels, last, carrier;
    int blocks;            /* on each side of the carrier */
    int half_width, taper; /* the gain falls smoothly over `taper` bins, to 0 at `half_width` from it */
} pyrt_node_target;

struct pyrt_node_kernels {
    /* The roots of the next polynomial, in rising order. They are the nodes. */
    void (*roots)(const pyrt_recurrence *rule, float times[PYRT_NODES]);
    /* For each node, the sum of the bins on both sides of re[0] and im[0], times the conjugates of its
       spectrum, times `scale`. */
    void (*correlate)(const pyrt_node_block *table, int blocks, const float *re, const float *im, float scale,
                      pyrt_nodes *sums);
    /* Subtract half the sum of each node's spectrum times its value, and its images about both ends. */
    void (*subtract)(const pyrt_node_block *table, const pyrt_nodes *values, const pyrt_node_target *target);
    /* `coupling` is a symmetric matrix, or NULL for zeros. */
    void (*wave)(const pyrt_quadrature *quadrature, const pyrt_nodes *coupling, const pyrt_node_shape *shape,
                 pyrt_node_wave *wave);
    /* The sums of x times the wave's conjugate. */
    void (*dots)(const pyrt_node_wave *wave, const pyrt_nodes *x, pyrt_node_dots *dots);
    /* out = (a - i b) * values, plus `base` if there is one. */
    void (*scale)(const pyrt_nodes *values, float a, float b, const pyrt_nodes *base, pyrt_nodes *out);
    /* Add what the real part of (a - i b) times the wave has at the nodes. */
    void (*restore)(const pyrt_node_wave *wave, float a, float b, pyrt_nodes *x);
    /* The sums over n samples of each row times itself, and times one more row after them, under
       exp(2 pi i (first + step * i)). The rows are followed by zeros. `scratch` holds two of them. */
    void (*couple)(const float *rows, int stride, int n, float first, float step, float *scratch,
                   pyrt_nodes *with_itself, pyrt_nodes *with_last);
};

#endif
