#include "engine/mixer.h"

/* Two such poles get 90% of the way in 12 ms. */
static const double FADER_SMOOTHING_SECONDS = 0.003;
static const double SETTLED_GAIN_ERROR = 1e-7;

void pyrt_mixer_init(pyrt_mixer *self, double sample_rate) {
    *self = (pyrt_mixer){.smoothing = pyrt_smoother_coefficient(FADER_SMOOTHING_SECONDS * sample_rate)};
}

static void settle(pyrt_mixer *self) {
    self->gains = self->target;
    self->dry = pyrt_smoother_at(self->target.dry);
    self->rest = pyrt_smoother_at(self->target.rest);
    for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
        self->stem[stem] = pyrt_smoother_at(self->target.stem[stem]);
    self->gliding = false;
}

void pyrt_mixer_set(pyrt_mixer *self, pyrt_gains gains, bool at_once) {
    self->target = gains;
    self->gliding = true;
    if (at_once)
        settle(self);
}

static void glide(pyrt_mixer *self) {
    self->gains.dry = pyrt_smoother_step(&self->dry, self->target.dry, self->smoothing);
    self->gains.rest = pyrt_smoother_step(&self->rest, self->target.rest, self->smoothing);
    double error = pyrt_smoother_error(&self->dry, self->target.dry) +
                   pyrt_smoother_error(&self->rest, self->target.rest);
    for (int stem = 0; stem < PYRT_STEM_COUNT; stem++) {
        self->gains.stem[stem] =
            pyrt_smoother_step(self->stem + stem, self->target.stem[stem], self->smoothing);
        error += pyrt_smoother_error(self->stem + stem, self->target.stem[stem]);
    }
    if (error < SETTLED_GAIN_ERROR)
        settle(self);
}

static inline void mix(const pyrt_gains *gains, float *const *whole, const pyrt_stems *split,
                       const pyrt_stems *changed, float *const *out, int from, int to) {
    /* The noise is what the other stems leave of the input, so its gain goes on the input. */
    const double noise_gain = gains->stem[PYRT_NOISE];
    const bool has_rest = whole[0] != split->input[0];
    const float input_weight = (float)(noise_gain + (has_rest ? -gains->rest : gains->dry));
    const float whole_weight = (float)(gains->dry + gains->rest);
    const float tone_weight = (float)(gains->stem[PYRT_TONE] - noise_gain);
    const float transient_weight = (float)(gains->stem[PYRT_TRANSIENT] - noise_gain);
    for (int channel = 0; channel < split->channels; channel++) {
        const float *input = split->input[channel];
        const float *tone = split->stem[PYRT_TONE][channel];
        const float *transient = split->stem[PYRT_TRANSIENT][channel];
        float *restrict sum = out[channel];
        for (int i = from; i < to; i++)
            sum[i] = input_weight * input[i] + tone_weight * tone[i] + transient_weight * transient[i];
        for (int i = from; has_rest && i < to; i++)
            sum[i] += whole_weight * whole[channel][i];
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++) {
            const float *before = split->stem[stem][channel], *after = changed->stem[stem][channel];
            const float gain = (float)gains->stem[stem];
            if (after != before)
                for (int i = from; i < to; i++)
                    sum[i] += gain * (after[i] - before[i]);
        }
    }
}

void pyrt_mixer_run(pyrt_mixer *self, float *const *whole, const pyrt_stems *split, const pyrt_stems *changed,
                    float *const *out, int n) {
    PYRT_ASSERT(n <= split->known);
    int done = 0;
    for (; done < n && self->gliding; done++) {
        glide(self);
        mix(&self->gains, whole, split, changed, out, done, done + 1);
    }
    mix(&self->gains, whole, split, changed, out, done, n);
}

void pyrt_mixer_preview(const pyrt_mixer *self, float *const *whole, const pyrt_stems *split,
                        const pyrt_stems *changed, float *const *out, int n) {
    mix(&self->gains, whole, split, changed, out, 0, n);
}
