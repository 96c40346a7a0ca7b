#include "pitch/period_tracker.h"
#include "kernels/signal.h"
#include "pitch/tuning.h"
#include <math.h>

enum { CANDIDATES = 3, SEARCH_ITERATIONS = 5, COARSE_ITERATIONS = 3, FINE_ITERATIONS = 2 };

static const double MAX_STEP_SAMPLES = 3, CONVERGED_STEP_SAMPLES = 0.03; /* at the decimated rate */

static void init_decimated(pyrt_decimated_sound *self, pyrt_arena *arena, pyrt_decimator decimator,
                           int channels, int half_window) {
    self->decimator = decimator;
    for (int channel = 0; channel < channels; channel++)
        self->samples[channel] = PYRT_TAKE(arena, float, 2 * half_window / decimator.step + 1);
}

void pyrt_period_tracker_init(pyrt_period_tracker *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                              double sample_rate, int channels, int half_window) {
    self->kernels = kernels;
    self->sample_rate = sample_rate;
    self->min_lag = (int)(sample_rate * MIN_LAG_SECONDS);
    self->max_lag = (int)(sample_rate * PYRT_LOWEST_PERIOD_SECONDS);
    self->min_window = (int)(sample_rate * MIN_CORRELATION_WINDOW_SECONDS);
    init_decimated(&self->coarse, arena, pyrt_decimator_make(arena, kernels, sample_rate, COARSE_RATE_HZ, 4),
                   channels, half_window);
    init_decimated(&self->fine, arena, pyrt_decimator_make(arena, kernels, sample_rate, FINE_RATE_HZ, 4),
                   channels, half_window);
    float **buffers[] = {&self->correlations, self->runs, self->runs + 1};
    for (int i = 0; i < 3; i++)
        *buffers[i] = PYRT_TAKE(arena, float, 2 * half_window / self->fine.decimator.step + 1);
}

/* Decimate as much of the sound from `from` to `to` as is known. */
static void decimate(pyrt_decimated_sound *copy, const pyrt_sound *sound, double from, double to) {
    const int first = pyrt_max((int)from - copy->decimator.taps, sound->start),
              last = pyrt_min((int)to + copy->decimator.taps, sound->end);
    copy->first = first + (copy->decimator.taps - 1) / 2.0;
    copy->count = pyrt_decimated_count(&copy->decimator, last - first);
    for (int channel = 0; channel < sound->channels; channel++)
        pyrt_decimate(&copy->decimator, sound->samples[channel] + first, copy->count, copy->samples[channel]);
}

/* The first index after the hit's attack. */
static int first_usable(const pyrt_sound *sound) { return pyrt_max(sound->start, sound->attack_end); }

/* Two runs of this length are compared. Their centres lie one lag apart, on each side of the middle. */
typedef struct {
    double middle, length;
} lag_window;

static lag_window window_for(const pyrt_period_tracker *self, const pyrt_sound *sound, double lag,
                             double middle) {
    const double margin = self->coarse.decimator.taps * 0.45, from = first_usable(sound),
                 to = sound->end - margin;
    /* Without lookahead the splicer crossfades on the newest estimate, so that needs a longer window. */
    const int min_window = self->min_window * (pyrt_sound_lacks_lookahead(sound, self->sample_rate) ? 2 : 1);
    const double window = pyrt_clampd(lag, min_window, to - from - lag), half = (lag + window) / 2;
    return (lag_window){pyrt_clampd(middle, from + half, to - half), window};
}

static void interpolate(const pyrt_decimated_sound *copy, int channel, double from, double step, int n,
                        float *out) {
    const pyrt_line position = {(float)((from - copy->first) / copy->decimator.step),
                                (float)(step / copy->decimator.step)};
    copy->decimator.kernels->signal->interpolate(copy->samples[channel], copy->count, position, n, out);
}

/* One Gauss-Newton step on the lag and its slope, for runs that may differ in gain. The lag's correlations
   are those from before the step. */
