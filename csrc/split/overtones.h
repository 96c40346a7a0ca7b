/* How much of each band is tone. A bright bass has far more harmonics than there are atoms, and in noise
   atoms come and go by chance. So a pitched band is tone but for its steady noise, whatever the atoms made of
   it. */
#ifndef PYRT_OVERTONES_H
#define PYRT_OVERTONES_H

#include "detect/detector.h"
#include "split/voicing.h"

/* A piece's power in each band. */
typedef struct {
    float atoms[PYRT_MAX_BANDS], residual[PYRT_MAX_BANDS];
} pyrt_band_powers;

/* The shares of each band's atoms and of its residual that are tone. */
typedef pyrt_band_powers pyrt_band_shares;

typedef struct {
    pyrt_harmonicity harmonicity;
    pyrt_bands bands;
    double sample_rate;
    int look_back, interval; /* samples in a look at the evidence, and the fewest between two */
    struct pyrt_overtones_state {
        int64_t settled, looked; /* when the last attack ended, and the last look */
        int gathered;            /* samples since that look, over which these were summed: */
        pyrt_band_powers sums;
        pyrt_voicing beliefs[PYRT_MAX_BANDS];
    } state;
} pyrt_overtones;

/* [main] For pieces of up to `longest` samples. */
void pyrt_overtones_init(pyrt_overtones *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         const pyrt_config *config, int longest);
/* [audio] */
void pyrt_overtones_reset(pyrt_overtones *self);
/* [audio] A hit's attack ends at this time. No look will reach back past it. After a `restart`, the earlier
 * ones count for nothing. */
void pyrt_overtones_meet_hit(pyrt_overtones *self, int64_t settled, bool restart);
/* [audio] Learn from the piece of n samples at index 0, and divide it. */
pyrt_band_shares pyrt_overtones_decide(pyrt_overtones *self, const pyrt_stems *piece, int n,
                                       const pyrt_detector *detector, const pyrt_band_powers *powers);
/* [audio] Whether there has been a look since the last hit. */
static inline bool pyrt_overtones_has_looked(const pyrt_overtones *self) {
    return self->state.looked > self->state.settled;
}
/* [audio] The power of tone that the atoms last left in a band. */
static inline float pyrt_overtones_power(const pyrt_overtones *self, int band) {
    return self->state.beliefs[band].overtones;
}

#endif
