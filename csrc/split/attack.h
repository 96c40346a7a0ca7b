/* Decides what is tone in a hit's first 5 ms, which are too short to be judged by their spectral peaks. The
   tone is the body and its sweep, whatever is sustained after the attack, and whatever was sounding
   before. */
#ifndef PYRT_ATTACK_H
#define PYRT_ATTACK_H

#include "split/band_filter.h"
#include "split/overtones.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_bands bands;
    double sample_rate;
    int length, sweep_length, sustain_length; /* samples */
    float *window, *scratch;
    /* These describe the present hit. */
    bool click_only;                     /* it dies away within the attack, so it has no tone */
    double body_hz;                      /* the cutoff of its body */
    float sustain_power[PYRT_MAX_BANDS]; /* each band's power after the attack */
    bool sustain_known;                  /* the lookahead was enough to measure that */
} pyrt_attack;

/* [main] */
void pyrt_attack_init(pyrt_attack *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate);
/* [audio] */
static inline void pyrt_attack_reset(pyrt_attack *self) {
    self->click_only = self->sustain_known = false;
    self->body_hz = 0;
}
/* [audio] Analyze a hit that starts at index 0, of which n samples are known. */
void pyrt_attack_analyze(pyrt_attack *self, const pyrt_stems *hit, int n, pyrt_band_filter *filter);
static inline bool pyrt_attack_is_click_only(const pyrt_attack *self) { return self->click_only; }
static inline double pyrt_attack_body_hz(const pyrt_attack *self) { return self->body_hz; }
/* [audio] The tone's shares of a subframe of the attack. */
pyrt_band_shares pyrt_attack_tone_shares(const pyrt_attack *self, const pyrt_overtones *overtones,
                                         const pyrt_band_powers *powers);

#endif
