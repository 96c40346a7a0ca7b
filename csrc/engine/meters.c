#include "engine/meters.h"
#include "chain/gains.h"
#include "dsp/follower.h"
#include "kernels/channels.h"

static const double SMOOTHING_SECONDS = 0.05;

void pyrt_stem_meters_init(pyrt_stem_meters *self, const pyrt_kernels *kernels, const pyrt_config *config) {
    self->kernels = kernels;
    self->smoothing = (float)(SMOOTHING_SECONDS * config->sample_rate);
}

void pyrt_stem_meters_reset(pyrt_stem_meters *self) {
    for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
        self->power[stem] = 0;
}

void pyrt_stem_meters_update(pyrt_stem_meters *self, const pyrt_stems *stems, int n, const double *params) {
    const float share = pyrt_one_pole((float)n, self->smoothing);
    for (int stem = 0; stem < PYRT_STEM_COUNT; stem++) {
        const float sum = pyrt_channels_energy(self->kernels, stems->stem[stem], stems->channels, 0, n);
        const float gain = (float)pyrt_stem_gain(params, stem);
        const float now = gain * gain * sum / (float)(n * stems->channels);
        self->power[stem] = pyrt_follow(self->power[stem], now, share);
    }
}

pyrt_meters pyrt_stem_meters_read(const pyrt_stem_meters *self) {
    return (pyrt_meters){self->power[PYRT_TONE], self->power[PYRT_TRANSIENT], self->power[PYRT_NOISE]};
}
