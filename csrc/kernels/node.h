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

typedef struct {
    float times[PYRT_NODES], roots[PYRT_NODES]; /* the square roots of the weights */
} pyrt_quadrature;

/* exp(slope * t + 2 pi i (cycles * t + sweep * t^2 / 2)). Powers of the time are of t - pivot. */
typedef struct {
    float slope, cycles, sweep, pivot;
} pyrt_node_shape;

typedef struct {
    pyrt_nodes values; /* the shape, times the roots */
    pyrt_nodes image;  /* the coupling times those: the conjugate of what its negative frequencies add */
    float times[PYRT_NODES];
    /* The sums of |values|^2 and of values * image, times each power of the time. */
    float energy[PYRT_NODE_POWERS], image_re[PYRT_NODE_POWERS], image_im[PYRT_NODE_POWERS];
} pyrt_node_wave;

/* A gain for each bin: 1 near the carrier, and falling smoothly over `width` bins to 0 at `half_width` from
   it. */
typedef struct {
    int first; /* the first bin's distance */
    int half_width, width;
} pyrt_node_taper;

/* A table has two rows for each node, `stride` apart: a spectrum's real parts, then its imaginary ones.
   Counts of bins are whole blocks. */
struct pyrt_node_kernels {
    /* For each node, the sum of n bins times the conjugates of its spectrum, times `scale`. */
    void (*correlate)(const float *table, int stride, const float *re, const float *im, int n, float scale,
                      pyrt_nodes *sums);
    /* Subtract from n bins each node's spectrum times half its value, whose imaginary part takes `sign`. */
    void (*subtract)(const float *table, int stride, const pyrt_nodes *values, float sign,
                     pyrt_node_taper taper, int n, float *re, float *im);
    /* `coupling` is a symmetric matrix, or NULL for zeros. */
    void (*wave)(const pyrt_quadrature *quadrature, const pyrt_nodes *coupling, pyrt_node_shape shape,
                 pyrt_node_wave *wave);
    /* The sums of x times the wave's conjugate, times the first three powers of the time. */
    void (*dots)(const pyrt_node_wave *wave, const pyrt_nodes *x, float re[3], float im[3]);
    /* out = (a - i b) * values, plus `base` if there is one. */
    void (*scale)(const pyrt_nodes *values, float a, float b, const pyrt_nodes *base, pyrt_nodes *out);
    /* Add what the real part of (a - i b) times the wave has at the nodes. */
    void (*restore)(const pyrt_node_wave *wave, float a, float b, pyrt_nodes *x);
    /* The sums over n samples of each two rows' product, times exp(2 pi i (first + step * i)). The rows are
       followed by zeros. `scratch` holds two of them. */
    void (*couple)(const float *rows, int stride, int n, float first, float step, float *scratch,
                   pyrt_nodes coupling[PYRT_NODES]);
};

#endif
