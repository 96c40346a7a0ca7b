#include "analysis/joint_edges.h"
#include <math.h>

static const double RIDGE = 3e-6; /* of the length: bounds the weights of neighbours that nearly cancel */

void pyrt_edges_init(pyrt_edges *self, pyrt_arena *arena, const pyrt_frame *frame) {
    self->ones = PYRT_TAKE(arena, float, frame->max_span);
    for (int i = 0; self->ones && i < frame->max_span; i++)
        self->ones[i] = 1;
}

/* The systems are those of the window, with Y(f) = sin(pi f) / sin(pi f / n), which never dies away. */
static void factor(pyrt_edges *self, const pyrt_sinusoid *set, int count, int n) {
    double s[PYRT_BAND], c[PYRT_BAND], slow_s[PYRT_BAND], slow_c[PYRT_BAND];
    for (int k = 0; k < count; k++) {
        const double angle = PYRT_PI * set[k].cycles;
        s[k] = sin(angle), c[k] = cos(angle), slow_s[k] = sin(angle / n), slow_c[k] = cos(angle / n);
        for (int j = 0; j <= k; j++) {
            const double p = s[k] * c[j], q = c[k] * s[j], u = slow_s[k] * slow_c[j],
                         v = slow_c[k] * slow_s[j];
            const double limit = 2 * set[k].cycles < n / 2.0 || n % 2 ? n : -n; /* at DC or Nyquist */
            const double direct = j < k ? (p - q) / (u - v) : n * (1 + 2 * RIDGE),
                         image = (u + v) * n > 1e-5 ? (p + q) / (u + v) : limit;
            self->rows[0][k].at[k - j] = (direct + image) / 2;
            self->rows[1][k].at[k - j] = (direct - image) / 2;
        }
        self->rows[0][k].reach = self->rows[1][k].reach = k;
    }
    for (int part = 0; part < 2; part++)
        pyrt_band_factor(self->rows[part], count);
}

static void fit_block(pyrt_edges *self, pyrt_frame *frame, pyrt_sinusoid *set, int count, float *const *rest,
                      int n) {
    const struct pyrt_atom_kernels *kernels = frame->kernels->atom;
    pyrt_wave *wave = frame->waves;
    double x[PYRT_MAX_CHANNELS][2][PYRT_BAND], dots[2];
    for (int k = 0; k < count; k++) {
        kernels->wave(&(pyrt_shape){.cycles = set[k].cycles}, self->ones, n, wave, rest[0], dots);
        for (int channel = 0; channel < frame->channels; channel++) {
            if (channel)
                kernels->dots(wave->c, wave->s, rest[channel], n, dots);
            x[channel][0][k] = dots[0], x[channel][1][k] = dots[1];
        }
    }
    factor(self, set, count, n);
    for (int channel = 0; channel < frame->channels; channel++)
        for (int part = 0; part < 2; part++)
            pyrt_band_solve(self->rows[part], count, x[channel][part]);
    for (int k = 0; k < count; k++) {
        kernels->wave(&(pyrt_shape){.cycles = set[k].cycles}, self->ones, n, wave, rest[0], dots);
        for (int channel = 0; channel < frame->channels; channel++) {
            const float a = (float)x[channel][0][k], b = (float)x[channel][1][k];
            kernels->subtract(wave, a, b, rest[channel], n);
            set[k].weights[0][channel] += a, set[k].weights[1][channel] += b;
        }
    }
}

/* Block after block of neighbours, and then again across their borders. */
void pyrt_edges_fit(pyrt_edges *self, pyrt_frame *frame, pyrt_sinusoid *set, int count, float *const *rest,
                    int n) {
    for (int first = 0; first < count; first += PYRT_BAND)
        fit_block(self, frame, set + first, pyrt_min(PYRT_BAND, count - first), rest, n);
    for (int first = PYRT_BAND / 2; first + PYRT_BAND / 2 < count; first += PYRT_BAND)
        fit_block(self, frame, set + first, pyrt_min(PYRT_BAND, count - first), rest, n);
}
