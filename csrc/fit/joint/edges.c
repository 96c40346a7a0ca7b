#include "fit/joint/edges.h"
#include "fit/tuning.h"
#include <math.h>

/* This share of the length bounds the weights of neighbours that nearly cancel. */
static const double RIDGE = 3e-6;

void pyrt_edges_init(pyrt_edges *self, pyrt_arena *arena, const pyrt_frame *frame) {
    self->ones = PYRT_TAKE(arena, float, frame->max_span);
    for (int i = 0; self->ones && i < frame->max_span; i++)
        self->ones[i] = 1;
    if (!frame->live) {
        self->cross = pyrt_arena_take(arena, PYRT_BAND, sizeof *self->cross);
        self->solved = pyrt_arena_take(arena, PYRT_BAND, sizeof *self->solved);
        self->hessian = PYRT_TAKE(arena, pyrt_band_row, PYRT_BAND);
        self->ramp = PYRT_TAKE(arena, float, frame->max_span);
    }
}

typedef struct {
    double s, c, slow_s, slow_c; /* of pi f, and of pi f / n */
} angles;

static void take_angles(const pyrt_sinusoid *set, int count, int n, angles *all) {
    for (int k = 0; k < count; k++) {
        const double angle = PYRT_PI * set[k].cycles;
        all[k] = (angles){sin(angle), cos(angle), sin(angle / n), cos(angle / n)};
    }
}

/* With no window Y(f) = sin(pi f) / sin(pi f / n), which never dies away. This is half of it and of its two
   derivatives, at the sum of two frequencies or, with a sign of -1, at their difference. */
static inline void dirichlet(angles p, angles q, int sign, int n, double y[3]) {
    const double s = p.s * q.c + sign * p.c * q.s;
    const double c = p.c * q.c - sign * p.s * q.s;
    const double h = PYRT_PI / n;
    const double u = p.slow_s * q.slow_c + sign * p.slow_c * q.slow_s;
    const double v = p.slow_c * q.slow_c - sign * p.slow_s * q.slow_s;
    const double curvature = h * h - PYRT_PI * PYRT_PI;
    if (fabs(u) * n < 1e-3) {
        y[0] = n * c * v / 2;
        y[1] = 0;
        y[2] = curvature * y[0] / 3;
    } else {
        y[0] = s / u / 2;
        y[1] = (PYRT_PI * c / 2 - h * v * y[0]) / u;
        y[2] = curvature * y[0] - 2 * h * v * y[1] / u;
    }
}

static void factor(pyrt_edges *self, const angles *all, int count, int n) {
    for (int k = 0; k < count; k++) {
        for (int j = 0; j <= k; j++) {
            double direct[3], image[3];
            dirichlet(all[k], all[j], -1, n, direct);
            dirichlet(all[k], all[j], 1, n, image);
            self->rows[0][k].at[k - j] = direct[0] + image[0] + (j < k ? 0 : RIDGE * n);
            self->rows[1][k].at[k - j] = direct[0] - image[0] + (j < k ? 0 : RIDGE * n);
        }
        self->rows[0][k].bandwidth = self->rows[1][k].bandwidth = k;
    }
    for (int part = 0; part < 2; part++)
        pyrt_band_factor(self->rows[part], count);
}

static void fit_block(pyrt_edges *self, pyrt_frame *frame, pyrt_sinusoid *set, int count,
                      float *const *residual, int n) {
    PYRT_ASSERT(count <= PYRT_BAND && n <= frame->max_span);
    const struct pyrt_atom_kernels *kernels = frame->kernels->atom;
    pyrt_wave *wave = &frame->wave;
    double x[PYRT_MAX_CHANNELS][2][PYRT_BAND], dots[2];
    for (int k = 0; k < count; k++) {
        kernels->wave(&(pyrt_shape){.cycles = set[k].cycles}, self->ones, n, wave, residual[0], dots);
        for (int channel = 0; channel < frame->channels; channel++) {
            if (channel)
                kernels->dots(wave->c, wave->s, residual[channel], n, dots);
            x[channel][0][k] = dots[0];
            x[channel][1][k] = dots[1];
        }
    }
    angles all[PYRT_BAND];
    take_angles(set, count, n, all);
    factor(self, all, count, n);
    for (int channel = 0; channel < frame->channels; channel++)
        for (int part = 0; part < 2; part++)
            pyrt_band_solve(self->rows[part], count, x[channel][part]);
    for (int k = 0; k < count; k++) {
        kernels->wave(&(pyrt_shape){.cycles = set[k].cycles}, self->ones, n, wave, residual[0], dots);
        for (int channel = 0; channel < frame->channels; channel++) {
            const float a = (float)x[channel][0][k], b = (float)x[channel][1][k];
            kernels->subtract(wave, a, b, residual[channel], n);
            set[k].weights[0][channel] += a;
            set[k].weights[1][channel] += b;
        }
    }
}

