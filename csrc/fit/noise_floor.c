#include "fit/noise_floor.h"
#include "kernels/spectrum.h"
#include <float.h>
#include <math.h>
#include <string.h>

/* Noise power is exponentially distributed, and its geometric mean is 0.56 of its mean. */
static const float MARGIN = 22;        /* white noise passes this in about one frame of a hundred */
static const float MISFIT_MARGIN = 7;  /* among atoms, a peak is likelier to be their misfit than noise */
static const float LOCAL_DOUBT = 1.5f; /* one band's mean is less sure than the highest of three */
static const double BASS_HZ = 1500;
static const double BODY_HZ = 450;     /* a kick's sweep is mostly below this */
static const double BODY_SHARE = 0.02; /* of the residual: about what a white click has in the body */

void pyrt_noise_floor_init(pyrt_noise_floor *self, pyrt_arena *arena, int size) {
    int bands = size / 2 / PYRT_FLOOR_BAND;
    self->mean = PYRT_TAKE(arena, float, bands);
    self->peak = PYRT_TAKE(arena, float, bands);
    self->least = PYRT_TAKE(arena, float, bands);
}

void pyrt_noise_floor_measure(pyrt_noise_floor *self, const pyrt_frame *frame, const float *power,
                              pyrt_floor_scale scale, float tonal_bin) {
    const int size = self->size = scale.size, width = self->width = PYRT_FLOOR_BAND * scale.finer;
    PYRT_ASSERT(scale.bins >= width);
    self->bands = scale.bins / width;
    const int bands = self->bands;
    const float *mean = self->mean;
    frame->kernels->spectrum->bands(power, width, bands, self->mean, self->peak);
    self->bass_bins = self->body_bins = 0;
    self->click_bin = size;
    if (!frame->live) {
        memset(self->least, 0, (size_t)bands * sizeof *self->least);
        return;
    }
    int bass = pyrt_clamp((int)(BASS_HZ / frame->sample_rate * size / width + 0.5), 1, bands);
    int above = pyrt_min(bass, bands - 1);
    self->bass_bins = bass * width;
    self->bass_level = 0.5f * (mean[above] + mean[pyrt_min(above + 1, bands - 1)]);
    self->tonal_bin = frame->rumble ? 0 : tonal_bin;
    self->rumble = frame->rumble;
    for (int band = 0; band < bass; band++)
        self->least[band] = MISFIT_MARGIN * self->bass_level;
    /* The higher neighbour counts too, or the edge of a band of noise would look like a peak. */
    for (int band = bass; band < bands; band++)
        self->least[band] = MARGIN * pyrt_maxf(pyrt_maxf(mean[pyrt_max(band - 1, bass)], mean[band]),
                                               mean[pyrt_min(band + 1, bands - 1)]);
}

void pyrt_noise_floor_allow_for_age(pyrt_noise_floor *self, const pyrt_frame *frame, int index,
                                    double energy) {
    const int size = self->size;
    const pyrt_span span = frame->spans[index];
    if (frame->ages[index] == PYRT_SETTLED)
        return;
    if (frame->ages[index] == PYRT_ATTACK)
        self->click_bin = (int)(frame->attack_hz / frame->sample_rate * size) + 1;
    self->body_bins = (int)(fmax(BODY_HZ, frame->ages[index] == PYRT_ATTACK ? frame->attack_hz : 0) /
                            frame->sample_rate * size) +
                      1;
    self->body_power = (float)(BODY_SHARE * energy * span.length / 2);
    self->least[0] = pyrt_minf(self->least[0], self->body_power);
}

static float above_noise(const pyrt_noise_floor *self, int bin) {
    if (bin >= self->bass_bins)
        return self->least[pyrt_min(bin / self->width, self->bands - 1)];
    if ((float)bin < self->tonal_bin)
        return MISFIT_MARGIN * self->bass_level;
    /* The floor of the bass may rise from the bands above as pink noise does, by 3 dB an octave. But it is no
       higher than the bin's own band suggests, whose geometric mean lies at 1 / e of its top. */
    const int band = bin / self->width;
    const float tilt = band ? 1 : pyrt_maxf(0.37f * (float)self->width / ((float)bin + 0.5f), 1);
    const float local = pyrt_maxf(self->mean[band], self->bass_level) * tilt * LOCAL_DOUBT;
    const float pink = self->bass_level * (float)(self->bass_bins + self->width) / ((float)bin + 1);
    return MARGIN * (self->rumble ? local * tilt : pyrt_minf(local, pink));
}

float pyrt_noise_floor_required(const pyrt_noise_floor *self, int bin) {
    if (bin >= self->click_bin)
        return FLT_MAX;
    return bin < self->body_bins ? pyrt_minf(above_noise(self, bin), self->body_power)
                                 : above_noise(self, bin);
}
