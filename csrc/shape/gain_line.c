#include "shape/gain_line.h"

void pyrt_gain_line_init(pyrt_gain_line *self, pyrt_arena *arena, int channels, int stems, int longest) {
    *self = (pyrt_gain_line){.idle = true, .gains = PYRT_TAKE(arena, float, longest)};
    for (int stem = 0; stem < stems; stem++)
        for (int channel = 0; channel < channels; channel++)
            self->stem[stem][channel] = PYRT_TAKE(arena, float, longest);
}

void pyrt_gain_line_run(const pyrt_gain_line *self, pyrt_stems *stems, int offset, int n) {
    const float *gains = self->gains + offset;
    for (int stem = 0; !self->idle && stem < PYRT_STEM_COUNT && self->stem[stem][0]; stem++)
        for (int channel = 0; channel < stems->channels; channel++) {
            const float *from = stems->stem[stem][channel];
            float *restrict to = stems->stem[stem][channel] = self->stem[stem][channel];
            for (int i = 0; i < n; i++)
                to[i] = gains[i] * from[i];
        }
}

void pyrt_gain_line_apply(const pyrt_gain_line *self, float *const *x, int channels, int n) {
    for (int channel = 0; !self->idle && channel < channels; channel++)
        for (int i = 0; i < n; i++)
            x[channel][i] *= self->gains[i];
}
