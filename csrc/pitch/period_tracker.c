#include "pitch/period_tracker.h"
#include "kernels/signal.h"
#include <math.h>

enum { CANDIDATES = 3, FIRST_STEPS = 5, COARSE_STEPS = 3, FINE_STEPS = 2 };

static const double COARSE_HZ = 3000, FINE_HZ = 12000;
static const double LONGEST_SECONDS = 0.037;
static const double SHORTEST_SECONDS = 0.005;
static const double WINDOW_SECONDS = 0.01; /* at least, where there is so much */
static const double LEAST_OVERLAP = 0.15;  /* of a lag, at the start of a note */
static const double FINE_PULL = 0.03;      /* towards the trend */
static const double COARSE_PULL = 0.01;
static const double LONGEST_STEP = 3; /* samples of the copy */
static const double TREND_LAGS = 0.5;
static const float LENGTH_COST =
    0.15f; /* of the longest lag, in correlation: heads far apart smear the sound */
static const float SAMENESS_WORTH = 0.3f;
static const float SLOPE_COST = 0.1f;   /* a slope can make nearly any lag fit a sinusoid */
static const double HIGHEST_BEND = 0.5; /* about 350 Hz */
static const float STEEPEST = 0.5f;     /* slope */

static void init_copy(pyrt_decimated *self, pyrt_arena *arena, pyrt_decimator by, int channels, int reach) {
    self->by = by;
    for (int channel = 0; channel < channels; channel++)
        self->samples[channel] = PYRT_TAKE(arena, float, 2 * reach / by.step + 1);
}

void pyrt_period_tracker_init(pyrt_period_tracker *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                              double sample_rate, int channels, int reach) {
    self->kernels = kernels;
    self->sample_rate = sample_rate;
    self->shortest = (int)(sample_rate * SHORTEST_SECONDS);
    self->longest = (int)(sample_rate * LONGEST_SECONDS);
    self->least_window = (int)(sample_rate * WINDOW_SECONDS);
    init_copy(&self->coarse, arena, pyrt_decimator_make(arena, kernels, sample_rate, COARSE_HZ, 4), channels,
              reach);
    init_copy(&self->fine, arena, pyrt_decimator_make(arena, kernels, sample_rate, FINE_HZ, 4), channels,
              reach);
    float **buffers[] = {&self->correlations, self->pair, self->pair + 1};
    for (int i = 0; i < 3; i++)
        *buffers[i] = PYRT_TAKE(arena, float, 2 * reach / self->fine.by.step + 1);
}

/* As much of the sound from `from` to `to` as is known. */
static void thin(pyrt_decimated *copy, const pyrt_sound *sound, double from, double to) {
    const int first = pyrt_max((int)from - copy->by.taps, sound->start),
              last = pyrt_min((int)to + copy->by.taps, sound->end);
    copy->first = first + (copy->by.taps - 1) / 2.0;
    copy->count = pyrt_decimated_count(&copy->by, last - first);
    for (int channel = 0; channel < sound->channels; channel++)
        pyrt_decimate(&copy->by, sound->samples[channel] + first, copy->count, copy->samples[channel]);
}

/* The first of the sound's indices that is worth comparing. */
static int first_of(const pyrt_sound *sound) { return pyrt_max(sound->start, sound->settled); }

/* Where two runs can be compared: centred one lag apart, each `window` long. */
typedef struct {
    double middle, window;
} place;

static place place_for(const pyrt_period_tracker *self, const pyrt_sound *sound, double lag, double middle) {
    const double margin = self->coarse.by.taps * 0.45, from = first_of(sound), to = sound->end - margin;
    /* Heads that run behind fade on what is found at the very end, so that must be surer. */
    const int least = self->least_window * (pyrt_sound_lacks_lookahead(sound, self->sample_rate) ? 2 : 1);
    const double window = fmin(fmax(lag, least), to - from - lag), half = (lag + window) / 2;
    return (place){fmin(fmax(middle, from + half), to - half), window};
}

static void read_run(const pyrt_decimated *copy, int channel, double from, double step, int n, float *out) {
    const pyrt_line position = {(float)((from - copy->first) / copy->by.step), (float)(step / copy->by.step)};
    copy->by.kernels->signal->interpolate(copy->samples[channel], copy->count, position, n, out);
}

