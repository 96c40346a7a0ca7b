#include "sidechain/low_end.h"
#include "base/stems.h"
#include <string.h>

enum {
    RUN = 512,
    ORDER = 24,
    LEARNT = 200
}; /* the predictor's coefficients, and the samples that they fit */

static const double DECIMATED_HZ = 3000, KEPT_SECONDS = 0.17, AHEAD_SECONDS = 0.03;
static const double EXACT = 1e-11; /* of the power: a smaller error is rounding */

void pyrt_low_end_init(pyrt_low_end *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int lead) {
    self->decimator = pyrt_decimator_make(arena, kernels, sample_rate, DECIMATED_HZ, 4);
    self->rate = sample_rate / self->decimator.step;
    self->kept = (int)(self->rate * KEPT_SECONDS) + lead / self->decimator.step;
    self->ahead = (int)(self->rate * AHEAD_SECONDS);
    self->raw = PYRT_TAKE(arena, float, self->decimator.taps + RUN);
    self->line = pyrt_history_take(arena, self->kept, self->ahead);
    self->forward = PYRT_TAKE(arena, double, LEARNT);
    self->backward = PYRT_TAKE(arena, double, LEARNT);
}

void pyrt_low_end_reset(pyrt_low_end *self, int64_t time) {
    const int half = self->decimator.taps / 2;
    self->time = time;
    self->end = pyrt_low_end_index(self, time - half) + 1;
    self->quiet = self->end - self->kept;
    self->raw_count = (int)(time - (self->end * self->decimator.step - half));
    memset(self->raw, 0, (size_t)self->raw_count * sizeof(float));
    memset(self->line - self->kept, 0, (size_t)self->kept * sizeof(float));
}

void pyrt_low_end_push(pyrt_low_end *self, const float *x, int n) {
    self->time += n;
    for (int done = 0; done < n; done += RUN) {
        const int taken = pyrt_min(n - done, RUN);
        memcpy(self->raw + self->raw_count, x + done, (size_t)taken * sizeof *x);
        self->raw_count += taken;
        const int count = pyrt_decimated_count(&self->decimator, self->raw_count);
        if (!count)
            continue;
        float *oldest = self->line - self->kept;
        memmove(oldest, oldest + count, (size_t)(self->kept - count) * sizeof *oldest);
        pyrt_decimate(&self->decimator, self->raw, count, self->line - count);
        for (int i = -count; i < 0; i++)
            if (self->line[i])
                self->quiet = self->end + count + i + 1;
        self->end += count;
        self->raw_count -= count * self->decimator.step;
        memmove(self->raw, self->raw + count * self->decimator.step, (size_t)self->raw_count * sizeof *x);
    }
}

/* In several sums, none of which waits for another. */
static double dot(const double *a, const double *b, int n) {
    enum { SUMS = 8 };
    double sums[SUMS] = {0};
    int i = 0;
    for (; i + SUMS <= n; i += SUMS)
        for (int k = 0; k < SUMS; k++)
            sums[k] += a[i + k] * b[i + k];
    double sum = ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    for (; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Burg's method, whose predictors never grow without bound. Returns the order that was worth fitting. */
static int fit_predictor(pyrt_low_end *self, double *coefficients) {
    double *restrict forward = self->forward, *restrict backward = self->backward;
    double power = 0;
    for (int i = 0; i < LEARNT; i++) {
        forward[i] = backward[i] = self->line[i - LEARNT];
        power += forward[i] * forward[i];
    }
    for (int order = 0; order < ORDER; order++) {
        const int count = LEARNT - order - 1;
        double *later = forward + order + 1;
        const double product = dot(later, backward, count);
        const double error = dot(later, later, count) + dot(backward, backward, count);
        if (!(error > EXACT * power))
            return order;
        const double reflection = 2 * product / error;
        for (int i = 0; i < count; i++) {
            const double was = later[i];
            later[i] -= reflection * backward[i];
            backward[i] -= reflection * was;
        }
        for (int low = 0, high = order - 1; low <= high; low++, high--) {
            const double first = coefficients[low], second = coefficients[high];
            coefficients[low] = first - reflection * second;
            coefficients[high] = second - reflection * first;
        }
        coefficients[order] = reflection;
    }
    return ORDER;
}

void pyrt_low_end_extrapolate(pyrt_low_end *self, int64_t until) {
    const int count = (int)(until - self->end);
    PYRT_ASSERT(count <= self->ahead && LEARNT <= self->kept);
    double coefficients[ORDER];
    const int order = count > 0 && self->quiet == self->end ? fit_predictor(self, coefficients) : 0;
    /* A predictor that is stable can still ring for long, and loudly. */
    const float most = order ? 2 * self->decimator.kernels->signal->peak(self->line - LEARNT, LEARNT) : 0;
    for (int i = 0; i < count; i++) {
        double sum = 0;
        for (int k = order - 1; k >= 0; k--) /* the newest sample is the last to be needed */
            sum += coefficients[k] * self->line[i - 1 - k];
        self->line[i] = pyrt_clampf((float)sum, -most, most);
    }
}
