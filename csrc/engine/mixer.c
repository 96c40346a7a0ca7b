#include "engine/mixer.h"
#include <math.h>

static const double GLIDE_SECONDS = 0.003; /* two such poles get 90% of the way in 12 ms, with no corner */
static const double ARRIVED = 1e-7;

void pyrt_mixer_init(pyrt_mixer *self, double sample_rate) {
    *self = (pyrt_mixer){.rate = 1 - exp(-1 / (GLIDE_SECONDS * sample_rate))};
}

static double stem_gain(const double *params, pyrt_param param) {
    return params[param] > pyrt_param_describe(param)->minimum ? pow(10, params[param] / 20) : 0;
}

static void arrive(pyrt_mixer *self) {
    for (int line = 0; line < PYRT_MIX_LINES; line++)
        self->weight[line] = self->first_pole[line] = self->target[line];
    self->gliding = false;
}

void pyrt_mixer_aim(pyrt_mixer *self, const double *params, bool at_once) {
    const double tone = stem_gain(params, PYRT_TONE_DB), transient = stem_gain(params, PYRT_TRANSIENT_DB);
    const double noise = stem_gain(params, PYRT_NOISE_DB);
    const bool bypass = params[PYRT_BYPASS] > 0;
    const double output = bypass ? 1 : pow(10, params[PYRT_OUTPUT_DB] / 20);
    const double wet = bypass ? 0 : output * params[PYRT_MIX];
    self->stem_gains[0] = (float)tone, self->stem_gains[1] = (float)transient,
    self->stem_gains[2] = (float)noise;
    self->target[PYRT_MIX_INPUT] = output + wet * (noise - 1);
    self->target[PYRT_MIX_TONE] = wet * (tone - noise);
    self->target[PYRT_MIX_TRANSIENT] = wet * (transient - noise);
    self->target[PYRT_MIX_RETUNING] = wet * tone;
    self->gliding = true;
    if (at_once)
        arrive(self);
}

static void glide(pyrt_mixer *self) {
    double distance = 0;
    for (int line = 0; line < PYRT_MIX_LINES; line++) {
        self->first_pole[line] += self->rate * (self->target[line] - self->first_pole[line]);
        self->weight[line] += self->rate * (self->first_pole[line] - self->weight[line]);
        distance +=
            fabs(self->target[line] - self->weight[line]) + fabs(self->target[line] - self->first_pole[line]);
    }
    if (distance < ARRIVED)
        arrive(self);
}

static inline void mix(const pyrt_mixer *self, const float *lines[PYRT_MIX_LINES][PYRT_MAX_CHANNELS],
                       int channel, float *restrict out, size_t stride, int from, int to) {
    float weights[PYRT_MIX_LINES];
    const float *line[PYRT_MIX_LINES];
    for (int j = 0; j < PYRT_MIX_LINES; j++)
        weights[j] = (float)self->weight[j], line[j] = lines[j][channel];
    for (int i = from; i < to; i++) {
        float sum = weights[0] * line[0][i];
        for (int j = 1; j < PYRT_MIX_LINES; j++)
            sum += weights[j] * line[j][i];
        out[(size_t)i * stride] = sum;
    }
}

void pyrt_mixer_run(pyrt_mixer *self, const float *lines[PYRT_MIX_LINES][PYRT_MAX_CHANNELS], int channels,
                    float *const *out, size_t stride, int n) {
    int done = 0;
    for (; done < n && self->gliding; done++) {
        glide(self);
        for (int channel = 0; channel < channels; channel++)
            mix(self, lines, channel, out[channel], stride, done, done + 1);
    }
    for (int channel = 0; channel < channels; channel++)
        if (stride == 1) /* a constant stride lets the compiler vectorize */
            mix(self, lines, channel, out[channel], 1, done, n);
        else
            mix(self, lines, channel, out[channel], stride, done, n);
}
