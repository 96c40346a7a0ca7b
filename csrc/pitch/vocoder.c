#include "pitch/vocoder.h"
#include "dsp/history.h"
#include "kernels/partial.h"
#include "kernels/signal.h"
#include "kernels/spectrum.h"
#include "pitch/partials.h"
#include "pitch/tuning.h"
#include <math.h>
#include <string.h>

enum { BAND_BINS = 64 };

static double bessel_i0(double x) {
    double sum = 1, term = 1;
    for (int k = 1; k < 20; k++)
        sum += term *= x * x * (0.25 / (k * k));
    return sum;
}

static void make_window(pyrt_vocoder *self, pyrt_arena *arena) {
    const int half_window = self->half_window;
    float *window = PYRT_TAKE(arena, float, 2 * half_window);
    if (!window)
        return;
    const double peak = bessel_i0(KAISER_BETA) - 1;
    for (int i = 0; i < half_window; i++) {
        double u = (double)i / half_window;
        window[half_window + i] = window[half_window - i] =
            (float)((bessel_i0(KAISER_BETA * sqrt(1 - u * u)) - 1) / peak);
    }
    self->window = window + half_window;
}

int pyrt_vocoder_half_window(double sample_rate) { return (int)(sample_rate * HALF_WINDOW_SECONDS); }

void pyrt_vocoder_init(pyrt_vocoder *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int channels) {
    const int half_window = pyrt_vocoder_half_window(sample_rate), size = pyrt_next_pow2(2 * half_window),
              bins = size / 2 + 1;
    *self = (pyrt_vocoder){.kernels = kernels,
                           .channels = channels,
                           .size = size,
                           .half_window = half_window,
                           .bins_per_hz = size / sample_rate};
    self->fft = pyrt_fft_create(arena, kernels, size);
    make_window(self, arena);
    self->samples = PYRT_TAKE(arena, float, size);
    pyrt_pruned_ifft_init(&self->ifft, arena, kernels, self->fft, size, self->window, half_window,
                          self->samples);
    /* The window includes the transform's scale factor. */
    for (int i = -half_window; self->window && i < half_window; i++)
        self->window[i] /= (float)size;

    self->max_bins = pyrt_min(size / 2, (int)(MAX_SHIFTED_HZ * self->bins_per_hz));
    const int max_partials = self->max_bins / 2 + 4;
    self->edges = PYRT_TAKE(arena, int, self->max_bins + 4);
    for (int channel = 0; channel < channels; channel++) {
        self->re[channel] = PYRT_TAKE(arena, float, bins);
        self->im[channel] = PYRT_TAKE(arena, float, bins);
    }
    float **per_bin[] = {&self->power, &self->last_power, &self->offset_re, &self->offset_im};
    for (size_t i = 0; i < sizeof per_bin / sizeof *per_bin; i++)
        *per_bin[i] = PYRT_TAKE(arena, float, bins);
    float **per_partial[] = {&self->energy,   &self->moment,      &self->frequency,  &self->weight,
                             &self->shift,    &self->turn_before, &self->turn_after, &self->start_re,
                             &self->start_im, &self->centre_re,   &self->centre_im,  &self->end_re,
                             &self->end_im,   &self->errors};
    for (size_t i = 0; i < sizeof per_partial / sizeof *per_partial; i++)
        *per_partial[i] = PYRT_TAKE(arena, float, max_partials);
    /* A shift down takes a wide partial's skirt below zero, by at most half its highest frequency. */
    self->shifted_re = pyrt_history_take(arena, size / 2 - 2, size / 2 + 2);
    self->shifted_im = pyrt_history_take(arena, size / 2 - 2, size / 2 + 2);
}

void pyrt_vocoder_reset(pyrt_vocoder *self) {
    for (int bin = 0, last = self->size / 2; bin <= last; bin++) {
        self->offset_re[bin] = 1;
        self->offset_im[bin] = self->power[bin] = 0;
    }
}

void pyrt_vocoder_take_over(pyrt_vocoder *self, double first, double second, float weight) {
    const int bins = self->size / 2 + 1;
    const double taps[] = {first, second};
    float *const re[] = {self->offset_re, self->re[0]}, *const im[] = {self->offset_im, self->im[0]};
    for (int tap = 0; tap < 2; tap++) {
        for (int bin = 0; bin < bins; bin++)
            self->samples[bin] = (float)(taps[tap] / self->size) * (float)bin;
        self->kernels->spectrum->fill(tap ? 1 - weight : weight, 0, re[tap], im[tap], bins);
        self->kernels->spectrum->rotate(re[tap], im[tap], self->samples, re[tap], im[tap], bins);
    }
    for (int bin = 0; bin < bins; bin++) {
        re[0][bin] += re[1][bin];
        im[0][bin] += im[1][bin];
    }
}

/* The end of the last band that can be heard. */
static int audible_bins(const pyrt_vocoder *self) {
    int bands = self->max_bins / BAND_BINS;
    float *totals = self->samples, strongest = 0;
    self->kernels->spectrum->totals(self->power, BAND_BINS, bands, totals);
    for (int band = 0; band < bands; band++)
        strongest = pyrt_maxf(strongest, totals[band]);
    while (bands > 1 && !(totals[bands - 1] > INAUDIBLE_POWER_RATIO * strongest))
        bands--;
    return bands * BAND_BINS;
}

