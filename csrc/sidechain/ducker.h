/* Turns down the low bands in which the sidechain competes with the input. A band goes by the frequency of
   what it holds, so a note just above the kick is spared. The filters look 20 ms ahead: at the input as far
   as it is known, and at an extrapolation of the rest and of what the earlier stages change. */
#ifndef PYRT_DUCKER_H
#define PYRT_DUCKER_H

#include "chain/stage.h"
#include "dsp/smoother.h"
#include "sidechain/low_bands.h"

/* Each forecast takes over from the last through PYRT_SEAM_POINTS, about 4 ms. */
enum { PYRT_SPLINE_POINTS = 4, PYRT_SEAM_POINTS = 12 };

typedef struct {
    pyrt_change change;
    pyrt_low_bands bands;
    pyrt_low_end dry[PYRT_MAX_CHANNELS], changed[PYRT_MAX_CHANNELS];
    int channels;
    float *difference, *band, *spline;
    float *lows[PYRT_MAX_CHANNELS];  /* the sum of the two low ends, about this segment */
    float *cuts[PYRT_LOW_BANDS];     /* the share of each band that goes */
    float *taken[PYRT_MAX_CHANNELS]; /* the last segment's last points, then this one's */
    float key_peak; /* the lowest band's power in the key's recent kicks, which outlasts a silence */
    struct pyrt_ducker_state {
        bool running;
        int64_t next; /* the first point that is still to be made */
        pyrt_band_reading input[PYRT_LOW_BANDS];
        float forecast[PYRT_MAX_CHANNELS][PYRT_LOW_BANDS]
                      [PYRT_SEAM_POINTS]; /* of each band, from `next` on */
        float key_power[PYRT_LOW_BANDS];  /* as it last counted */
        float wanted[PYRT_LOW_BANDS];
        pyrt_smoother cut[PYRT_LOW_BANDS];
    } state;
} pyrt_ducker;

extern const pyrt_stage PYRT_DUCK_STAGE;

/* The rest are for the audio thread. */

/* The gain of the low end as a whole. */
float pyrt_ducker_gain(const pyrt_ducker *self);
static inline float pyrt_ducker_band_gain(const pyrt_ducker *self, int band) {
    return 1 - (float)self->state.cut[band].value;
}

#endif