/* Neighbours are fitted in blocks, and then in blocks that straddle the first ones' borders. */
void pyrt_edges_fit(pyrt_edges *self, pyrt_frame *frame, pyrt_sinusoid *set, int count,
                    float *const *residual, int n) {
    for (int first = 0; first < count; first += PYRT_BAND)
        fit_block(self, frame, set + first, pyrt_min(PYRT_BAND, count - first), residual, n);
    for (int first = PYRT_BAND / 2; first + PYRT_BAND / 2 < count; first += PYRT_BAND)
        fit_block(self, frame, set + first, pyrt_min(PYRT_BAND, count - first), residual, n);
}

/* Add the share of the cosines or the sines: the products of their derivatives, less what the set spans. */
static void add_curvature(pyrt_edges *self, const pyrt_frame *frame, const pyrt_sinusoid *set,
                          const angles *all, int count, int n, int part) {
    const int sign = part ? -1 : 1;
    for (int k = 0; k < count; k++) {
        double curvatures[PYRT_BAND];
        for (int j = 0; j < count; j++) {
            double direct[3], image[3];
            dirichlet(all[k], all[j], -1, n, direct);
            dirichlet(all[k], all[j], 1, n, image);
            self->solved[k][j] = self->cross[k][j] = direct[1] + sign * image[1];
            curvatures[j] = sign * image[2] - direct[2];
        }
        pyrt_band_solve(self->rows[part], count, self->solved[k]);
        for (int j = 0; j <= k; j++) {
            for (int i = 0; i < count; i++)
                curvatures[j] -= self->cross[j][i] * self->solved[k][i];
            for (int channel = 0; channel < frame->channels; channel++)
                self->hessian[k].at[k - j] +=
                    curvatures[j] * set[k].weights[part][channel] * set[j].weights[part][channel];
        }
    }
}

void pyrt_edges_step(pyrt_edges *self, pyrt_frame *frame, pyrt_sinusoid *set, int count,
                     float *const *residual, int n, double damping) {
    PYRT_ASSERT(!frame->live);
    PYRT_ASSERT(count <= PYRT_BAND && n <= frame->max_span);
    double step[PYRT_BAND] = {0}, dots[2];
    float *ramp = self->ramp;
    for (int i = 0; i < n; i++)
        ramp[i] = (float)((2 * i + 1 - n) * PYRT_PI / n);
    for (int k = 0; k < count; k++) {
        frame->kernels->atom->wave(&(pyrt_shape){.cycles = set[k].cycles}, ramp, n, &frame->wave, residual[0],
                                   dots);
        for (int channel = 0; channel < frame->channels; channel++) {
            if (channel)
                frame->kernels->atom->dots(frame->wave.c, frame->wave.s, residual[channel], n, dots);
            step[k] += set[k].weights[1][channel] * dots[0] - set[k].weights[0][channel] * dots[1];
        }
        self->hessian[k] = (pyrt_band_row){.bandwidth = k};
    }
    angles all[PYRT_BAND];
    take_angles(set, count, n, all);
    factor(self, all, count, n);
    for (int part = 0; part < 2; part++)
        add_curvature(self, frame, set, all, count, n, part);
    for (int k = 0; k < count; k++)
        self->hessian[k].at[0] *= 1 + damping;
    pyrt_band_factor(self->hessian, count);
    pyrt_band_solve(self->hessian, count, step);
    for (int k = 0; k < count; k++) {
        const double low = k ? set[k - 1].cycles + JOINT_MIN_DISTANCE_CYCLES : 0;
        const double high = k + 1 < count ? set[k + 1].cycles - JOINT_MIN_DISTANCE_CYCLES : n / 2.0;
        set[k].cycles = fmin(
            fmax(set[k].cycles + fmin(fmax(step[k], -JOINT_MAX_STEP_CYCLES), JOINT_MAX_STEP_CYCLES), low),
            high);
    }
}
