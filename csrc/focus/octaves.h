/* Octave bands of zero phase that sum to the signal: the differences between ever smoother copies of it, by
   the B3-spline a trous transform. Band 0 is the highest. All but the first call are for the audio thread. */
#ifndef PYRT_OCTAVES_H
#define PYRT_OCTAVES_H

#include "kernels/signal.h"

enum { PYRT_MAX_OCTAVES = 12 };

typedef struct {
    const pyrt_kernels *kernels;
    int count;
    float *faded;                    /* the sum with the gains that a fade starts from */
    float *smooth[PYRT_MAX_OCTAVES]; /* the signal first */
} pyrt_octaves;

/* Each band's gain goes from `from` to `to` over the first `fade` samples. */
typedef struct {
    float from[PYRT_MAX_OCTAVES], to[PYRT_MAX_OCTAVES];
    int fade;
} pyrt_octave_gains;

/* How far so many bands read to each side. */
static inline int pyrt_octaves_reach(int count) { return (1 << count) - 2; }
/* [main] For indices from -past up to `future`. */
void pyrt_octaves_init(pyrt_octaves *self, pyrt_arena *arena, const pyrt_kernels *kernels, int count,
                       int past, int future);
/* Analyze the indices from `from` up to `to`. The signal is x up to `x_known`, then `stand_in` (or silence,
   if that is NULL) up to `known`, and mirrored beyond that. */
void pyrt_octaves_analyze(pyrt_octaves *self, const float *x, int x_known, const float *stand_in, int known,
                          int from, int to);
float pyrt_octaves_energy(const pyrt_octaves *self, int band, int from, int to);
/* The first n samples of the bands' sum. `ramp` rises from 0 to 1 over the gains' fade. */
void pyrt_octaves_mix(pyrt_octaves *self, const pyrt_octave_gains *gains, const float *ramp, int n,
                      float *out);

#endif