static void transform(pyrt_vocoder *self, float *const *x) {
    const int size = self->size, half_window = self->half_window;
    const struct pyrt_signal_kernels *signal = self->kernels->signal;
    float *power = self->last_power, *restrict samples = self->samples;
    self->last_power = self->power;
    self->power = power;
    memset(samples + half_window, 0, (size_t)(size - 2 * half_window) * sizeof *samples);
    for (int channel = 0; channel < self->channels; channel++) {
        signal->window(x[channel], self->window, 0, half_window, samples);
        signal->window(x[channel] - half_window, self->window - half_window, 0, half_window,
                       samples + size - half_window);
        pyrt_fft_forward(self->fft, size, samples, self->re[channel], self->im[channel]);
        self->kernels->spectrum->power(self->re[channel], self->im[channel], power, size / 2 + 1,
                                       channel > 0);
    }
}

static void low_pass(pyrt_vocoder *self, float cutoff_hz) {
    const int shifted_bins = self->shifted_bins,
              from = pyrt_min((int)(cutoff_hz * self->bins_per_hz), shifted_bins);
    const float hz_per_bin = (float)(1 / self->bins_per_hz);
    for (int channel = 0; channel < self->channels; channel++) {
        float *restrict re = self->re[channel], *restrict im = self->im[channel];
        for (int bin = from; bin < shifted_bins; bin++) {
            const float share = pyrt_shifted_share(cutoff_hz, hz_per_bin * (float)bin);
            re[bin] *= share;
            im[bin] *= share;
        }
        memset(re + shifted_bins, 0, (size_t)(self->tracked_bins - shifted_bins) * sizeof *re);
        memset(im + shifted_bins, 0, (size_t)(self->tracked_bins - shifted_bins) * sizeof *im);
    }
}

/* At the centre z is the sum of a partial's bins, and its derivative the sum weighted by frequency. Where z
   passes near zero that ratio is wild, so it leans on the mean frequency of the whole window. */
static void find_frequencies(pyrt_vocoder *self) {
    const int count = self->partials, *edges = self->edges;
    const float per_bin = 1 / (float)self->size;
    float *restrict frequency = self->frequency;
    memset(self->energy, 0, (size_t)count * sizeof(float));
    memset(self->moment, 0, (size_t)count * sizeof(float));
    for (int channel = 0; channel < self->channels; channel++)
        self->kernels->partial->moments(self->re[channel], self->im[channel], edges, count,
                                        MEAN_FREQUENCY_WEIGHT, self->energy, self->moment);
    for (int i = 0; i < count; i++)
        frequency[i] = per_bin * ((float)edges[i] + pyrt_clampf(self->moment[i] / self->energy[i], 0,
                                                                (float)(edges[i + 1] - edges[i])));
}

/* A DC offset in the input is a peak at zero frequency, which no shift can move. */
static bool has_dc_peak(const pyrt_vocoder *self) {
    for (int bin = 1; bin < self->edges[1]; bin++)
        if (self->power[bin] > self->power[0])
            return false;
    return self->edges[1] < DC_LOBE_HZ * self->bins_per_hz;
}

static void find_partials(pyrt_vocoder *self, float depth, bool onset) {
    self->partials =
        pyrt_partials_divide(self->kernels, self->power, 0, self->tracked_bins, depth, self->edges);
    find_frequencies(self);
    /* Each partial starts from the mean phase offset that its bins had at the hand-over. */
    self->kernels->partial->mean_phasors(self->offset_re, self->offset_im,
                                         onset ? self->last_power : self->power, self->power, self->edges,
                                         self->partials, self->start_re, self->start_im, self->weight);
    if (has_dc_peak(self)) {
        self->frequency[0] = self->weight[0] = self->start_im[0] = 0;
        self->start_re[0] = 1;
    }
}

/* Pull the partials' phase offsets towards a common delay, which must be zero for unshifted partials. */
static void unwind(pyrt_vocoder *self, const pyrt_shift_step *segment, int first, double advance,
                   double seconds) {
    const float max_shift = (float)(self->bins_per_hz / (2 * seconds));
    const float bins_per_cycle = (float)(self->size / (segment->before + segment->after));
    float *restrict shift = self->shift;
    const float *errors = self->errors;
    self->kernels->spectrum->phase_error(self->start_re + first, self->start_im + first,
                                         self->frequency + first, (float)advance, self->partials - first,
                                         self->errors + first);
    for (int i = first, count = self->partials; i < count; i++)
        shift[i] += pyrt_clampf(bins_per_cycle * errors[i], -max_shift, max_shift);
}

