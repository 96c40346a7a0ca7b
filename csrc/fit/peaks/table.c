#include "fit/peaks/table.h"
#include <complex.h>
#include <math.h>

enum {
    POINTS = 48,         /* of the midpoint rule, whose error falls as the fourth power under this window */
    PEAK_STEPS = 3,      /* Newton steps to the top of a peak */
    INVERSION_STEPS = 8, /* Newton steps through the table */
    SLOPE = PYRT_PEAK_PHASE_SLOPE,
    PHASE_CURVATURE = PYRT_PEAK_PHASE_CURVATURE,
};

/* Node 1 is at zero, and the cubic needs two nodes beyond the range. The other signs follow by symmetry. */
static const int SLOPE_CELLS[2] = {PYRT_PEAK_SLOPES - 4, 8};
static const double SLOPE_STEP[2] = {0.5, 0.25}; /* up to 104 dB, and to a ramp from zero */
static const double SWEEP_STEP_CYCLES = 0.5;     /* up to 6 cycles, about where the phase curves most */
static const int SWEEP_CELLS = PYRT_PEAK_SWEEPS - 4;
static const float DIFFERENCE_STEP = 0.01f; /* for the table's derivatives */
static const double CONVERGED_STEP = 1e-4;  /* a step this small is the last */

static void tabulate(bool linear, double slope, double sweep, float *node) {
    double complex atom[POINTS];
    double mass = 0, moment = 0;
    for (int i = 0; i < POINTS; i++) {
        const double t = (i + 0.5) / POINTS - 0.5, root = cos(PYRT_PI * t);
        const double size = root * root * (linear ? 1 + slope * t : exp(slope * t)) / POINTS;
        atom[i] = size * cexp(I * PYRT_PI * sweep * t * t);
        mass += size;
        moment += size * t;
    }
    double offset = sweep * moment / mass; /* the frequency at the centroid */
    for (int step = 0; step < PEAK_STEPS; step++) {
        const double complex rotation = cexp(-2 * PYRT_PI * I * offset / POINTS);
        double complex phasor = cexp(PYRT_PI * I * offset * (POINTS - 1) / POINTS);
        double complex x = 0;
        double complex x1 = 0;
        double complex x2 = 0;
        for (int i = 0; i < POINTS; i++, phasor *= rotation) {
            const double angle = 2 * PYRT_PI * ((i + 0.5) / POINTS - 0.5);
            const double complex term = atom[i] * phasor;
            x += term;
            x1 += term * angle;
            x2 -= term * angle * angle;
        }
        /* The derivatives of ln X. */
        const double complex first = -I * x1 / x;
        const double complex second = x2 / x - first * first;
        offset -= creal(first) / creal(second);
        node[SLOPE] = (float)cimag(first);
        node[PHASE_CURVATURE] = (float)cimag(second);
        node[PYRT_PEAK_CURVATURE] = (float)creal(second);
        node[PYRT_PEAK_OFFSET] = (float)offset;
        node[PYRT_PEAK_LOG_GAIN] = (float)log(cabs(x));
        node[PYRT_PEAK_PHASE] = (float)carg(x);
    }
}

void pyrt_peak_table_init(pyrt_peak_table *self) {
    for (int linear = 0; linear < 2; linear++)
        for (int i = 0; i < SLOPE_CELLS[linear] + 4; i++)
            for (int j = 0; j < PYRT_PEAK_SWEEPS; j++)
                tabulate(linear, (i - 1) * SLOPE_STEP[linear], (j - 1) * SWEEP_STEP_CYCLES,
                         self->nodes[linear][i][j]);
}

/* Lagrange's weights for the four nodes around a position. Returns the first node. */
static int cubic(double position, int cells, double weights[4]) {
    position = position < cells ? position : cells;
    const int cell = (int)position;
    const double u = position - cell;
    weights[0] = -u * (u - 1) * (u - 2) / 6;
    weights[1] = (u + 1) * (u - 1) * (u - 2) / 2;
    weights[2] = -(u + 1) * u * (u - 2) / 2;
    weights[3] = (u + 1) * u * (u - 1) / 6;
    return cell;
}

