#include "fit/pursuit/window_table.h"
#include <math.h>

/* Neighbours correlate by 0.97 or more, so one Gauss-Newton step covers the gap. */
static const float SLOPES_NEPERS[PYRT_TABLE_WIDTH] = {0, 0.8f, 1.7f, 2.8f, 4.3f, 6.5f, 10, 16};

/* The transform of exp(slope * t) over |t| < 1/2 is sinh(z) / z, z = slope / 2 - i pi bins. */
void pyrt_window_table_init(pyrt_window_table *self) {
    for (int lane = 0; lane < PYRT_TABLE_WIDTH; lane++) {
        self->slopes[lane] = SLOPES_NEPERS[lane];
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
                              const float *im, float spacing, pyrt_shape *shape) {
    PYRT_ASSERT(spacing >= 0.125f && shape->cycles >= 0);
    double lowest = shape->cycles - PYRT_WINDOW_HALF_WIDTH;
    int first = (int)(lowest / spacing + 64) - 63; /* the first bin above, for negative ones too */
    float offset = (float)(first * (double)spacing - lowest), score[2 * PYRT_TABLE_WIDTH];
    int count = (int)((2 * PYRT_WINDOW_HALF_WIDTH - offset) / spacing) + 1;
    const int best = kernels->spectrum->match(re + first, im + first, count, self->rows[0][0],
                                              offset * PYRT_WINDOW_OVERSAMPLING + 0.5f,
                                              spacing * PYRT_WINDOW_OVERSAMPLING, score);
    /* Reversing time conjugates the spectrum. */
    shape->slope = best < PYRT_TABLE_WIDTH ? self->slopes[best] : -self->slopes[best - PYRT_TABLE_WIDTH];
    return score[best] * spacing * spacing;
}
