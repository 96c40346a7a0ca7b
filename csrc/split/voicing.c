#include "split/voicing.h"
#include "dsp/follower.h"
#include "split/tuning.h"

static const float TINY_POWER = 1e-30f;

pyrt_voicing_steps pyrt_voicing_steps_for(float seconds) {
    return (pyrt_voicing_steps){.voicing = pyrt_one_pole(seconds, VOICING_SECONDS),
                                .noise = pyrt_one_pole(seconds, NOISE_SECONDS),
                                .fast_burst = pyrt_one_pole(seconds, BURST_FAST_SECONDS),
                                .slow_burst = pyrt_one_pole(seconds, BURST_SLOW_SECONDS),
                                .noise_rise = expf(seconds * NOISE_RISE_NEPERS_PER_SECOND)};
}

/* Follow the power, and return how much this analysis counts against all the earlier ones. */
static float observation_weight(pyrt_voicing *self, const pyrt_band_observation *now) {
    const float step = now->steps.voicing, power = now->features.power;
    /* A low note's treble may skip one analysis, so it takes two to show that the sound has gone. */
    const float ceiling = NEW_SOUND_POWER_RATIO * pyrt_maxf(power, self->last_power) + TINY_POWER;
    const float kept = ceiling / pyrt_maxf(self->power, ceiling);
    const float old = (1 - step) * pyrt_minf(self->power, power) * kept * kept;
    self->power *= kept;
    self->power = pyrt_follow(self->power, power, step);
    return step * power / (step * power + old + TINY_POWER);
}

static void update_voiced(pyrt_voicing *self, const pyrt_band_observation *now, float weight,
                          float new_partial) {
    const float atom_share = 1 - now->residual / now->total;
    /* Sparse crackle repeats by chance. */
    const float coherence = (now->is_treble ? now->note_presence : 1) * now->features.coherence;
    self->coherence = pyrt_follow(self->coherence, coherence, weight);
    /* Over a note that holds its period, pulses which have onsets of their own are crackle. */
    const float edges = now->note_presence * (now->is_note ? 1 : 1 - now->stability);
    self->pulse_share = pyrt_follow(self->pulse_share, edges * now->features.pulse_share, weight);
    self->atom_share = pyrt_follow(self->atom_share, atom_share, pyrt_maxf(weight, new_partial));
    self->variance = (1 - weight) * (1 - weight) * self->variance + weight * weight * now->features.variance;
    const float coherent =
        pyrt_soft_threshold(VOICED_COHERENCE, self->coherence - COHERENCE_DEVIATIONS * sqrtf(self->variance));
    const float pulses = pyrt_soft_threshold(VOICED_PULSE_SHARE, self->pulse_share);
    self->voiced =
        pyrt_maxf(pyrt_maxf(coherent, pulses), pyrt_soft_threshold(VOICED_ATOM_SHARE, self->atom_share));
}

/* Under a voiced sound, the features only give an upper bound for the noise. */
static void follow_noise_floor(pyrt_voicing *self, const pyrt_band_observation *now) {
    const float max_noise = pyrt_minf(now->residual, now->total * now->features.max_noise_share) + TINY_POWER;
    const float step = now->steps.noise, unvoiced = 1 - self->voiced;
    if (max_noise < self->noise_floor) {
        self->noise_floor *= powf(max_noise / self->noise_floor, step);
    } else {
        self->noise_floor = pyrt_clampf(self->noise_floor * now->steps.noise_rise,
                                        MIN_NOISE_POWER_RATIO * max_noise, max_noise);
        self->noise_floor = pyrt_follow(self->noise_floor, max_noise, step * unvoiced * unvoiced);
    }
    self->noise_floor = pyrt_minf(self->noise_floor,
                                  NOISE_LAG_POWER_RATIO * now->total *
                                          pyrt_maxf(now->features.max_noise_share, 1 - self->periodic_share) +
                                      TINY_POWER);
}

/* A burst both lowers the periodic share and adds to the level, while the bass goes on as before. */
static void follow_bursts(pyrt_voicing *self, const pyrt_band_observation *now) {
    const float periodic_share = 1 - now->features.max_noise_share, power = now->features.power;
    const float aperiodic = 1 - periodic_share - 2 * (1 - self->periodic_share),
                added = 1 - self->steady_power / (power + TINY_POWER);
    self->burst = now->stability * pyrt_maxf(pyrt_minf(aperiodic, added), 0);
    self->periodic_share =
        pyrt_follow(self->periodic_share, periodic_share,
                    periodic_share > self->periodic_share ? now->steps.fast_burst : now->steps.slow_burst);
    self->steady_power = pyrt_follow(self->steady_power, (1 - self->burst) * power, now->steps.fast_burst);
}

float pyrt_voicing_novelty(const pyrt_voicing *self, float power) {
    return pyrt_soft_threshold(NEW_PARTIAL_POWER_RATIO, power / (self->last_total + TINY_POWER));
}

void pyrt_voicing_update(pyrt_voicing *self, const pyrt_band_observation *now) {
    const float weight = observation_weight(self, now);
    const float new_partial = pyrt_voicing_novelty(self, now->total);
    update_voiced(self, now, weight, new_partial);
    follow_noise_floor(self, now);
    follow_bursts(self, now);
    const float floor_share = pyrt_minf(NOISE_BIAS_POWER_RATIO * self->noise_floor / now->total, 1);
    const float target = 1 - self->voiced * (1 - floor_share);
    const float coefficient = target < self->noise_share
                                  ? pyrt_maxf(1 - powf(1 - weight, TO_TONE_SPEED_RATIO), new_partial)
                                  : weight;
    self->noise_share = pyrt_follow(self->noise_share, target, coefficient);
    self->last_total = now->total;
    self->last_power = now->features.power;
}
