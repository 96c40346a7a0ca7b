#include "engine/mixer.h"
#include <math.h>

static const double GLIDE_SECONDS = 0.003; /* two such poles get 90% of the way in 12 ms, with no corner */
static const double ARRIVED = 1e-7;

void pyrt_mixer_init(pyrt_mixer *self, double sample_rate) {
    *self = (pyrt_mixer){.rate = 1 - exp(-1 / (GLIDE_SECONDS * sample_rate))};
}

static void arrive(pyrt_mixer *self) {
    self->gains = self->first_pole = self->target;
    self->gliding = false;
}

void pyrt_mixer_aim(pyrt_mixer *self, pyrt_gains gains, bool at_once) {
    self->target = gains;
    self->gliding = true;
    if (at_once)
        arrive(self);
}

/* Returns how far there is still to go. */
static double approach(double rate, double target, double *first_pole, double *value) {
    *first_pole += rate * (target - *first_pole);
    *value += rate * (*first_pole - *value);
    return fabs(target - *value) + fabs(target - *first_pole);
}

static void glide(pyrt_mixer *self) {
    double distance = approach(self->rate, self->target.dry, &self->first_pole.dry, &self->gains.dry);
    for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
        distance += approach(self->rate, self->target.stem[stem], self->first_pole.stem + stem,
                             self->gains.stem + stem);
    if (distance < ARRIVED)
        arrive(self);
}

static inline void mix(const pyrt_gains *gains, const pyrt_stems *split, const pyrt_stems *changed,
                       float *const *out, int from, int to) {
    /* The noise is what the other stems leave of the input, so its gain goes on the input. */
    const double noise_gain = gains->stem[PYRT_NOISE];
    const float input_weight = (float)(gains->dry + noise_gain);
    const float tone_weight = (float)(gains->stem[PYRT_TONE] - noise_gain);
    const float transient_weight = (float)(gains->stem[PYRT_TRANSIENT] - noise_gain);
    for (int channel = 0; channel < split->channels; channel++) {
        const float *input = split->input[channel];
        const float *tone = split->stem[PYRT_TONE][channel];
        const float *transient = split->stem[PYRT_TRANSIENT][channel];
        float *restrict sum = out[channel];
        for (int i = from; i < to; i++)
            sum[i] = input_weight * input[i] + tone_weight * tone[i] + transient_weight * transient[i];
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++) {
            const float *before = split->stem[stem][channel], *after = changed->stem[stem][channel];
            const float gain = (float)gains->stem[stem];
            if (after != before)
                for (int i = from; i < to; i++)
                    sum[i] += gain * (after[i] - before[i]);
        }
    }
}

void pyrt_mixer_run(pyrt_mixer *self, const pyrt_stems *split, const pyrt_stems *changed, float *const *out,
                    int n) {
    PYRT_ASSERT(n <= split->known);
    int done = 0;
    for (; done < n && self->gliding; done++) {
        glide(self);
        mix(&self->gains, split, changed, out, done, done + 1);
    }
    mix(&self->gains, split, changed, out, done, n);
}

void pyrt_mixer_preview(const pyrt_mixer *self, const pyrt_stems *split, const pyrt_stems *changed,
                        float *const *out, int n) {
    mix(&self->gains, split, changed, out, 0, n);
}
