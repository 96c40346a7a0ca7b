#include "probe/lobe_probe.h"
#include "fit/joint/table.h"
#include <math.h>

enum { HALF_WIDTH = 6, TERMS = 2 * HALF_WIDTH + 1 };

/* A sum of cosines transforms to a sum of shifted sincs. These share one sine, which leaves a sum of poles.
   `w` and `y` hold the poles' weights. */
static void evaluate(const double *w, const double *y, double x, float *row) {
    double w0 = 0, w1 = 0, y0 = 0, y1 = 0, y2 = 0;
    for (int k = 0; k < TERMS; k++) {
        const double pole = 1 / (x - (k - HALF_WIDTH)), square = pole * pole;
        w0 += w[k] * pole;
        w1 -= w[k] * square;
        y0 += y[k] * pole;
        y1 -= y[k] * square;
        y2 += 2 * y[k] * square * pole;
    }
    const double s = sin(PYRT_PI * x) * (1 / PYRT_PI), c = cos(PYRT_PI * x);
    row[PYRT_W0] = (float)(s * w0);
    row[PYRT_W1] = (float)(c * w0 + s * w1);
    row[PYRT_Y0] = (float)(s * y0);
    row[PYRT_Y1] = (float)(c * y0 + s * y1);
    row[PYRT_Y2] = (float)(s * (y2 - PYRT_PI * PYRT_PI * y0) + 2 * c * y1);
}

void pyrt_probe_lobe_direct(const float *cycles, int count, float *rows, int repeats) {
    static const double weights[] = {0.35875, -0.48829 / 2, 0.14128 / 2, -0.01168 / 2};
    double w[TERMS] = {0}, y[TERMS] = {0};
    for (int k = 0; k <= HALF_WIDTH / 2; k++)
        w[HALF_WIDTH - k] = w[HALF_WIDTH + k] = weights[k];
    for (int j = -HALF_WIDTH / 2; j <= HALF_WIDTH / 2; j++)
        for (int k = -HALF_WIDTH / 2; k <= HALF_WIDTH / 2; k++)
            y[HALF_WIDTH + j + k] += w[HALF_WIDTH + j] * w[HALF_WIDTH + k];
    while (repeats--)
        for (int i = 0; i < count; i++)
            evaluate(w, y, cycles[i], rows + i * PYRT_LOBE_WIDTH);
}