/* One Gauss-Newton step on the lag and its slope, for runs that may differ in gain. Returns their correlation
   before the step, and that of their first differences in `sameness`. */
static float improve(pyrt_period_tracker *self, const pyrt_decimated *copy, int channels, place where,
                     pyrt_lag *lag, float *sameness) {
    const int half = pyrt_max((int)(where.window / copy->by.step / 2), 2), n = 2 * half + 1;
    float *early = self->pair[0], *late = self->pair[1];
    pyrt_run_sums sums = {0};
    for (int channel = 0; channel < channels; channel++) {
        for (int side = 0; side < 2; side++) {
            const double sign = side - 0.5, step = copy->by.step * (1 + sign * lag->slope);
            read_run(copy, channel, where.middle + sign * lag->lag - half * step, step, n, self->pair[side]);
        }
        self->kernels->signal->compare(early, late, half, &sums);
    }
    const float ee = sums.ee, ll = sums.ll, el = sums.el, *de = sums.de, *dl = sums.dl, *dd = sums.dd,
                *lifted = sums.lifted;
    if (!(ee > 0 && ll > 0 && dd[0] > 0))
        return *sameness = 0;
    const double balance = sqrt(sqrt((double)ll / ee));
    /* One pulse in the window says nothing of the slope, which then keeps to the trend. */
    const double pull = (copy == &self->fine ? FINE_PULL : COARSE_PULL) * dd[0];
    const double push[2] = {de[0] * balance - dl[0] / balance,
                            de[1] * balance - dl[1] / balance + pull * (lag->trend - lag->slope) * half};
    const double stiff = dd[2] + pull, inverse = 1 / (dd[0] * stiff - (double)dd[1] * dd[1]);
    const double most = LONGEST_STEP;
    const double move = fmin(fmax((stiff * push[0] - dd[1] * push[1]) * inverse, -most), most);
    const double tilt = fmin(fmax((dd[0] * push[1] - dd[1] * push[0]) * inverse, -most), most);
    lag->lag = fmin(fmax(lag->lag + move * copy->by.step, self->shortest / 2), self->longest);
    lag->slope = pyrt_clampf(lag->slope + (float)(tilt / half), -STEEPEST, STEEPEST);
    *sameness = lifted[2] / (sqrtf(lifted[0]) * sqrtf(lifted[1]) + 1e-30f);
    return el / (sqrtf(ee) * sqrtf(ll));
}

static void refine(pyrt_period_tracker *self, const pyrt_decimated *copy, int channels, place where,
                   int steps, pyrt_lag *lag) {
    for (int i = 0; i < steps; i++) {
        const pyrt_lag before = *lag;
        lag->correlation = improve(self, copy, channels, where, lag, &lag->sameness);
        if (fabs(lag->lag - before.lag) + fabsf(lag->slope - before.slope) * where.window / 2 <
            0.03 * copy->by.step)
            return;
    }
}

static bool is_usable(const pyrt_period_tracker *self, place where, double lag) {
    return where.window >= fmax(LEAST_OVERLAP * lag, self->least_window / 3.0);
}

pyrt_lag pyrt_lag_follow(pyrt_period_tracker *self, const pyrt_sound *sound, pyrt_lag last, double middle) {
    const double centre = (double)sound->centre;
    const place where = place_for(
        self, sound, fmin(fmax(pyrt_lag_at(last, centre + middle), last.lag / 2), self->longest), middle);
    pyrt_lag lag = last;
    lag.middle = centre + where.middle;
    lag.lag = fmin(fmax(pyrt_lag_at(last, lag.middle), self->shortest / 2), self->longest);
    if (!is_usable(self, where, lag.lag))
        return (pyrt_lag){last.lag, lag.middle, 0, 0, last.correlation, last.sameness};
    const double half = 0.65 * (lag.lag + where.window);
    if (last.sameness < 0.98f || fabsf(last.slope) > 0.005f) {
        thin(&self->coarse, sound, where.middle - half, where.middle + half);
        refine(self, &self->coarse, sound->channels, where, COARSE_STEPS, &lag);
    }
    thin(&self->fine, sound, where.middle - half, where.middle + half);
    refine(self, &self->fine, sound->channels, where, FINE_STEPS, &lag);
    const double span = lag.middle - last.middle, memory = TREND_LAGS * lag.lag;
    lag.trend = span > 0 ? pyrt_clampf((float)((lag.lag - last.lag + memory * last.trend) / (span + memory)),
                                       -STEEPEST, STEEPEST)
                         : last.trend;
    return lag;
}

