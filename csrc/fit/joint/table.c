#include "fit/joint/table.h"
#include <math.h>

enum { NODES = 64 }; /* of the quadrature; the window all but vanishes at its ends, so few are needed */

/* The window where cos(2 pi t) is c, by Chebyshev's polynomials. */
static double window_at(double c) {
    return 0.35875 + 0.48829 * c + 0.14128 * (2 * c * c - 1) + 0.01168 * c * (4 * c * c - 3);
}

void pyrt_joint_window(float *window, int n) {
    const double twice = 2 * cos(2 * PYRT_PI / n);
    double now = -cos(PYRT_PI / n), before = now;
    for (int i = 0; 2 * i < n; i++) {
        window[i] = window[n - 1 - i] = (float)window_at(now);
        const double next = twice * now - before;
        before = now;
        now = next;
    }
}

void pyrt_joint_table_init(pyrt_joint_table *self) {
    float window[2 * NODES];
    pyrt_joint_window(window, 2 * NODES);
    for (int row = 0; row < PYRT_JOINT_ROWS; row++) {
        const double step = PYRT_PI * row / PYRT_JOINT_OVERSAMPLING / NODES;
        const double re = cos(step);
        const double im = sin(step);
        double sums[PYRT_LOBE_WIDTH] = {0}, c = cos(step / 2), s = sin(step / 2);
        for (int i = 0; i < NODES; i++) {
            const double angle = PYRT_PI * (i + 0.5) / NODES;
            const double w = window[NODES + i];
            const double next = c * re - s * im;
            sums[PYRT_W0] += w * c;
            sums[PYRT_W1] -= w * angle * s;
            sums[PYRT_Y0] += w * w * c;
            sums[PYRT_Y1] -= w * w * angle * s;
            sums[PYRT_Y2] -= w * w * angle * angle * c;
            s = s * re + c * im;
            c = next;
        }
        for (int i = 0; i < PYRT_LOBE_WIDTH; i++)
            self->rows[row * PYRT_LOBE_WIDTH + i] = (float)(sums[i] / NODES);
    }
}
