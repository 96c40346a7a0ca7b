#include "shape/ceiling.h"
#include <math.h>

static const double HOLD_SECONDS = 0.04, RELEASE_SECONDS = 0.04;
static const float ARRIVED = 1e-5f;

void pyrt_ceiling_init(pyrt_ceiling *self, const pyrt_config *config) {
    *self = (pyrt_ceiling){.channels = config->channels,
                           .hold = (int)(config->sample_rate * HOLD_SECONDS),
                           .release = (float)(1 - exp(-1 / (RELEASE_SECONDS * config->sample_rate)))};
}

float pyrt_ceiling_level(double dbfs) {
    return dbfs < pyrt_param_describe(PYRT_CEILING_DBFS)->maximum ? nextafterf((float)pow(10, dbfs / 20), 0)
                                                                  : INFINITY;
}

static float size_at(const pyrt_ceiling *self, float *const *x, int i) {
    float size = 0;
    for (int channel = 0; channel < self->channels; channel++)
        size = pyrt_maxf(size, fabsf(x[channel][i]));
    return size;
}

void pyrt_ceiling_foresee(pyrt_ceiling *self, float *const *x, int n, float level) {
    struct pyrt_ceiling_state *state = &self->state;
    const float gain = (float)state->gain;
    float slope = 0, lowest = 1;
    for (int i = 0; i < n; i++) {
        const float size = size_at(self, x, i);
        if (size > level) {
            slope = pyrt_minf(slope, (level / size - gain) / (float)(i + 1));
            lowest = pyrt_minf(lowest, level / size);
        }
    }
    state->slope = slope;
    state->lowest = lowest;
}

void pyrt_ceiling_run(pyrt_ceiling *self, float *const *x, int n, float level) {
    struct pyrt_ceiling_state *state = &self->state;
    if (isinf(level) && state->gain == 1) {
        pyrt_ceiling_reset(self);
        return;
    }
    for (int i = 0; i < n; i++) {
        const float size = size_at(self, x, i);
        if (++state->age >= self->hold) {
            state->peaks[1] = state->peaks[0];
            state->peaks[0] = 0;
            state->age = 0;
        }
        state->peaks[0] = pyrt_maxf(state->peaks[0], size);
        const float peak = pyrt_maxf(state->peaks[0], state->peaks[1]);
        const float allowed = pyrt_minf(peak > level ? level / peak : 1, state->lowest);
        double gain = state->gain;
        if (gain > state->lowest)
            gain = fmax(gain + state->slope, state->lowest);
        else if (gain < allowed)
            gain = allowed - gain < ARRIVED ? allowed : gain + self->release * (allowed - gain);
        state->gain = size * gain > level ? level / size : gain;
        for (int channel = 0; channel < self->channels; channel++)
            x[channel][i] = pyrt_clampf(x[channel][i] * (float)state->gain, -level, level);
    }
}
