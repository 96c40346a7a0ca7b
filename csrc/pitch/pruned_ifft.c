#include "pitch/pruned_ifft.h"
#include "kernels/spectrum.h"
#include <math.h>
#include <string.h>

/* Each halving keeps aliasing 90 dB down within size / ratio samples of the middle. */
static const int MIN_SIZE_RATIOS[PYRT_MAX_HALVINGS] = {12, 28};

void pyrt_pruned_ifft_init(pyrt_pruned_ifft *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           pyrt_fft *fft, int size, const float *window, int half_window, float *scratch) {
    *self = (pyrt_pruned_ifft){.kernels = kernels, .fft = fft, .size = size, .samples = scratch};
    self->gains[0] = PYRT_TAKE(arena, float, half_window);
    for (int i = 0; !arena->failed && i < half_window; i++)
        self->gains[0][i] = 1 / window[i];
    for (int step = 0; step < PYRT_MAX_HALVINGS; step++) {
        const int max_index = size / MIN_SIZE_RATIOS[step];
        self->re[step] = PYRT_TAKE(arena, float, (size >> step) / 4 + 1);
        self->im[step] = PYRT_TAKE(arena, float, (size >> step) / 4 + 1);
        self->gains[step + 1] = PYRT_TAKE(arena, float, max_index + 1);
        for (int i = 0; !arena->failed && i <= max_index; i++)
            self->gains[step + 1][i] = (float)(self->gains[step][i] / pow(cos(PYRT_PI * i / (size >> step)),
                                                                          2 * PYRT_HALVING_HALF_WIDTH));
    }
}

static void mirror(float *re, float *im, int last, float gain) {
    for (int i = 1; i <= PYRT_HALVING_HALF_WIDTH; i++) {
        re[-i] = gain * re[i];
        im[-i] = -gain * im[i];
        re[last + i] = gain * re[last - i];
        im[last + i] = -gain * im[last - i];
    }
}

void pyrt_pruned_ifft_render(pyrt_pruned_ifft *self, float *re, float *im, int filled, int from, int to,
                             float *out) {
    int size = self->size, step = 0;
    for (; step < PYRT_MAX_HALVINGS && pyrt_max(-from, to) * MIN_SIZE_RATIOS[step] <= self->size; step++) {
        mirror(re, im, size / 2, 1);
        const int bins = size / 4 + 1;
        filled = pyrt_min((filled + PYRT_HALVING_HALF_WIDTH + 1) / 2, bins);
        self->kernels->spectrum->decimate_by_two(re, filled, self->re[step]);
        self->kernels->spectrum->decimate_by_two(im, filled, self->im[step]);
        memset(self->re[step] + filled, 0, (size_t)(bins - filled) * sizeof *re);
        memset(self->im[step] + filled, 0, (size_t)(bins - filled) * sizeof *im);
        mirror(re, im, size / 2, 0);
        re = self->re[step];
        im = self->im[step];
        size /= 2;
    }
    pyrt_fft_inverse(self->fft, size, re, im, self->samples);
    const float *samples = self->samples, *gains = self->gains[step];
    float *restrict y = out;
    for (int i = from; i < pyrt_min(to, 0); i++)
        y[i - from] = samples[size + i] * gains[-i];
    for (int i = pyrt_max(from, 0); i < to; i++)
        y[i - from] = samples[i] * gains[i];
}
