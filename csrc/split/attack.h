/* What is tone in a hit's first 5 ms, which are too short to be judged by their peaks: the body and its
   sweep, whatever lasts beyond the attack, and whatever was sounding before. */
#ifndef PYRT_ATTACK_H
#define PYRT_ATTACK_H

#include "split/band_filter.h"
#include "split/overtones.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_bands bands;
    double sample_rate;
    int length, sweep_length, later_length; /* samples */
    float *window, *scratch;
    /* Of the present hit: */
    bool bare;                     /* it dies away within the attack, so it has no tone */
    double body_hz;                /* the top of its body */
    float lasting[PYRT_MAX_BANDS]; /* each band's power after the attack */
    bool foreseen;                 /* whether that could be measured */
} pyrt_attack;

/* [main] */
void pyrt_attack_init(pyrt_attack *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate);
/* [audio] */
static inline void pyrt_attack_reset(pyrt_attack *self) {
    self->bare = self->foreseen = false;
    self->body_hz = 0;
}
/* [audio] Look over a hit that starts at index 0, of which n samples are in sight. */
void pyrt_attack_survey(pyrt_attack *self, const pyrt_stems *hit, int n, pyrt_band_filter *filter);
static inline bool pyrt_attack_is_bare(const pyrt_attack *self) { return self->bare; }
static inline double pyrt_attack_body_hz(const pyrt_attack *self) { return self->body_hz; }
/* [audio] Divide a piece of the attack. */
pyrt_band_shares pyrt_attack_decide(const pyrt_attack *self, const pyrt_overtones *before,
                                    const pyrt_band_powers *powers);

#endif
