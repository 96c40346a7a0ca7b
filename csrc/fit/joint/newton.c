#include "fit/joint/newton.h"
#include "dsp/history.h"
#include "fit/tuning.h"
#include <math.h>
#include <string.h>

enum { MIRRORED_BINS = 2 * PYRT_W_HALF_WIDTH + 1 }; /* bins that a lobe may reach beyond each end */

static const double RIDGE = 3e-6;        /* Y(0) / 2 is 0.13, and the tables err by about this much */
static const double DAMPING = 1e-3;      /* of the Hessian's diagonal, after Marquardt */
static const double ENERGY_ERROR = 3e-5; /* the tables cannot tell smaller changes apart */

void pyrt_newton_init(pyrt_newton *self, pyrt_arena *arena, const pyrt_frame *frame) {
    const int bins = pyrt_next_pow2(frame->max_span) / 2 + 1;
    pyrt_joint_table_init(&self->table);
    self->kernels = frame->kernels;
    self->channels = frame->channels;
    self->window = PYRT_TAKE(arena, float, frame->max_span);
    for (int channel = 0; channel < frame->channels; channel++) {
        self->re[channel] = pyrt_history_take(arena, MIRRORED_BINS, bins + MIRRORED_BINS);
        self->im[channel] = pyrt_history_take(arena, MIRRORED_BINS, bins + MIRRORED_BINS);
    }
    for (int part = 0; part < 2; part++)
        self->rows[part] = PYRT_TAKE(arena, pyrt_band_row, frame->max_atoms);
    self->hessian = PYRT_TAKE(arena, pyrt_band_row, frame->max_atoms);
    self->slopes = PYRT_TAKE(arena, pyrt_sinusoid, frame->max_atoms);
    self->trial = PYRT_TAKE(arena, pyrt_sinusoid, frame->max_atoms);
    self->x = PYRT_TAKE(arena, double, frame->max_atoms);
    self->step = PYRT_TAKE(arena, double, frame->max_atoms);
}

void pyrt_newton_load(pyrt_newton *self, const pyrt_frame *frame, pyrt_span span, float *padded) {
    PYRT_ASSERT(span.length >= PYRT_NEWTON_MIN_SPAN && span.length <= frame->max_span);
    if (self->length != span.length) {
        self->length = span.length;
        pyrt_joint_window(self->window, span.length);
    }
    self->size = pyrt_next_pow2(span.length);
    const int size = self->size, last = size / 2;
    PYRT_ASSERT(MIRRORED_BINS <= last);
    /* The middle of an even span lies half a sample before the transform's time zero. */
    const double phase_step = span.length % 2 ? 0 : -PYRT_PI / size;
    const double rotation_re = cos(phase_step);
    const double rotation_im = sin(phase_step);
    for (int channel = 0; channel < self->channels; channel++) {
        float *re = self->re[channel], *im = self->im[channel];
        pyrt_frame_spectrum(frame, span, channel, self->window, size, padded, re, im);
        for (int i = 1; i <= MIRRORED_BINS; i++) {
            re[-i] = re[i];
            im[-i] = -im[i];
            re[last + i] = re[last - i];
            im[last + i] = -im[last - i];
        }
        double c = cos(-MIRRORED_BINS * phase_step) / size, s = sin(-MIRRORED_BINS * phase_step) / size;
        for (int i = -MIRRORED_BINS; i <= last + MIRRORED_BINS; i++) {
            const double x = re[i], y = im[i], next = c * rotation_re - s * rotation_im;
            re[i] = (float)(x * c - y * s);
            im[i] = (float)(x * s + y * c);
            s = s * rotation_re + c * rotation_im;
            c = next;
        }
    }
}

static void lookup(const pyrt_newton *self, double cycles, float values[PYRT_LOBE_WIDTH]) {
    if (fabs(cycles) < PYRT_Y_HALF_WIDTH)
        self->kernels->lobe->lookup(self->table.rows, (float)(cycles * PYRT_JOINT_OVERSAMPLING), values);
    else
        memset(values, 0, PYRT_LOBE_WIDTH * sizeof *values);
}

/* Half of Y and its derivatives at the difference of two frequencies, and at their sum. */
typedef struct {
    float direct[PYRT_LOBE_WIDTH], image[PYRT_LOBE_WIDTH];
} overlap;

static overlap overlap_of(const pyrt_newton *self, double first, double second) {
    overlap y;
    /* The sum aliases at the Nyquist frequency, with a change of sign if no sample lies at time zero. */
    const bool aliased = 2 * (first + second) > self->length;
    const float half = aliased && self->length % 2 == 0 ? -0.5f : 0.5f;
    lookup(self, first - second, y.direct);
    lookup(self, first + second - (aliased ? self->length : 0), y.image);
    for (int i = 0; i < PYRT_LOBE_WIDTH; i++) {
        y.direct[i] *= 0.5f;
        y.image[i] *= half;
    }
    return y;
}

static int bandwidth_of(const pyrt_sinusoid *set, int k) {
    int bandwidth = 0;
    while (bandwidth < pyrt_min(k, PYRT_BAND - 1) &&
           set[k].cycles - set[k - bandwidth - 1].cycles < PYRT_Y_HALF_WIDTH)
        bandwidth++;
    return bandwidth;
}

