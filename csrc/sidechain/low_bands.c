#include "sidechain/low_bands.h"

void pyrt_low_bands_init(pyrt_low_bands *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         const pyrt_low_end *low_end) {
    const double spacing = PYRT_LOW_BAND_HZ / pyrt_low_end_rate(low_end);
    *self = (pyrt_low_bands){
        .kernels = kernels, .rate = (float)pyrt_low_end_rate(low_end), .half_length = (int)(1 / spacing)};
    const int count = 2 * self->half_length + 1;
    for (int band = 0; band < PYRT_LOW_BANDS; band++) {
        self->pass[band] = PYRT_TAKE(arena, float, count);
        self->cosine[band] = PYRT_TAKE(arena, float, count);
        self->sine[band] = PYRT_TAKE(arena, float, count);
        for (int i = 0; !arena->failed && i < count; i++) {
            const double turn = 2 * PYRT_PI * spacing * (i - self->half_length),
                         window = spacing * (1 + cos(turn / 2));
            self->cosine[band][i] = (float)(window * cos((band + 1) * turn));
            self->sine[band][i] = (float)(-window * sin((band + 1) * turn));
            self->pass[band][i] = self->cosine[band][i] + (band ? 0 : (float)(window / 2));
        }
    }
}

void pyrt_low_bands_pass(const pyrt_low_bands *self, int band, const float *x, int n, float *out) {
    self->kernels->signal->convolve(x - self->half_length, self->pass[band], 2 * self->half_length + 1, n,
                                    out);
}

void pyrt_low_bands_read(const pyrt_low_bands *self, const float *x, float weight,
                         pyrt_band_reading *readings) {
    for (int band = 0; band < PYRT_LOW_BANDS; band++) {
        float re[PYRT_SLACK], im[PYRT_SLACK];
        self->kernels->signal->decimate(x - self->half_length - 1, self->cosine[band],
                                        2 * self->half_length + 1, 1, 2, re);
        self->kernels->signal->decimate(x - self->half_length - 1, self->sine[band],
                                        2 * self->half_length + 1, 1, 2, im);
        readings[band].re += weight * (re[1] * re[0] + im[1] * im[0]);
        readings[band].im += weight * (im[1] * re[0] - re[1] * im[0]);
    }
}

void pyrt_low_bands_read_at(const pyrt_low_bands *self, const pyrt_low_end *low_end, int64_t index,
                            pyrt_band_reading *readings) {
    const int64_t first = pyrt_low_end_last(low_end, index + self->half_length) - 2 * self->half_length - 1;
    pyrt_low_bands_read(self, pyrt_low_end_at(low_end, first) + self->half_length + 1, 1, readings);
}
