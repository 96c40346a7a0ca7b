#include "fit/noise_floor.h"
#include "fit/tuning.h"
#include "kernels/spectrum.h"
#include <float.h>
#include <math.h>
#include <string.h>

void pyrt_noise_floor_init(pyrt_noise_floor *self, pyrt_arena *arena, int size) {
    int bands = size / 2 / PYRT_FLOOR_BAND_BINS;
    self->mean = PYRT_TAKE(arena, float, bands);
    self->peak = PYRT_TAKE(arena, float, bands);
    self->min_threshold = PYRT_TAKE(arena, float, bands);
}

/* The higher neighbour counts too, or the edge of a band of noise would look like a peak. */
static inline float treble_threshold(const pyrt_noise_floor *self, int band) {
    const float *mean = self->mean;
    const int below = band - (band * self->width > self->bass_bins),
              above = pyrt_min(band + 1, self->bands - 1);
    return NOISE_POWER_RATIO * pyrt_maxf(pyrt_maxf(mean[below], mean[band]), mean[above]);
}

void pyrt_noise_floor_measure(pyrt_noise_floor *self, const pyrt_frame *frame, const float *power,
                              pyrt_floor_scale scale, float tonal_bin) {
    const int size = self->size = scale.size, width = self->width = PYRT_FLOOR_BAND_BINS * scale.oversampling;
    PYRT_ASSERT(scale.bins >= width);
    self->bands = scale.bins / width;
    const int bands = self->bands;
    const float *mean = self->mean;
    frame->kernels->spectrum->bands(power, width, bands, self->mean, self->peak);
    self->bass_bins = self->body_bins = 0;
    self->cutoff_bin = size;
    if (!frame->live) {
        memset(self->min_threshold, 0, (size_t)bands * sizeof *self->min_threshold);
        return;
    }
    int bass = pyrt_clamp((int)(BASS_CUTOFF_HZ / frame->sample_rate * size / width + 0.5), 1, bands);
    int above = pyrt_min(bass, bands - 1);
    self->bass_bins = bass * width;
    self->bass_level = 0.5f * (mean[above] + mean[pyrt_min(above + 1, bands - 1)]);
    self->tonal_bin = frame->rumble ? 0 : tonal_bin;
    self->rumble = frame->rumble;
    for (int band = 0; band < bass; band++)
        self->min_threshold[band] = MISFIT_POWER_RATIO * self->bass_level;
    for (int band = bass; band < bands; band++)
        self->min_threshold[band] = treble_threshold(self, band);
}

void pyrt_noise_floor_truncate(pyrt_noise_floor *self, int bins) {
    PYRT_ASSERT(bins == self->bands * self->width || bins >= self->bass_bins + 2 * self->width);
    self->bands = bins / self->width;
    if (bins > self->bass_bins)
        self->min_threshold[self->bands - 1] = treble_threshold(self, self->bands - 1);
}

void pyrt_noise_floor_allow_for_age(pyrt_noise_floor *self, const pyrt_frame *frame, int index,
                                    double energy) {
    const int size = self->size;
    const pyrt_span span = frame->spans[index];
    if (frame->ages[index] == PYRT_SETTLED)
        return;
    if (frame->ages[index] == PYRT_ATTACK)
        self->cutoff_bin = (int)(frame->attack_cutoff_hz / frame->sample_rate * size) + 1;
    self->body_bins =
        (int)(fmax(BODY_CUTOFF_HZ, frame->ages[index] == PYRT_ATTACK ? frame->attack_cutoff_hz : 0) /
              frame->sample_rate * size) +
        1;
    self->body_threshold = (float)(BODY_ENERGY_SHARE * energy * span.length / 2);
    self->min_threshold[0] = pyrt_minf(self->min_threshold[0], self->body_threshold);
}

static float noise_threshold(const pyrt_noise_floor *self, int bin) {
    if (bin >= self->bass_bins)
        return self->min_threshold[pyrt_min(bin / self->width, self->bands - 1)];
    if ((float)bin < self->tonal_bin)
        return MISFIT_POWER_RATIO * self->bass_level;
    /* The floor of the bass may rise from the bands above as pink noise does, by 3 dB an octave. But it is no
       higher than the bin's own band suggests, whose geometric mean lies at 1 / e of its upper edge. */
    const int band = bin / self->width;
    const float tilt = band ? 1 : pyrt_maxf(0.37f * (float)self->width / ((float)bin + 0.5f), 1);
    const float local = pyrt_maxf(self->mean[band], self->bass_level) * tilt * SINGLE_BAND_POWER_RATIO;
    const float pink = self->bass_level * (float)(self->bass_bins + self->width) / ((float)bin + 1);
    return NOISE_POWER_RATIO * (self->rumble ? local * tilt : pyrt_minf(local, pink));
}

float pyrt_noise_floor_threshold(const pyrt_noise_floor *self, int bin) {
    if (bin >= self->cutoff_bin)
        return FLT_MAX;
    return bin < self->body_bins ? pyrt_minf(noise_threshold(self, bin), self->body_threshold)
                                 : noise_threshold(self, bin);
}
