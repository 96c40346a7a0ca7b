#include "sidechain/low_end.h"
#include "dsp/history.h"
#include <string.h>

enum { RUN = 512, PREDICTOR_ORDER = PYRT_PREDICTOR_ORDER, PREDICTOR_WINDOW = 200 };
enum { PREDICTOR_HOP = 8 }; /* the short segments of short frames share one fit */

static const double DECIMATED_HZ = 3000, HISTORY_SECONDS = 0.17, EXTRAPOLATION_SECONDS = 0.03;
static const double ROUNDING_POWER_SHARE = 1e-11;

void pyrt_low_end_init(pyrt_low_end *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int lead) {
    self->decimator = pyrt_decimator_make(arena, kernels, sample_rate, DECIMATED_HZ, 4);
    self->rate = sample_rate / self->decimator.step;
    self->kept = (int)(self->rate * HISTORY_SECONDS) + lead / self->decimator.step;
    self->ahead = (int)(self->rate * EXTRAPOLATION_SECONDS);
    self->raw = PYRT_TAKE(arena, float, self->decimator.taps + RUN);
    self->samples = pyrt_history_take(arena, self->kept, self->ahead);
    self->scratch = pyrt_history_take(arena, PREDICTOR_WINDOW, self->ahead);
    self->forward = PYRT_TAKE(arena, double, PREDICTOR_WINDOW);
    self->backward = PYRT_TAKE(arena, double, PREDICTOR_WINDOW);
}

void pyrt_low_end_reset(pyrt_low_end *self, int64_t time) {
    const int half = self->decimator.taps / 2;
    self->time = time;
    self->end = pyrt_low_end_index(self, time - half) + 1;
    self->silent_from = self->end - self->kept;
    self->predictor.until = self->dry_predictor.until = self->end;
    self->raw_count = (int)(time - (self->end * self->decimator.step - half));
    memset(self->raw, 0, (size_t)self->raw_count * sizeof(float));
    pyrt_history_clear(self->samples, self->kept, 0);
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
        pyrt_history_slide(self->samples, self->kept, -count, count);
        pyrt_decimate(&self->decimator, self->raw, count, self->samples - count);
        for (int i = -count; i < 0; i++)
            if (self->samples[i])
                self->silent_from = self->end + count + i + 1;
        self->end += count;
        self->raw_count -= count * self->decimator.step;
        pyrt_history_slide(self->raw, 0, self->raw_count, count * self->decimator.step);
    }
}

/* Burg's method, whose predictors never grow without bound. Returns the order that was worth fitting. */
static int fit_predictor(pyrt_low_end *self, const float *x, double *coefficients) {
    for (int i = 0; i < PREDICTOR_WINDOW; i++)
        self->forward[i] = self->backward[i] = x[i - PREDICTOR_WINDOW];
    double reflection = 0, power = 0;
    for (int order = 0; order < PREDICTOR_ORDER; order++) {
        const pyrt_lattice_sums errors = self->decimator.kernels->signal->lattice(
            self->forward, self->backward, reflection, PREDICTOR_WINDOW - order - 1);
        power = order ? power : errors.energy / 2;
        if (!(errors.energy > ROUNDING_POWER_SHARE * power))
            return order;
        reflection = 2 * errors.product / errors.energy;
        for (int low = 0, high = order - 1; low <= high; low++, high--) {
            const double first = coefficients[low], second = coefficients[high];
            coefficients[low] = first - reflection * second;
            coefficients[high] = second - reflection * first;
        }
        coefficients[order] = reflection;
    }
    return PREDICTOR_ORDER;
}

/* Fit it to the samples before x[0], unless it is recent. Returns whether it predicts anything. */
static bool update(pyrt_low_end *self, pyrt_predictor *predictor, const float *x) {
    if (self->end < predictor->until)
        return true;
    *predictor = (pyrt_predictor){.until = self->end};
    if (fit_predictor(self, x, predictor->coefficients))
        predictor->until += PREDICTOR_HOP;
    return predictor->until > self->end;
}

/* Make `count` samples from x[0] on out of those before. */
static void predict(pyrt_low_end *self, pyrt_predictor *predictor, float *x, int count) {
    PYRT_ASSERT(count <= self->ahead && PREDICTOR_WINDOW <= self->kept);
    const double *coefficients = predictor->coefficients;
    if (count <= 0 || self->silent_from != self->end || !update(self, predictor, x)) {
        pyrt_history_clear(x, 0, pyrt_max(count, 0));
        return;
    }
    /* A predictor that is stable can still ring for long, and loudly. */
    const float most = 2 * self->decimator.kernels->signal->peak(x - PREDICTOR_WINDOW, PREDICTOR_WINDOW);
    /* In transposed form: sums[k] is what the samples so far add to the one that lies k further on. */
    double sums[PREDICTOR_ORDER + 1] = {0};
    for (int i = -PREDICTOR_ORDER; i < count; i++) {
        if (i >= 0)
            x[i] = pyrt_clampf((float)sums[0], -most, most);
        const double sample = x[i];
        for (int k = 0; k < PREDICTOR_ORDER; k++)
            sums[k] = sums[k + 1] + coefficients[k] * sample;
    }
}

void pyrt_low_end_extrapolate(pyrt_low_end *self, int64_t until) {
    predict(self, &self->predictor, self->samples, (int)(until - self->end));
}

void pyrt_low_end_extrapolate_change(pyrt_low_end *self, const pyrt_low_end *dry, int64_t until) {
    const int count = (int)(until - self->end);
    float *x = self->scratch;
    memcpy(x - PREDICTOR_WINDOW, pyrt_low_end_at(dry, self->end - PREDICTOR_WINDOW),
           PREDICTOR_WINDOW * sizeof *x);
    predict(self, &self->dry_predictor, x, count);
    for (int i = 0; i < count; i++)
        self->samples[i] = -x[i];
    for (int i = -PREDICTOR_WINDOW; i < 0; i++)
        x[i] += self->samples[i];
    predict(self, &self->predictor, x, count);
    for (int i = 0; i < count; i++)
        self->samples[i] += x[i];
}
