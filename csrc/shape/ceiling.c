#include "shape/ceiling.h"
#include "shape/tuning.h"
#include <math.h>

static const float SETTLED_GAIN_ERROR = 1e-5f;

void pyrt_ceiling_init(pyrt_ceiling *self, const pyrt_config *config) {
    *self = (pyrt_ceiling){.channels = config->channels,
                           .hold = (int)(config->sample_rate * CEILING_HOLD_SECONDS),
                           .release = (float)(1 - exp(-1 / (CEILING_RELEASE_SECONDS * config->sample_rate)))};
}

float pyrt_ceiling_level(double dbfs) {
    return dbfs < pyrt_param_describe(PYRT_CEILING_DBFS)->maximum ? nextafterf((float)pow(10, dbfs / 20), 0)
                                                                  : INFINITY;
}

static float magnitude_at(const pyrt_ceiling *self, float *const *x, int i) {
    float magnitude = 0;
    for (int channel = 0; channel < self->channels; channel++)
        magnitude = pyrt_maxf(magnitude, fabsf(x[channel][i]));
    return magnitude;
}

void pyrt_ceiling_look_ahead(pyrt_ceiling *self, float *const *x, int n, float level) {
    struct pyrt_ceiling_state *state = &self->state;
    const float gain = (float)state->gain;
    float slope = 0, lowest = 1;
    for (int i = 0; i < n; i++) {
        const float magnitude = magnitude_at(self, x, i);
        if (magnitude > level) {
            slope = pyrt_minf(slope, (level / magnitude - gain) / (float)(i + 1));
            lowest = pyrt_minf(lowest, level / magnitude);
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
        const float magnitude = magnitude_at(self, x, i);
        if (++state->age >= self->hold) {
            state->peaks[1] = state->peaks[0];
            state->peaks[0] = 0;
            state->age = 0;
        }
        state->peaks[0] = pyrt_maxf(state->peaks[0], magnitude);
        const float peak = pyrt_maxf(state->peaks[0], state->peaks[1]);
        const float allowed = pyrt_minf(peak > level ? level / peak : 1, state->lowest);
        double gain = state->gain;
        if (gain > state->lowest)
            gain = fmax(gain + state->slope, state->lowest);
        else if (gain < allowed)
            gain = allowed - gain < SETTLED_GAIN_ERROR ? allowed : gain + self->release * (allowed - gain);
        state->gain = magnitude * gain > level ? level / magnitude : gain;
        for (int channel = 0; channel < self->channels; channel++)
            x[channel][i] = pyrt_clampf(x[channel][i] * (float)state->gain, -level, level);
    }
}
