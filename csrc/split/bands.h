/* The bands in which the residual is divided between the tone and the rest. */
#ifndef PYRT_BANDS_H
#define PYRT_BANDS_H

#include "base/base.h"

enum { PYRT_MAX_BANDS = 24 };

typedef struct {
    int count;
    int window;                    /* of the short spectra: a power of two, near 2.7 ms */
    int edges[PYRT_MAX_BANDS + 1]; /* in halves of those spectra's bins, so that the last is `window` */
    double hz_per_edge;
} pyrt_bands;

/* [any] The bands are about 190 Hz wide up to 1.5 kHz, and then two to an octave. */
static inline pyrt_bands pyrt_bands_at(double sample_rate) {
    pyrt_bands bands = {.window = pyrt_max(pyrt_next_pow2((int)(sample_rate * 0.0019)), 32)};
    bands.hz_per_edge = sample_rate / (2 * bands.window);
    for (int edge = 0; edge < bands.window; bands.edges[++bands.count] = edge)
        edge += edge < 8 ? 1 : pyrt_next_pow2(edge + 1) / 4;
    PYRT_ASSERT(bands.count <= PYRT_MAX_BANDS);
    return bands;
}

/* Where a band starts. */
static inline float pyrt_band_edge_hz(const pyrt_bands *bands, int band) {
    return (float)(bands->edges[band] * bands->hz_per_edge);
}

static inline int pyrt_band_of(const pyrt_bands *bands, double hz) {
    const int edge = (int)(hz / bands->hz_per_edge);
    /* Beyond the narrow bands, an edge's highest bit gives its octave, and the next bit the half of that. */
    const int octave = 31 - __builtin_clz((unsigned)pyrt_max(edge, 8));
    return pyrt_clamp(edge < 8 ? edge : 2 * octave + (edge >> (octave - 1)), 0, bands->count - 1);
}

#endif
