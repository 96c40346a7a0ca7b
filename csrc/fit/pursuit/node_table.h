/* The window spectra by which the engine fits atoms, and subtracts them, with no pass over the samples.

   Over one span, an atom is a carrier at some bin times a slow complex envelope. A polynomial through eight
   times, the nodes, holds that envelope. They are the nodes of Gauss's quadrature under the squared window,
   so the window times each node's Lagrange polynomial makes an orthonormal set. The table holds the spectra
   of those eight shapes. Correlating them with the bins round a carrier gives the band's envelope at the
   nodes, where any slope, detuning and sweep can be tried in one vector. Their weighted sum is the atom's
   spectrum. */
#ifndef PYRT_NODE_TABLE_H
#define PYRT_NODE_TABLE_H

#include "fit/frame.h"
#include "kernels/node.h"

enum { PYRT_COUPLINGS = 24 };

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    int max_step;     /* the largest decimation factor */
    int length, size; /* of the span, and of its transform; 0 at first */
    int step, count;  /* the decimation factor, and the samples that it leaves */
    int grid;         /* carriers lie on every grid-th bin */
    int half_width;   /* of the spectra, in bins */
    double carriers_per_cycle;
    float *window; /* the span's weights, before decimation */
    float *weights, *times, *scratch, *padded;
    float *shapes; /* one row for each node, and a last that is zero at all of them */
    int shape_stride, max_points;
    float *re, *im; /* the transform of one shape */
    pyrt_node_block *blocks;
    float end_weights[2]; /* from the power at the first and last nodes to that of the skirts */
    pyrt_quadrature quadrature;
    float last_scales[PYRT_NODES]; /* a shape times t less its node's time is this times the last row */
    float *skirts;                 /* the window's energy beyond each number of blocks */
    pyrt_nodes couplings[PYRT_COUPLINGS][PYRT_NODES];
    uint32_t coupled; /* a bit for each coupling that is known */
} pyrt_node_table;

/* An atom's weights in `count` channels, from `first` on. */
typedef struct {
    int first, count;
    const float *a, *b;
} pyrt_node_weights;

/* [main] */
void pyrt_node_table_init(pyrt_node_table *self, pyrt_arena *arena, const pyrt_frame *frame);

/* The rest are for the audio thread. */

/* Whether it was built for this span's weights. */
bool pyrt_node_table_matches(const pyrt_node_table *self, const float *weights, int length);
void pyrt_node_table_build(pyrt_node_table *self, const float *weights, int length, int size);
/* The carrier nearest to a frequency. */
int pyrt_node_table_carrier(const pyrt_node_table *self, double cycles);
/* The matrix by which a carrier's negative frequency leaks into its nodes, or NULL if that is negligible. */
const pyrt_nodes *pyrt_node_table_coupling(pyrt_node_table *self, int carrier);
/* The nodes of each channel at a carrier. */
void pyrt_node_table_read(const pyrt_node_table *self, pyrt_spectra *spectra, int carrier, pyrt_nodes *nodes);
/* Subtract the real part of (a - i b) times these nodes from each channel, but for skirts
   with less energy than `negligible`. */
void pyrt_node_table_subtract(const pyrt_node_table *self, pyrt_spectra *spectra, int carrier,
                              const pyrt_nodes *nodes, const pyrt_node_weights *weights, double negligible);

#endif
