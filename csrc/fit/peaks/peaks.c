/* The peaks method: each atom is read from one peak of a Hann-windowed spectrum, with no search. */
#include "fit/method.h"
#include "fit/noise_floor.h"
#include "fit/peaks/table.h"
#include "fit/refine.h"
#include "fit/tuning.h"
#include "kernels/spectrum.h"
#include <complex.h>
#include <math.h>

enum {
    OVERSAMPLING = 4,    /* relative to the noise floor's transform: padded by 6 to 12 */
    HALF_WIDTH_BINS = 2, /* bins read on each side of a peak */
};

static const double HANN_POWER = 0.375;      /* the window's mean square */
static const double MIN_ENERGY_SHARE = 1e-5; /* a smaller share of the residual may be rounding */

typedef struct {
    pyrt_peak_table table;
    pyrt_noise_floor floor;
    float *window, *padded, *power, *coarse, *re[PYRT_MAX_CHANNELS], *im[PYRT_MAX_CHANNELS];
    int *bins;
} peaks;

static int fft_size(int length) { return OVERSAMPLING * pyrt_padded_size(length); }

static void *create(pyrt_arena *arena, const pyrt_frame *frame) {
    peaks *self = PYRT_TAKE(arena, peaks, 1);
    if (!self)
        return NULL;
    const int size = fft_size(frame->max_span), bins = size / 2 + 1;
    pyrt_peak_table_init(&self->table);
    pyrt_noise_floor_init(&self->floor, arena, size / OVERSAMPLING);
    self->window = PYRT_TAKE(arena, float, frame->max_span);
    self->padded = PYRT_TAKE(arena, float, size);
    self->power = PYRT_TAKE(arena, float, bins);
    self->coarse = PYRT_TAKE(arena, float, bins / OVERSAMPLING + 1);
    self->bins = PYRT_TAKE(arena, int, bins);
    for (int channel = 0; channel < frame->channels; channel++) {
        self->re[channel] = PYRT_TAKE(arena, float, bins);
        self->im[channel] = PYRT_TAKE(arena, float, bins);
    }
    return self;
}

/* The window is scaled so that noise has the power that it has with no window, which the noise floor
   expects. */
static void make_window(float *window, int n) {
    const double complex rotation = cexp(2 * PYRT_PI * I / n);
    double complex phasor = cexp(PYRT_PI * I / n);
    for (int i = 0; i < n; i++, phasor *= rotation)
        window[i] = (float)((1 - creal(phasor)) / (2 * sqrt(HANN_POWER)));
}

/* List the peaks that stand above the noise and the strongest one's side lobes. Returns how many. */
static int find_peaks(peaks *self, const pyrt_frame *frame, int subframe, double tonal_cycles) {
    const pyrt_span span = frame->spans[subframe];
    const int size = fft_size(span.length);
    const int last = size / 2;
    const int coarse = size / OVERSAMPLING;
    float *power = self->power, strongest = 0;
    for (int channel = 0; channel < frame->channels; channel++) {
        pyrt_frame_spectrum(frame, span, channel, self->window, size, self->padded, self->re[channel],
                            self->im[channel]);
        frame->kernels->spectrum->power(self->re[channel], self->im[channel], power, last + 1, channel > 0);
    }
    power[-1] = power[last + 1] = 0; /* the ends' neighbours, in the arena's slack */
    for (int bin = 0; bin <= coarse / 2; bin++)
        self->coarse[bin] = power[bin * OVERSAMPLING];
    pyrt_noise_floor_measure(&self->floor, frame, self->coarse, pyrt_whole_scale(coarse),
                             (float)(tonal_cycles * coarse / span.length));
    pyrt_noise_floor_allow_for_age(&self->floor, frame, subframe,
                                   pyrt_frame_energy(frame, frame->spans[subframe]));
    int count = 0, kept = 0;
    for (int i = 0, n = frame->kernels->spectrum->peaks(power, 0, last + 1, 0, self->bins); i < n; i++) {
        const int bin = self->bins[i];
        if (power[bin] > strongest * PEAKS_POWER_RATIO &&
            power[bin] > pyrt_noise_floor_threshold(&self->floor, bin / OVERSAMPLING)) {
            strongest = pyrt_maxf(strongest, power[bin]);
            self->bins[count++] = bin;
        }
    }
    for (int i = 0; i < count; i++)
        if (power[self->bins[i]] > strongest * PEAKS_POWER_RATIO)
            self->bins[kept++] = self->bins[i];
    return kept;
}