void pyrt_peak_table_read(const pyrt_peak_table *self, pyrt_shape shape, double peak[PYRT_PEAK_TERMS]) {
    double down[4], across[4], sums[PYRT_PEAK_TERMS] = {0};
    const int row = cubic(fabsf(shape.slope) / SLOPE_STEP[shape.linear], SLOPE_CELLS[shape.linear], down);
    const int column = cubic(fabsf(shape.sweep) / SWEEP_STEP_CYCLES, SWEEP_CELLS, across);
    PYRT_ASSERT(row >= 0 && row + 4 <= PYRT_PEAK_SLOPES);
    PYRT_ASSERT(column >= 0 && column + 4 <= PYRT_PEAK_SWEEPS);
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < 4; j++)
            for (int term = 0; term < PYRT_PEAK_TERMS; term++)
                sums[term] += down[i] * across[j] * self->nodes[shape.linear][row + i][column + j][term];
    for (int term = 0; term < PYRT_PEAK_TERMS; term++)
        peak[term] = sums[term];
    if (shape.slope < 0) { /* time runs backwards */
        peak[SLOPE] *= -1;
        peak[PYRT_PEAK_OFFSET] *= -1;
    }
    if (shape.sweep < 0) { /* the conjugate */
        peak[PHASE_CURVATURE] *= -1;
        peak[PYRT_PEAK_OFFSET] *= -1;
        peak[PYRT_PEAK_PHASE] *= -1;
    }
}

/* Slope and sweep from the phase's two derivatives. Each biases the other, so they are solved together. */
static pyrt_shape solve(const pyrt_peak_table *self, bool linear, const double *measured, double *peak) {
    const float max_slope = (float)(SLOPE_CELLS[linear] * SLOPE_STEP[linear]);
    const float max_sweep = (float)(SWEEP_CELLS * SWEEP_STEP_CYCLES);
    pyrt_shape shape = {.linear = linear};
    pyrt_peak_table_read(self, shape, peak);
    for (int step = 0; step < INVERSION_STEPS; step++) {
        double p[PYRT_PEAK_TERMS], q[PYRT_PEAK_TERMS];
        const float dx = -copysignf(DIFFERENCE_STEP, shape.slope),
                    dy = -copysignf(DIFFERENCE_STEP, shape.sweep);
        pyrt_peak_table_read(
            self, (pyrt_shape){.slope = shape.slope + dx, .sweep = shape.sweep, .linear = linear}, p);
        pyrt_peak_table_read(
            self, (pyrt_shape){.slope = shape.slope, .sweep = shape.sweep + dy, .linear = linear}, q);
        const double a = (p[SLOPE] - peak[SLOPE]) / dx, b = (q[SLOPE] - peak[SLOPE]) / dy;
        const double c = (p[PHASE_CURVATURE] - peak[PHASE_CURVATURE]) / dx,
                     d = (q[PHASE_CURVATURE] - peak[PHASE_CURVATURE]) / dy;
        const double e = measured[SLOPE] - peak[SLOPE], f = measured[PHASE_CURVATURE] - peak[PHASE_CURVATURE];
        if (!(a * d - b * c > 0 && d < 0)) /* past the greatest phase curvature */
            break;
        const pyrt_shape before = shape;
        shape.slope =
            pyrt_clampf(shape.slope + (float)((d * e - b * f) / (a * d - b * c)), -max_slope, max_slope);
        shape.sweep = pyrt_clampf(shape.sweep + (float)((f - c * (shape.slope - before.slope)) / d),
                                  -max_sweep, max_sweep);
        pyrt_peak_table_read(self, shape, peak);
        if (fabsf(shape.slope - before.slope) + fabsf(shape.sweep - before.sweep) < CONVERGED_STEP)
            break;
    }
    return shape;
}

pyrt_shape pyrt_peak_table_invert(const pyrt_peak_table *self, const double measured[3], double cycles,
                                  double peak[PYRT_PEAK_TERMS]) {
    pyrt_shape shapes[2];
    double misfit[2] = {0, 0};
    /* The curvature decides, unless a ramp cannot reach the phase slope at all. */
    for (int linear = 0; linear < 2; linear++) {
        shapes[linear] = solve(self, linear, measured, peak);
        for (int term = 0; term < 3; term++)
            misfit[linear] += (peak[term] - measured[term]) * (peak[term] - measured[term]);
    }
    pyrt_shape shape = shapes[misfit[1] < misfit[0]];
    pyrt_peak_table_read(self, shape, peak);
    shape.cycles = cycles - peak[PYRT_PEAK_OFFSET];
    return shape;
}
