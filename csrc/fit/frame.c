#include "fit/frame.h"
#include "kernels/signal.h"
#include <string.h>

void pyrt_frame_init(pyrt_frame *self, pyrt_arena *arena, int max_length, int max_fft) {
    self->fft = pyrt_fft_create(arena, self->kernels, max_fft);
    for (int channel = 0; channel < self->channels; channel++)
        self->residual[channel] = PYRT_TAKE(arena, float, max_length);
    self->weights = PYRT_TAKE(arena, float, max_length);
    for (int i = 0; self->weights && i < max_length; i++)
        self->weights[i] = 1;
    self->atoms = PYRT_TAKE(arena, pyrt_fitted, self->max_atoms);
    self->wave.c = PYRT_TAKE(arena, float, self->max_span);
    self->wave.s = PYRT_TAKE(arena, float, self->max_span);
    self->trial_wave.c = PYRT_TAKE(arena, float, self->max_span);
    self->trial_wave.s = PYRT_TAKE(arena, float, self->max_span);
}

double pyrt_frame_energy(const pyrt_frame *self, pyrt_span span) {
    double sum = 0;
    for (int channel = 0; channel < self->channels; channel++)
        sum += self->kernels->signal->energy(self->residual[channel] + span.start, span.length);
    return sum;
}

static void copy_windowed(float *restrict to, const float *x, const float *window, int from, int count) {
    if (!window)
        memcpy(to, x + from, (size_t)count * sizeof *to);
    else
        for (int i = 0; i < count; i++)
            to[i] = x[from + i] * window[from + i];
}

void pyrt_frame_spectrum(const pyrt_frame *self, pyrt_span span, int channel, const float *window, int size,
                         float *padded, float *re, float *im) {
    PYRT_ASSERT(span.start >= 0 && span.length <= size);
    const float *x = self->residual[channel] + span.start;
    int before = span.length / 2, after = span.length - before;
    copy_windowed(padded, x, window, before, after);
    memset(padded + after, 0, (size_t)(size - span.length) * sizeof *padded);
    copy_windowed(padded + size - before, x, window, 0, before);
    pyrt_fft_forward(self->fft, size, padded, re, im);
}
