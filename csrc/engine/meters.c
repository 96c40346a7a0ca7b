#include "engine/meters.h"
#include "kernels/signal.h"
#include <math.h>

static const double SMOOTHING_SECONDS = 0.05;

void pyrt_stem_meters_init(pyrt_stem_meters *self, pyrt_arena *arena, const pyrt_config *config) {
    self->share = (float)(1 - exp(-config->frame / (SMOOTHING_SECONDS * config->sample_rate)));
    self->noise = PYRT_TAKE(arena, float, config->frame);
}

void pyrt_stem_meters_reset(pyrt_stem_meters *self) {
    for (int stem = 0; stem < 3; stem++)
        self->power[stem] = 0;
}

void pyrt_stem_meters_update(pyrt_stem_meters *self, const pyrt_kernels *kernels,
                             const pyrt_splitter *splitter, const float gains[3]) {
    const int n = splitter->frame, at = -splitter->latency;
    float sums[3] = {0};
    for (int channel = 0; channel < splitter->channels; channel++) {
        const float *stems[3] = {splitter->tone[channel] + at, splitter->transient[channel] + at,
                                 self->noise};
        for (int i = 0; i < n; i++)
            self->noise[i] = splitter->input[channel][at + i] - stems[0][i] - stems[1][i];
        for (int stem = 0; stem < 3; stem++)
            sums[stem] += kernels->signal->energy(stems[stem], n);
    }
    for (int stem = 0; stem < 3; stem++) {
        float now = gains[stem] * gains[stem] * sums[stem] / (float)(n * splitter->channels),
              before = self->power[stem];
        self->power[stem] = before + self->share * (now - before);
    }
}
