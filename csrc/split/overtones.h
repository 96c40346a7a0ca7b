/* Decides how much of each band is tone. A bright bass has far more harmonics than there are atoms, and in
   noise atoms come and go by chance. So a voiced band is tone except for its noise floor, whatever the atoms
   fitted. */
#ifndef PYRT_OVERTONES_H
#define PYRT_OVERTONES_H

#include "listen/listener.h"
#include "split/voicing.h"

/* A subframe's power in each band. */
typedef struct {
    float atoms[PYRT_MAX_BANDS], residual[PYRT_MAX_BANDS];
} pyrt_band_powers;

/* The shares of each band's atoms and of its residual that are tone. */
typedef pyrt_band_powers pyrt_band_shares;

typedef struct {
    pyrt_harmonicity harmonicity;
    pyrt_bands bands;
    double sample_rate;
    int window, hop; /* samples in an analysis, and the fewest between two */
    struct pyrt_overtones_state {
        int64_t attack_end, analyzed_until; /* when the last attack and the last analysis ended */
        int summed;                         /* samples in `sums`, since that analysis */
        pyrt_band_powers sums;
        pyrt_voicing voicing[PYRT_MAX_BANDS];
    } state;
} pyrt_overtones;

/* [main] For subframes of up to `longest` samples. */
void pyrt_overtones_init(pyrt_overtones *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         const pyrt_config *config, int longest);
/* [audio] */
void pyrt_overtones_reset(pyrt_overtones *self);
/* [audio] Start a hit. No analysis will reach back past `attack_end`. After a `restart`, the earlier analyses
   count for nothing. */
void pyrt_overtones_start_hit(pyrt_overtones *self, int64_t attack_end, bool restart);
/* [audio] Update the voicing from the subframe of n samples at index 0, and return the tone's shares of
   it. */
pyrt_band_shares pyrt_overtones_tone_shares(pyrt_overtones *self, const pyrt_stems *subframe, int n,
                                            const pyrt_listener *listener, const pyrt_band_powers *powers);
/* [audio] Whether there has been an analysis since the last hit. */
static inline bool pyrt_overtones_has_analyzed(const pyrt_overtones *self) {
    return self->state.analyzed_until > self->state.attack_end;
}
/* [audio] The power of the tone in a band's last residual. */
static inline float pyrt_overtones_power(const pyrt_overtones *self, int band) {
    return self->state.voicing[band].overtones;
}

#endif