/* A bin, mirrored beyond the ends. An even span's centre is half a sample before the transform's zero. */
static double complex bin_at(const peaks *self, int channel, int bin, int n, int size) {
    const int inside = bin < 0 ? -bin : bin > size / 2 ? size - bin : bin;
    const double complex x =
        self->re[channel][inside] + I * self->im[channel][inside] * (inside == bin ? 1 : -1);
    return n % 2 ? x : x * cexp(-PYRT_PI * I * bin / size);
}

/* Measure `u` bins above a bin, on the quartic through five. The channels are weighted by their power.
   Returns how many bins higher the top lies, by a Newton step. */
static double measure_at(const peaks *self, const pyrt_frame *frame, int n, int bin, double u,
                         double measured[3], double complex *values) {
    const int size = fft_size(n);
    const double spacing = (double)n / size;
    double total = 0;
    double complex first = 0, second = 0;
    for (int channel = 0; channel < frame->channels; channel++) {
        double complex x[2 * HALF_WIDTH_BINS + 1];
        for (int i = -HALF_WIDTH_BINS; i <= HALF_WIDTH_BINS; i++)
            x[i + HALF_WIDTH_BINS] = bin_at(self, channel, bin + i, n, size);
        const double complex c4 = (x[4] + x[0] - 4 * (x[3] + x[1]) + 6 * x[2]) / 24;
        const double complex c3 = (x[4] - x[0] - 2 * (x[3] - x[1])) / 12;
        const double complex c2 = (x[3] + x[1]) / 2 - x[2] - c4;
        const double complex c1 = (x[3] - x[1]) / 2 - c3;
        const double complex value = values[channel] = x[2] + u * (c1 + u * (c2 + u * (c3 + u * c4)));
        total += creal(value * conj(value));
        first += conj(value) * (c1 + u * (2 * c2 + u * (3 * c3 + u * 4 * c4)));
        second += conj(value) * (2 * c2 + u * (6 * c3 + u * 12 * c4));
    }
    first /= total * spacing;
    second = second / (total * spacing * spacing) - first * first;
    measured[PYRT_PEAK_PHASE_SLOPE] = cimag(first);
    measured[PYRT_PEAK_PHASE_CURVATURE] = cimag(second);
    measured[PYRT_PEAK_CURVATURE] = creal(second);
    return creal(second) < 0 ? -creal(first) / (creal(second) * spacing) : 0;
}

/* Measure at the top of a peak, and return its frequency in cycles. */
static double measure(const peaks *self, const pyrt_frame *frame, int n, int bin, double measured[3],
                      double complex *values) {
    /* find() has set the power one bin beyond each end. */
    PYRT_ASSERT(bin >= 0 && bin <= fft_size(n) / 2);
    const float *power = self->power + bin;
    double u = 0;
    if (power[-1] > 0 && power[1] > 0) {
        const double left = log((double)power[-1] / power[0]), right = log((double)power[1] / power[0]);
        u = left + right < 0 ? (left - right) / (2 * (left + right)) : 0;
        /* A swept peak is lopsided, which misleads the parabola. */
        u = fmin(fmax(u + measure_at(self, frame, n, bin, u, measured, values), -1), 1);
    }
    measure_at(self, frame, n, bin, u, measured, values);
    return (bin + u) * n / fft_size(n);
}

/* The peak's own amplitude and phase are free of its neighbours' leakage, which a projection is not. They
   replace the projection's only if they take away nearly as much, so no atom adds energy. */
