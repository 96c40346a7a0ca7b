#include "focus/mask.h"
#include "focus/tuning.h"
#include <math.h>

static const float TINY_POWER = 1e-36f;

void pyrt_mask_start(pyrt_mask *self, const float *before, int count) {
    for (int i = 0; i < count; i++) {
        struct pyrt_mask_band *band = self->bands + i;
        band->background = (1 - (self->sounding ? band->gain : 0)) * before[i];
        band->peak = 0;
        band->covered = false;
        for (int step = 0; step < PYRT_TEMPLATE_STEPS; step++) {
            const float known = band->usual[step], seen = band->observed[step];
            if (seen)
                band->usual[step] = known ? known * powf(seen / known, seen < known ? TEMPLATE_FALL_SHARE
                                                                                    : TEMPLATE_RISE_SHARE)
                                          : seen;
            band->observed[step] = 0;
        }
    }
    self->sounding = true;

    self->age = 0;
}

void pyrt_mask_cover(pyrt_mask *self, int count) {
    for (struct pyrt_mask_band *band = self->bands; band < self->bands + count; band++) {
        if (!band->covered)
            band->decay = pyrt_maxf(logf(band->peak / band->level) / self->age,
                                    MIN_DECAY_DB_PER_SECOND * logf(10) / 10);
        band->covered = true;
    }
}

void pyrt_mask_update(pyrt_mask *self, const float *powers, int count, float seconds) {
    float left = 0, peak = 0;
    const int step = (int)pyrt_minf(pyrt_maxf(self->age - KICK_START_SECONDS, 0) / TEMPLATE_STEP_SECONDS,
                                    PYRT_TEMPLATE_STEPS - 1);
    const float body = self->bands[count - 1].peak + self->bands[count - 2].peak + TINY_POWER;
    const bool started = self->age > KICK_START_SECONDS;
    self->age += seconds;
    for (int i = 0; i < count; i++) {
        struct pyrt_mask_band *band = self->bands + i;
        const float power = powers[i] + TINY_POWER;
        const bool hidden = band->covered && power > RIPPLE_POWER_RATIO * band->level;
        band->level = hidden          ? band->level * expf(-band->decay * seconds)
                      : band->covered ? pyrt_minf(power, band->level)
                                      : power;
        band->background = pyrt_minf(band->background, power);
        band->peak = pyrt_maxf(band->peak, band->level);
        float own = pyrt_maxf(band->level - band->background, 0);
        if (started && !band->covered)
            band->observed[step] = pyrt_maxf(band->observed[step], band->level / body);
        /* No cymbal reaches the lowest band, and there one kick may ring far longer than the last. */
        if (started && band->usual[step] && i < count - 1)
            own = pyrt_minf(own, TEMPLATE_POWER_RATIO / RIPPLE_POWER_RATIO * band->usual[step] * body);
        /* A Wiener gain, which does not step as the band comes to be hidden. */
        const float kick = pyrt_minf(RIPPLE_POWER_RATIO * own, power - band->background);
        band->gain = kick / power;
        left += kick;
        peak += band->peak;
    }
    self->sounding = !self->bands[0].covered || left > SILENT_POWER_RATIO * peak;
}