static pyrt_alignment advance_phases(pyrt_vocoder *self, const pyrt_shift_step *segment, double period) {
    const int count = self->partials;
    const pyrt_phases phases = {self->kernels, count,          self->frequency,
                                self->weight,  self->start_re, self->start_im};
    const pyrt_alignment alignment =
        period ? pyrt_phase_lock(&phases, period, self->errors) : (pyrt_alignment){0};
    const float *frequency = self->frequency,
                limit = (float)(segment->below_hz * self->bins_per_hz / self->size);
    const float shift_scale = (float)((segment->ratio - 1) * self->size), per_bin = 1 / (float)self->size;
    float *restrict shift = self->shift, *restrict turn_before = self->turn_before,
                    *restrict turn_after = self->turn_after;
    int shifted = segment->ratio == 1 ? 0 : count;
    while (shifted && frequency[shifted - 1] > limit)
        shifted--;
    for (int i = 0; i < count; i++)
        shift[i] = i < shifted ? shift_scale * frequency[i] : 0;
    if (period || !segment->stretch)
        unwind(self, segment, period ? 0 : shifted, alignment.advance,
               period ? PHASE_LOCK_SECONDS : PYRT_UNWIND_SECONDS);
    const float before = (float)segment->before,
                added_before = (float)(segment->before - segment->before_source);
    const float after = (float)segment->after, added_after = (float)(segment->after - segment->after_source);
    for (int i = 0; i < count; i++) {
        turn_before[i] = shift[i] * per_bin * before + frequency[i] * added_before;
        turn_after[i] = shift[i] * per_bin * after + frequency[i] * added_after;
    }
    const struct pyrt_spectrum_kernels *spectrum = self->kernels->spectrum;
    spectrum->rotate(self->start_re, self->start_im, self->turn_before, self->centre_re, self->centre_im,
                     count);
    spectrum->rotate(self->centre_re, self->centre_im, self->turn_after, self->end_re, self->end_im, count);
    self->kernels->partial->spread(self->end_re, self->end_im, self->edges, count, self->offset_re,
                                   self->offset_im);
    spectrum->fill(1, 0, self->offset_re + self->tracked_bins, self->offset_im + self->tracked_bins,
                   self->size / 2 + 1 - self->tracked_bins);
    return alignment;
}

static void negate(const float *x, int n, float *restrict out) {
    for (int i = 0; i < n; i++)
        out[i] = -x[i];
}

static void render(pyrt_vocoder *self, const pyrt_shift_step *segment, float *const *out) {
    const int from = segment->from, to = segment->to;
    PYRT_ASSERT(-self->half_window < from && to <= self->half_window);
    const int last = self->size / 2;
    float *re = self->shifted_re, *im = self->shifted_im;
    int count = self->partials;
    while (count && self->edges[count - 1] >= self->shifted_bins)
        count--;
    int lowest = 0, filled = self->shifted_bins;
    for (int i = 0; i < count; i++) {
        lowest = pyrt_min(lowest, self->edges[i] + (int)self->shift[i] - 2);
        filled = pyrt_max(filled, self->edges[i + 1] + (int)self->shift[i] + 3);
    }
    const int subtracted = !segment->stretch || segment->copy_above_cutoff ? self->shifted_bins : 0;
    for (int channel = 0; channel < self->channels; channel++) {
        float *x_re = self->re[channel], *x_im = self->im[channel];
        memset(re + subtracted, 0, (size_t)(last + 1 - subtracted) * sizeof *re);
        memset(im + subtracted, 0, (size_t)(last + 1 - subtracted) * sizeof *im);
        x_re[0] /= 2; /* the other half of DC belongs to the negative frequencies */
        negate(x_re, subtracted, re);
        negate(x_im, subtracted, im);
        self->kernels->partial->move(x_re, x_im, self->edges, count, self->shift, self->centre_re,
                                     self->centre_im, last, re, im);
        for (int bin = lowest; bin < 0; bin++) {
            re[-bin] += re[bin];
            im[-bin] -= im[bin];
            re[bin] = im[bin] = 0;
        }
        re[0] *= 2;
        im[0] = im[last] = 0;
        pyrt_pruned_ifft_render(&self->ifft, re, im, pyrt_max(filled, 1 - lowest), from, to, out[channel]);
    }
}

void pyrt_vocoder_analyze(pyrt_vocoder *self, float *const *x, const pyrt_sound *sound,
                          const pyrt_shift_step *segment, bool onset) {
    const float cutoff_hz = sound->cutoff_hz;
    transform(self, x);
    self->shifted_bins = pyrt_min((int)((1 + PYRT_CUTOFF_TRANSITION_RATIO) * cutoff_hz * self->bins_per_hz),
                                  audible_bins(self));
    self->tracked_bins =
        pyrt_clamp((int)((segment->may_sweep ? SWEEP_TRACKED_HZ : TRACKED_HZ) * self->bins_per_hz),
                   self->shifted_bins, self->max_bins);
    find_partials(self, sound->harmonic ? HARMONIC_VALLEY_POWER_RATIO : SINUSOIDAL_VALLEY_POWER_RATIO, onset);
    low_pass(self, cutoff_hz);
}

pyrt_alignment pyrt_vocoder_synthesize(pyrt_vocoder *self, const pyrt_shift_step *segment, double period,
                                       float *const *out) {
    const pyrt_alignment alignment = advance_phases(self, segment, period);
    render(self, segment, out);
    return alignment;
}