/* The spectrum summed against W gives the right sides, which go to the weights; against W', their slopes. */
static void project(const pyrt_newton *self, pyrt_sinusoid *sinusoid, pyrt_sinusoid *slope) {
    const double spacing = (double)self->length / self->size;
    const int first = (int)ceil((sinusoid->cycles - PYRT_W_HALF_WIDTH) / spacing);
    const int count = (int)((sinusoid->cycles + PYRT_W_HALF_WIDTH) / spacing) - first + 1;
    PYRT_ASSERT(first >= -MIRRORED_BINS && first + count - 1 <= self->size / 2 + MIRRORED_BINS);
    for (int channel = 0; channel < self->channels; channel++) {
        float re[PYRT_LOBE_WIDTH], im[PYRT_LOBE_WIDTH];
        self->kernels->lobe->correlate(
            self->table.rows, (float)((first * spacing - sinusoid->cycles) * PYRT_JOINT_OVERSAMPLING),
            (float)(spacing * PYRT_JOINT_OVERSAMPLING), self->re[channel] + first, self->im[channel] + first,
            count, re, im);
        sinusoid->weights[0][channel] = re[PYRT_W0];
        sinusoid->weights[1][channel] = -im[PYRT_W0];
        slope->weights[0][channel] = -re[PYRT_W1];
        slope->weights[1][channel] = im[PYRT_W1];
    }
}

/* Cosines and sines make two systems, (Y(f - g) +- Y(f + g)) / 2. Returns the mean power explained. */
static double solve_weights(pyrt_newton *self, pyrt_sinusoid *set, int count) {
    for (int k = 0; k < count; k++) {
        pyrt_band_row *cosines = self->rows[0] + k, *sines = self->rows[1] + k;
        project(self, set + k, self->slopes + k);
        cosines->bandwidth = sines->bandwidth = bandwidth_of(set, k);
        for (int d = 0; d <= sines->bandwidth; d++) {
            const overlap y = overlap_of(self, set[k].cycles, set[k - d].cycles);
            cosines->at[d] = (double)y.direct[PYRT_Y0] + y.image[PYRT_Y0] + (d ? 0 : RIDGE);
            sines->at[d] = (double)y.direct[PYRT_Y0] - y.image[PYRT_Y0] + (d ? 0 : RIDGE);
        }
    }
    double explained = 0;
    for (int part = 0; part < 2; part++) {
        pyrt_band_factor(self->rows[part], count);
        for (int channel = 0; channel < self->channels; channel++) {
            for (int k = 0; k < count; k++)
                self->x[k] = set[k].weights[part][channel];
            pyrt_band_solve(self->rows[part], count, self->x);
            for (int k = 0; k < count; k++) {
                explained += self->x[k] * set[k].weights[part][channel];
                set[k].weights[part][channel] = self->x[k];
            }
        }
    }
    return explained;
}

static double product(const pyrt_newton *self, const pyrt_sinusoid *p, const pyrt_sinusoid *q, int part) {
    double sum = 0;
    for (int channel = 0; channel < self->channels; channel++)
        sum += p->weights[part][channel] * q->weights[part][channel];
    return sum;
}

/* The gradient is the signal's slope less the model's, from Y'; the Hessian comes from Y''. Returns the
   longest move. */
static double solve_step(pyrt_newton *self, const pyrt_sinusoid *set, int count) {
    pyrt_band_row *hessian = self->hessian;
    double *step = self->step, longest = 0;
    for (int k = 0; k < count; k++) {
        step[k] = product(self, set + k, self->slopes + k, 0) + product(self, set + k, self->slopes + k, 1);
        hessian[k].bandwidth = bandwidth_of(set, k);
        for (int d = 0; d <= hessian[k].bandwidth; d++) {
            const overlap y = overlap_of(self, set[k].cycles, set[k - d].cycles);
            const double aa = product(self, set + k, set + k - d, 0);
            const double bb = product(self, set + k, set + k - d, 1);
            const double direct = (aa + bb) * y.direct[PYRT_Y1], image = (aa - bb) * y.image[PYRT_Y1];
            step[k] -= image + direct;
            if (d)
                step[k - d] -= image - direct;
            hessian[k].at[d] = (aa - bb) * y.image[PYRT_Y2] - (aa + bb) * y.direct[PYRT_Y2];
        }
        hessian[k].at[0] *= 1 + DAMPING;
    }
    pyrt_band_factor(hessian, count);
    pyrt_band_solve(hessian, count, step);
    for (int k = 0; k < count; k++) {
        step[k] = fmin(fmax(step[k], -JOINT_MAX_STEP_CYCLES), JOINT_MAX_STEP_CYCLES);
        longest = fmax(longest, fabs(step[k]));
    }
    return longest;
}

/* Two frequencies that meet or cross become one, half way between. */
static int merge(pyrt_sinusoid *set, int count) {
    int kept = 0;
    for (int k = 0; k < count; k++) {
        double cycles = set[k].cycles;
        while (kept && cycles - set[kept - 1].cycles < JOINT_MIN_DISTANCE_CYCLES)
            cycles = (cycles + set[--kept].cycles) / 2;
        set[kept++].cycles = cycles;
    }
    return kept;
}

int pyrt_newton_fit(pyrt_newton *self, pyrt_sinusoid *set, int count, int steps) {
    count = merge(set, count);
    double explained = solve_weights(self, set, count), step_length = 1;
    for (int taken = 0; taken < steps; taken++) {
        if (step_length == 1 && solve_step(self, set, count) < JOINT_CONVERGED_CYCLES)
            break;
        for (int k = 0; k < count; k++)
            self->trial[k].cycles =
                fmin(fmax(set[k].cycles + step_length * self->step[k], 0), self->length / 2.0);
        const int left = merge(self->trial, count);
        const double found = solve_weights(self, self->trial, left);
        if (found > explained * (1 - ENERGY_ERROR)) {
            memcpy(set, self->trial, (size_t)left * sizeof *set);
            count = left;
            explained = found;
            step_length = 1;
        } else {
            step_length /= 2;
        }
    }
    return count;
}