static void gauss_newton_step(pyrt_period_tracker *self, const pyrt_decimated_sound *copy, int channels,
                              lag_window at, pyrt_lag *lag) {
    const int half = pyrt_max((int)(at.length / copy->decimator.step / 2), 2), n = 2 * half + 1;
    float *early = self->runs[0], *late = self->runs[1];
    pyrt_run_sums sums = {0};
    for (int channel = 0; channel < channels; channel++) {
        for (int side = 0; side < 2; side++) {
            const double sign = side - 0.5, step = copy->decimator.step * (1 + sign * lag->slope);
            interpolate(copy, channel, at.middle + sign * lag->lag - half * step, step, n, self->runs[side]);
        }
        self->kernels->signal->compare(early, late, half, &sums);
    }
    const float ee = sums.ee, ll = sums.ll, el = sums.el, *de = sums.de, *dl = sums.dl, *dd = sums.dd,
                *differences = sums.differenced;
    if (!(ee > 0 && ll > 0 && dd[0] > 0)) {
        lag->correlation = lag->emphasized = 0;
        return;
    }
    const double balance = sqrt(sqrt((double)ll / ee));
    /* One pulse in the window says nothing of the slope, which then keeps to the trend. */
    const double damping = (copy == &self->fine ? FINE_TREND_WEIGHT : COARSE_TREND_WEIGHT) * dd[0];
    const double gradient[2] = {de[0] * balance - dl[0] / balance,
                                de[1] * balance - dl[1] / balance +
                                    damping * (lag->trend - lag->slope) * half};
    const double slope_curvature = dd[2] + damping,
                 inverse = 1 / (dd[0] * slope_curvature - (double)dd[1] * dd[1]);
    const double lag_step = pyrt_clampd((slope_curvature * gradient[0] - dd[1] * gradient[1]) * inverse,
                                        -MAX_STEP_SAMPLES, MAX_STEP_SAMPLES);
    const double slope_step = pyrt_clampd((dd[0] * gradient[1] - dd[1] * gradient[0]) * inverse,
                                          -MAX_STEP_SAMPLES, MAX_STEP_SAMPLES);
    lag->lag = pyrt_clampd(lag->lag + lag_step * copy->decimator.step, self->min_lag / 2, self->max_lag);
    lag->slope = pyrt_clampf(lag->slope + (float)(slope_step / half), -MAX_LAG_SLOPE, MAX_LAG_SLOPE);
    lag->emphasized = differences[2] / (sqrtf(differences[0]) * sqrtf(differences[1]) + 1e-30f);
    lag->correlation = el / (sqrtf(ee) * sqrtf(ll));
}

static void refine(pyrt_period_tracker *self, const pyrt_decimated_sound *copy, int channels, lag_window at,
                   int iterations, pyrt_lag *lag) {
    for (int i = 0; i < iterations; i++) {
        const pyrt_lag before = *lag;
        gauss_newton_step(self, copy, channels, at, lag);
        if (fabs(lag->lag - before.lag) + fabsf(lag->slope - before.slope) * at.length / 2 <
            CONVERGED_STEP_SAMPLES * copy->decimator.step)
            return;
    }
}

static bool is_usable(const pyrt_period_tracker *self, lag_window at, double lag) {
    return at.length >= pyrt_maxd(MIN_CORRELATION_WINDOW_LAGS * lag, self->min_window / 3.0);
}

pyrt_lag pyrt_period_tracker_follow(pyrt_period_tracker *self, const pyrt_sound *sound, pyrt_lag last,
                                    double middle) {
    const double centre = (double)sound->centre;
    const lag_window at = window_for(
        self, sound, pyrt_clampd(pyrt_lag_at(last, centre + middle), last.lag / 2, self->max_lag), middle);
    pyrt_lag lag = last;
    lag.middle = centre + at.middle;
    lag.lag = pyrt_clampd(pyrt_lag_at(last, lag.middle), self->min_lag / 2, self->max_lag);
    if (!is_usable(self, at, lag.lag))
        return (pyrt_lag){last.lag, lag.middle, 0, 0, last.correlation, last.emphasized};
    const double half = 0.65 * (lag.lag + at.length);
    if (last.emphasized < STEADY_CORRELATION || fabsf(last.slope) > STEADY_LAG_SLOPE) {
        decimate(&self->coarse, sound, at.middle - half, at.middle + half);
        refine(self, &self->coarse, sound->channels, at, COARSE_ITERATIONS, &lag);
    }
    decimate(&self->fine, sound, at.middle - half, at.middle + half);
    refine(self, &self->fine, sound->channels, at, FINE_ITERATIONS, &lag);
    const double span = lag.middle - last.middle, memory = TREND_MEMORY_LAGS * lag.lag;
    lag.trend = span > 0 ? pyrt_clampf((float)((lag.lag - last.lag + memory * last.trend) / (span + memory)),
                                       -MAX_LAG_SLOPE, MAX_LAG_SLOPE)
                         : last.trend;
    return lag;
}

