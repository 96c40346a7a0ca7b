#include "pitch/declicker.h"
#include "kernels/channels.h"
#include "pitch/tuning.h"
#include <string.h>

static const double SETTLED_OFFSET = 1e-12;

void pyrt_declicker_init(pyrt_declicker *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         double sample_rate, int channels) {
    *self = (pyrt_declicker){.kernels = kernels,
                             .channels = channels,
                             .period = (int)(PYRT_LOWEST_PERIOD_SECONDS * sample_rate),
                             .max_fade = (int)(DECLICK_SECONDS * sample_rate),
                             .coefficient = pyrt_smoother_coefficient(DECLICK_SECONDS * sample_rate)};
    for (int channel = 0; channel < channels; channel++)
        self->tails[channel] = PYRT_TAKE(arena, float, self->max_fade);
}

void pyrt_declicker_reset(pyrt_declicker *self) {
    for (int channel = 0; channel < self->channels; channel++) {
        self->offsets[channel] = pyrt_smoother_at(0);
        memset(self->tails[channel], 0, (size_t)self->max_fade * sizeof(float));
    }
}

/* Fit a line to the mismatch over the crossfade, and add its value and slope to the offset. */
static void absorb_mismatch(pyrt_smoother *offset, double coefficient, const float *tail, const float *head,
                            int n) {
    double sum = 0, moment = 0;
    for (int i = 0; i < n; i++) {
        sum += tail[i] - head[i];
        moment += (tail[i] - head[i]) * (i - (n - 1) / 2.0);
    }
    const double slope = 12 * moment / (n * (n * n - 1)), value = sum / n - slope * (n + 1) / 2;
    offset->value += value;
    offset->first_pole += value + slope / coefficient;
}

void pyrt_declicker_process(pyrt_declicker *self, const pyrt_shift_step *segment, const pyrt_stems *stems,
                            float *const *difference) {
    const int fade = segment->to - segment->next, length = segment->next - segment->from;
    if (fade > self->max_fade)
        return;
    const float ceiling =
        SINUSOIDAL_HEADROOM_GAIN * pyrt_channels_peak(self->kernels, stems->input, self->channels,
                                                      -self->period, self->period + stems->input_known);
    for (int channel = 0; channel < self->channels; channel++) {
        float *x = difference[channel];
        absorb_mismatch(self->offsets + channel, self->coefficient, self->tails[channel], x, fade);
        memcpy(self->tails[channel], x + length, (size_t)fade * sizeof *x);
        pyrt_smoother offset = self->offsets[channel];
        if (pyrt_smoother_error(&offset, 0) < SETTLED_OFFSET)
            offset = pyrt_smoother_at(0);
        for (int i = 0; i < length + fade; i++) {
            if (i == length)
                self->offsets[channel] = offset;
            const float sum = stems->input[channel][segment->from + i] + x[i];
            x[i] += pyrt_clampf((float)pyrt_smoother_step(&offset, 0, self->coefficient),
                                pyrt_minf(-ceiling - sum, 0), pyrt_maxf(ceiling - sum, 0));
        }
    }
}
