#include "chain/change.h"

void pyrt_change_init(pyrt_change *self, pyrt_arena *arena, pyrt_operation operation, int stems, int channels,
                      int longest) {
    self->stems = stems;
    self->gains = operation == PYRT_MULTIPLY ? PYRT_TAKE(arena, float, longest) : NULL;
    for (int stem = 0; stem < stems; stem++)
        for (int channel = 0; channel < channels; channel++) {
            self->added[stem][channel] = operation == PYRT_ADD ? PYRT_TAKE(arena, float, longest) : NULL;
            self->result[stem][channel] = PYRT_TAKE(arena, float, longest);
        }
}

void pyrt_change_apply(const pyrt_change *self, pyrt_stems *stems, int offset, int n) {
    for (int stem = 0; self && stem < self->stems; stem++)
        for (int channel = 0; channel < stems->channels; channel++) {
            const float *from = stems->stem[stem][channel];
            const float *by = (self->gains ? self->gains : self->added[stem][channel]) + offset;
            float *restrict to = stems->stem[stem][channel] = self->result[stem][channel];
            if (self->gains)
                for (int i = 0; i < n; i++)
                    to[i] = from[i] * by[i];
            else
                for (int i = 0; i < n; i++)
                    to[i] = from[i] + by[i];
        }
}
