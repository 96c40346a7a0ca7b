#include "fit/spectra.h"
#include "dsp/history.h"
#include "kernels/spectrum.h"
#include <string.h>

void pyrt_spectra_init(pyrt_spectra *self, pyrt_arena *arena, const pyrt_kernels *kernels, pyrt_fft *fft,
                       int channels, int size) {
    *self = (pyrt_spectra){
        .kernels = kernels, .fft = fft, .channels = channels, .padded = PYRT_TAKE(arena, float, size)};
    for (int channel = 0; channel < channels; channel++) {
        self->re[channel] = pyrt_history_take(arena, size / 2, size + 1);
        self->im[channel] = pyrt_history_take(arena, size / 2, size + 1);
    }
}

static void copy_windowed(float *restrict to, const float *x, const float *window, int from, int count) {
    if (!window)
        memcpy(to, x + from, (size_t)count * sizeof *to);
    else
        for (int i = 0; i < count; i++)
            to[i] = x[from + i] * window[from + i];
}

void pyrt_zero_phase_pad(const float *x, const float *window, int length, int size, float *padded) {
    PYRT_ASSERT(length <= size);
    const int before = length / 2, after = length - before;
    copy_windowed(padded, x, window, before, after);
    memset(padded + after, 0, (size_t)(size - length) * sizeof *padded);
    copy_windowed(padded + size - before, x, window, 0, before);
}

void pyrt_spectra_forward(pyrt_spectra *self, float *const *x, int start, int length, const float *window,
                          int size) {
    self->length = length;
    self->size = size;
    self->scale = 1 / (float)size;
    for (int channel = 0; channel < self->channels; channel++) {
        pyrt_zero_phase_pad(x[channel] + start, window, length, size, self->padded);
        pyrt_fft_forward(self->fft, size, self->padded, self->re[channel], self->im[channel]);
    }
}

static void copy_scaled(float *restrict to, const float *x, float scale, int count) {
    for (int i = 0; i < count; i++)
        to[i] = scale * x[i];
}

void pyrt_spectra_inverse(pyrt_spectra *self, float *const *x, int start) {
    const int before = self->length / 2;
    for (int channel = 0; channel < self->channels; channel++) {
        pyrt_fft_inverse(self->fft, self->size, self->re[channel], self->im[channel], self->padded);
        copy_scaled(x[channel] + start, self->padded + self->size - before, self->scale, before);
        copy_scaled(x[channel] + start + before, self->padded, self->scale, self->length - before);
    }
}

void pyrt_spectra_mirror(pyrt_spectra *self, int from, int to) {
    const struct pyrt_spectrum_kernels *spectrum = self->kernels->spectrum;
    const int last = self->size / 2, below = (7 - from) & -8, above = (to - last + 6) & -8;
    PYRT_ASSERT(pyrt_max(below, above) <= last);
    for (int channel = 0; below > 0 && channel < self->channels; channel++) {
        spectrum->reflect(self->re[channel] + below, 1, below, self->re[channel] - below);
        spectrum->reflect(self->im[channel] + below, -1, below, self->im[channel] - below);
    }
    for (int channel = 0; above > 0 && channel < self->channels; channel++) {
        spectrum->reflect(self->re[channel] + last - 1, 1, above, self->re[channel] + last + 1);
        spectrum->reflect(self->im[channel] + last - 1, -1, above, self->im[channel] + last + 1);
    }
}