/* Fill in the coarse copy's normalized autocorrelation, up to the lag that is returned. */
static int autocorrelate(pyrt_period_tracker *self, const pyrt_sound *sound, double middle) {
    const pyrt_decimated_sound *copy = &self->coarse;
    int lag = self->min_lag / copy->decimator.step - 1;
    for (; lag * copy->decimator.step <= self->max_lag; lag++) {
        const lag_window at = window_for(self, sound, lag * copy->decimator.step, middle);
        if (!is_usable(self, at, lag * copy->decimator.step))
            break;
        const int n = pyrt_min((int)(at.length / copy->decimator.step), copy->count - lag) / 8 * 8;
        if (n <= 0)
            break;
        const int late = pyrt_clamp((int)((at.middle - copy->first) / copy->decimator.step) + (lag - n) / 2,
                                    lag, copy->count - n);
        float sums[2] = {0}, energy = 1e-30f;
        for (int channel = 0; channel < sound->channels; channel++) {
            self->kernels->signal->lagged_products(copy->samples[channel] + late, n, lag, sums);
            energy += self->kernels->signal->energy(copy->samples[channel] + late, n);
        }
        self->correlations[lag] = sums[0] / (sqrtf(sums[1]) * sqrtf(energy) + 1e-30f);
    }
    return lag;
}

pyrt_lag pyrt_period_tracker_search(pyrt_period_tracker *self, const pyrt_sound *sound, double middle) {
    decimate(&self->coarse, sound, pyrt_mind(middle, sound->end - self->max_lag) - self->max_lag,
             pyrt_maxd(middle, first_usable(sound) + self->max_lag) + self->max_lag);
    const int step = self->coarse.decimator.step, end = autocorrelate(self, sound, middle);
    const float *correlations = self->correlations;
    const float penalty = LONG_LAG_PENALTY / (float)self->max_lag;
    pyrt_lag best = {0};
    float best_score = -1;
    int tried[CANDIDATES] = {0};
    for (int tries = 0; tries < CANDIDATES; tries++) {
        int peak = 0;
        for (int i = self->min_lag / step; i < end - 1; i++)
            if (correlations[i] > pyrt_maxf(correlations[i - 1], 0) &&
                correlations[i] >= correlations[i + 1] && i != tried[0] && i != tried[1] &&
                (!peak || correlations[i] - correlations[peak] > penalty * (float)((i - peak) * step)))
                peak = i;
        if (!peak)
            break;
        tried[tries] = peak;
        const lag_window at = window_for(self, sound, peak * step, middle);
        pyrt_lag lag = {peak * step, (double)sound->centre + at.middle, 0, 0, 0, 0};
        refine(self, &self->coarse, sound->channels, at, SEARCH_ITERATIONS, &lag);
        const float score = lag.correlation + EMPHASIZED_CORRELATION_WEIGHT * lag.emphasized -
                            penalty * (float)lag.lag - LAG_SLOPE_PENALTY * fabsf(lag.slope);
        if (score > best_score) {
            best = lag;
            best_score = score;
        }
    }
    best.trend = 0.5f * best.slope;
    return best.lag ? pyrt_period_tracker_follow(self, sound, best, middle) : best;
}

float pyrt_period_tracker_harmonic_share(pyrt_period_tracker *self, const pyrt_sound *sound, int from,
                                         int to) {
    const pyrt_decimated_sound *copy = &self->coarse;
    decimate(&self->coarse, sound, from + copy->decimator.taps, to - copy->decimator.taps);
    /* Any three samples of a sinusoid, however it decays, obey one linear recurrence. */
    double xx = 0, xb = 0, bb = 1e-60, ss = 1e-60, sb = 0;
    for (int channel = 0; channel < sound->channels; channel++)
        for (int i = 1; i < copy->count - 1; i++) {
            const float *x = copy->samples[channel] + i;
            const double curvature = x[1] - 2 * x[0] + x[-1], slope = x[1] - x[-1];
            xx += (double)x[0] * x[0];
            xb += x[0] * curvature;
            bb += curvature * curvature;
            ss += slope * slope;
            sb += slope * curvature;
        }
    /* A narrow formant is much like a sinusoid, but lies higher than the body of any kick or bass. */
    if (-xb > MAX_SINUSOID_CURVATURE * xx)
        return 1;
    return (float)(1 - (xb * xb / (xx + 1e-60) + sb * sb / ss) / bb);
}
