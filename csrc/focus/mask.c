#include "focus/mask.h"
#include "focus/tuning.h"
#include <math.h>

static const float TINY_POWER = 1e-36f;

void pyrt_mask_start(pyrt_mask *self, const float *before, int count) {
    for (int band = 0; band < count; band++) {
        const float last_kick = self->sounding ? self->bands[band].gain : 0;
        self->bands[band] = (struct pyrt_mask_band){.background = (1 - last_kick) * before[band]};
    }
    self->sounding = true;
    self->covered = false;
    self->age = 0;
}

void pyrt_mask_cover(pyrt_mask *self, int count) {
    for (struct pyrt_mask_band *band = self->bands; !self->covered && band < self->bands + count; band++)
        band->decay =
            pyrt_maxf(logf(band->peak / band->level) / self->age, MIN_DECAY_DB_PER_SECOND * logf(10) / 10);
    self->covered = true;
}

void pyrt_mask_update(pyrt_mask *self, const float *powers, int count, float seconds) {
    float left = 0, peak = 0;
    self->age += seconds;
    for (int i = 0; i < count; i++) {
        struct pyrt_mask_band *band = self->bands + i;
        const float power = powers[i] + TINY_POWER;
        const bool hidden = self->covered && power > RIPPLE_POWER_RATIO * band->level;
        band->level = hidden          ? band->level * expf(-band->decay * seconds)
                      : self->covered ? pyrt_minf(power, band->level)
                                      : power;
        band->background = pyrt_minf(band->background, power);
        band->peak = pyrt_maxf(band->peak, band->level);
        /* A Wiener gain, which does not step as the band comes to be hidden. */
        const float kick = pyrt_minf(RIPPLE_POWER_RATIO * pyrt_maxf(band->level - band->background, 0),
                                     power - band->background);
        band->gain = kick / power;
        left += kick;
        peak += band->peak;
    }
    self->sounding = !self->covered || left > SILENT_POWER_RATIO * peak;
}