/* Correlate the two runs for each lag of the coarse copy, up to the one that is returned. */
static int compare_lags(pyrt_period_tracker *self, const pyrt_sound *sound, double middle) {
    const pyrt_decimated *copy = &self->coarse;
    int lag = self->shortest / copy->by.step - 1;
    for (; lag * copy->by.step <= self->longest; lag++) {
        const place where = place_for(self, sound, lag * copy->by.step, middle);
        if (!is_usable(self, where, lag * copy->by.step))
            break;
        const int n = pyrt_min((int)(where.window / copy->by.step), copy->count - lag) / 8 * 8;
        if (n <= 0)
            break;
        const int late = pyrt_clamp((int)((where.middle - copy->first) / copy->by.step) + (lag - n) / 2, lag,
                                    copy->count - n);
        float sums[2] = {0}, energy = 1e-30f;
        for (int channel = 0; channel < sound->channels; channel++) {
            self->kernels->signal->lagged_products(copy->samples[channel] + late, n, lag, sums);
            energy += self->kernels->signal->energy(copy->samples[channel] + late, n);
        }
        self->correlations[lag] = sums[0] / (sqrtf(sums[1]) * sqrtf(energy) + 1e-30f);
    }
    return lag;
}

pyrt_lag pyrt_lag_find(pyrt_period_tracker *self, const pyrt_sound *sound, double middle) {
    thin(&self->coarse, sound, fmin(middle, sound->end - self->longest) - self->longest,
         fmax(middle, first_of(sound) + self->longest) + self->longest);
    const int step = self->coarse.by.step, end = compare_lags(self, sound, middle);
    const float *match = self->correlations;
    const float cost = LENGTH_COST / (float)self->longest;
    pyrt_lag best = {0};
    float best_score = -1;
    int tried[CANDIDATES] = {0};
    for (int tries = 0; tries < CANDIDATES; tries++) {
        int peak = 0;
        for (int i = self->shortest / step; i < end - 1; i++)
            if (match[i] > pyrt_maxf(match[i - 1], 0) && match[i] >= match[i + 1] && i != tried[0] &&
                i != tried[1] && (!peak || match[i] - match[peak] > cost * (float)((i - peak) * step)))
                peak = i;
        if (!peak)
            break;
        tried[tries] = peak;
        const place where = place_for(self, sound, peak * step, middle);
        pyrt_lag lag = {peak * step, (double)sound->centre + where.middle, 0, 0, 0, 0};
        refine(self, &self->coarse, sound->channels, where, FIRST_STEPS, &lag);
        const float score = lag.correlation + SAMENESS_WORTH * lag.sameness - cost * (float)lag.lag -
                            SLOPE_COST * fabsf(lag.slope);
        if (score > best_score) {
            best = lag;
            best_score = score;
        }
    }
    best.trend = 0.5f * best.slope;
    return best.lag ? pyrt_lag_follow(self, sound, best, middle) : best;
}

float pyrt_lag_richness(pyrt_period_tracker *self, const pyrt_sound *sound, int from, int to) {
    const pyrt_decimated *copy = &self->coarse;
    thin(&self->coarse, sound, from + copy->by.taps, to - copy->by.taps);
    /* Any three samples of a sinusoid, however it decays, obey one linear rule. */
    double xx = 0, xb = 0, bb = 1e-60, ss = 1e-60, sb = 0;
    for (int channel = 0; channel < sound->channels; channel++)
        for (int i = 1; i < copy->count - 1; i++) {
            const float *x = copy->samples[channel] + i;
            const double bend = x[1] - 2 * x[0] + x[-1], slope = x[1] - x[-1];
            xx += (double)x[0] * x[0];
            xb += x[0] * bend;
            bb += bend * bend;
            ss += slope * slope;
            sb += slope * bend;
        }
    /* A narrow formant is much like a sinusoid, but lies higher than any body. */
    if (-xb > HIGHEST_BEND * xx)
        return 1;
    return (float)(1 - (xb * xb / (xx + 1e-60) + sb * sb / ss) / bb);
}
