#include "fit/pursuit/window_table.h"
#include <math.h>

/* Neighbours correlate by 0.97 or more, so one Gauss-Newton step covers the gap. */
static const float SLOPES_NEPERS[PYRT_TABLE_WIDTH] = {0, 0.8f, 1.7f, 2.8f, 4.3f, 6.5f, 10, 16};

/* The transform of exp(slope * t) over |t| < 1/2 is sinh(z) / z, z = slope / 2 - i pi bins. */
void pyrt_window_table_init(pyrt_window_table *self) {
    for (int lane = 0; lane < PYRT_TABLE_WIDTH; lane++) {
        self->slopes[lane] = SLOPES_NEPERS[lane];
        self->slopes[PYRT_TABLE_WIDTH + lane] = -SLOPES_NEPERS[lane];
        double x = SLOPES_NEPERS[lane] / 2.0 + 1e-9, energy = 0;
        for (int row = 0; row < PYRT_WINDOW_ROWS; row++) {
            double y = -PYRT_PI * ((double)row / PYRT_WINDOW_OVERSAMPLING - PYRT_WINDOW_HALF_WIDTH);
            double re = sinh(x) * cos(y);
            double im = cosh(x) * sin(y);
            double size = x * x + y * y;
            self->rows[row][0][lane] = (float)((re * x + im * y) / size);
            self->rows[row][1][lane] = (float)((im * x - re * y) / size);
            energy += (re * re + im * im) / size / PYRT_WINDOW_OVERSAMPLING;
        }
        for (int row = 0; row < PYRT_WINDOW_ROWS; row++)
            for (int part = 0; part < 2; part++)
                self->rows[row][part][lane] /= (float)sqrt(energy);
    }
}

float pyrt_window_table_match(const pyrt_window_table *self, const pyrt_kernels *kernels, const float *re,
                              const float *im, float offset, float bins_per_cycle, float *slope) {
    PYRT_ASSERT(bins_per_cycle <= PYRT_WINDOW_PADDING);
    const float spacing = 1 / bins_per_cycle, rows_per_bin = spacing * PYRT_WINDOW_OVERSAMPLING;
    const float reach = PYRT_WINDOW_HALF_WIDTH * bins_per_cycle, lowest = offset - reach;
    /* The bias makes negative numbers round down too. */
    const int first = (int)(lowest + 64) - 63, end = (int)(offset + reach + 64) - 63;
    float score[2 * PYRT_TABLE_WIDTH];
    const int best =
        kernels->spectrum->match(re + first, im + first, end - first, self->rows[0][0],
                                 ((float)first - lowest) * rows_per_bin + 0.5f, rows_per_bin, score);
    *slope = self->slopes[best];
    return score[best] * (spacing * spacing);
}
