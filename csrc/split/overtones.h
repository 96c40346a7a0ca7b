/* A bright bass has far more harmonics than there are atoms. Band by band, what the atoms leave counts as
   tone too where it repeats with the sound's period. */
#ifndef PYRT_OVERTONES_H
#define PYRT_OVERTONES_H

#include "kernels/fft.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    int channels, taper;
    int size, bands;
    float *samples, *ramp, *re[2], *im[2], *sums[5], *gains;
    float *share, *usual; /* for each band: how much is tone, and how much has lately not repeated */
    float memory;
    bool any;
} pyrt_overtones;

/* [main] For runs of up to `longest` samples, whose first and last `taper` count less. */
void pyrt_overtones_init(pyrt_overtones *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         const pyrt_config *config, int longest, int taper);
/* [audio] Decide from n samples of the input, the input `lag` earlier, and what the atoms left of it. No band
   gets more than `most`. Unless the lag is `trusted`, a band has to repeat for several frames. */
void pyrt_overtones_decide(pyrt_overtones *self, float *const *input, int lag, float *const *residual, int n,
                           float most, bool trusted);
/* [audio] Until the next decision, there are none. */
void pyrt_overtones_clear(pyrt_overtones *self);
/* [audio] Take the overtones out of n samples of one channel's residual. */
void pyrt_overtones_remove(pyrt_overtones *self, float *residual, int n);

#endif