static void take_peak_weights(const pyrt_frame *frame, pyrt_fitted *atom, const double complex *values,
                              const double *peak) {
    const pyrt_wave *wave = &frame->wave;
    const double complex scale = 2 * sqrt(HANN_POWER) / atom->span.length *
                                 cexp(-peak[PYRT_PEAK_LOG_GAIN] - I * peak[PYRT_PEAK_PHASE]);
    pyrt_fitted from_peak = *atom;
    for (int channel = 0; channel < frame->channels; channel++) {
        from_peak.a[channel] = (float)creal(values[channel] * scale);
        from_peak.b[channel] = (float)-cimag(values[channel] * scale);
        const double a = from_peak.a[channel] - atom->a[channel], b = from_peak.b[channel] - atom->b[channel];
        from_peak.energy -= a * a * wave->cc + 2 * a * b * wave->cs + b * b * wave->ss;
    }
    if (from_peak.energy > PEAK_WEIGHTS_ENERGY_SHARE * atom->energy)
        *atom = from_peak;
}

/* Leaves the atom's wave in the frame. */
static pyrt_fitted estimate(const peaks *self, pyrt_frame *frame, pyrt_span span, int bin) {
    double measured[3], peak[PYRT_PEAK_TERMS];
    double complex values[PYRT_MAX_CHANNELS];
    const double cycles = measure(self, frame, span.length, bin, measured, values);
    pyrt_fitted atom = {.span = span, .shape = pyrt_peak_table_invert(&self->table, measured, cycles, peak)};
    pyrt_fit_project(frame, &atom);
    if (cycles > IMAGE_CYCLES && cycles < span.length / 2.0 - IMAGE_CYCLES) {
        take_peak_weights(frame, &atom, values, peak);
    } else { /* the image bends the phase, and pulls the peak toward the end or onto it */
        const double inside = fmin(fmax(cycles, 0.75), span.length / 2.0 - 0.75);
        pyrt_fit_try(frame, &atom, span, (pyrt_shape){.cycles = cycles}, 0, 0);
        if (inside != cycles)
            pyrt_fit_try(frame, &atom, span, (pyrt_shape){.cycles = inside}, 0, 0);
    }
    return atom;
}

/* The strongest peak goes first. Weaker ones wait for a round in which no side lobe can pass for them. */
static void fit_subframe(void *state, pyrt_frame *frame, int subframe, int budget) {
    peaks *self = state;
    const pyrt_span span = frame->spans[subframe];
    const double floor_energy = frame->floor_energy * span.length / frame->length;
    const int end = frame->count + budget;
    double energy = pyrt_frame_energy(frame, span), tonal_cycles = 0;
    PYRT_ASSERT(span.length <= frame->max_span && end <= frame->max_atoms);
    make_window(self->window, span.length);
    for (int round = 0; round < (frame->live ? LIVE_PEAKS_ROUNDS : OFFLINE_PEAKS_ROUNDS); round++) {
        const int before = frame->count;
        int count = find_peaks(self, frame, subframe, tonal_cycles);
        for (int tries = 0; count && tries < 2 * budget; tries++) {
            int best = 0;
            for (int i = 1; i < count; i++)
                best = self->power[self->bins[i]] > self->power[self->bins[best]] ? i : best;
            const int bin = self->bins[best];
            self->bins[best] = self->bins[--count];
            const pyrt_fitted atom = estimate(self, frame, span, bin);
            const double noise = pyrt_noise_floor_threshold(&self->floor, bin / OVERSAMPLING) / span.length;
            if (!(atom.energy > fmax(noise, MIN_ENERGY_SHARE * energy)))
                continue;
            pyrt_fit_subtract(frame, &atom);
            frame->atoms[frame->count++] = atom;
            tonal_cycles = fmax(tonal_cycles, atom.shape.cycles + IMAGE_CYCLES);
            energy = pyrt_frame_energy(frame, span);
            if (frame->count == end || energy <= floor_energy)
                return;
        }
        if (frame->count == before)
            return;
    }
}

static void fit(void *state, pyrt_frame *frame) { pyrt_fit_each_subframe(state, frame, fit_subframe); }

const pyrt_method PYRT_PEAKS = {"peaks", create, fft_size, fit, NULL};
