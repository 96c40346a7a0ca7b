#include "pitch/shifter.h"
#include "kernels/spectrum.h"
#include "pitch/partials.h"
#include <math.h>
#include <string.h>

enum { BAND = 64 }; /* bins */

static const double REACH_SECONDS = 0.064; /* four periods of 31 Hz in the window */
static const double KAISER_BETA = 7;       /* side lobes at -50 dB; a main lobe of 19 Hz on each side */
static const float STEADINESS = 0.2f;      /* weight of a partial's mean frequency against its present one */
/* A band moves in full if less than the first of these is excluded, and not at all above the second. */
static const float MOSTLY_TONE = 0.35f;
static const float MOSTLY_NOT = 0.7f;
/* Partials up to here are followed even while they are excluded, so that their phase offsets do not depend on
   when they became tone. */
static const double ALWAYS_HZ = 1000;
static const double THOROUGH_HZ = 4000;
static const float INAUDIBLE = 1e-10f; /* a band's power against the strongest */

static double bessel_i0(double x) {
    double sum = 1, term = 1;
    for (int k = 1; k < 20; k++)
        sum += term *= x * x * (0.25 / (k * k));
    return sum;
}

static void make_window(pyrt_shifter *self, pyrt_arena *arena) {
    const int reach = self->reach;
    float *window = PYRT_TAKE(arena, float, 2 * reach), *energy = PYRT_TAKE(arena, float, 2 * reach + 1);
    if (!window || !energy)
        return;
    const double peak = bessel_i0(KAISER_BETA) - 1;
    for (int i = 0; i < reach; i++) {
        double u = (double)i / reach;
        window[reach + i] = window[reach - i] =
            (float)((bessel_i0(KAISER_BETA * sqrt(1 - u * u)) - 1) / peak);
    }
    for (int i = 0; i < 2 * reach; i++)
        energy[i + 1] = energy[i] + window[i] * window[i];
    self->window = window + reach;
    self->window_energy = energy + reach;
}

int pyrt_shifter_reach(double sample_rate) { return (int)(sample_rate * REACH_SECONDS); }

void pyrt_shifter_init(pyrt_shifter *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int channels) {
    const int reach = pyrt_shifter_reach(sample_rate), size = pyrt_next_pow2(2 * reach), bins = size / 2 + 1;
    *self = (pyrt_shifter){.kernels = kernels,
                           .channels = channels,
                           .size = size,
                           .bands = size / 2 / BAND,
                           .reach = reach,
                           .bins_per_hz = size / sample_rate};
    self->fft = pyrt_fft_create(arena, kernels, size);
    make_window(self, arena);
    self->samples = PYRT_TAKE(arena, float, size);
    self->share = PYRT_TAKE(arena, float, self->bands);
    const int most = bins / 2 + 2 * self->bands + 3;
    self->edges = PYRT_TAKE(arena, int, most);
    self->followed = PYRT_TAKE(arena, bool, most);
    for (int channel = 0; channel < channels; channel++) {
        float **spectra[] = {self->re, self->im, self->tone_re, self->tone_im};
        for (int i = 0; i < 4; i++)
            spectra[i][channel] = PYRT_TAKE(arena, float, bins);
    }
    float **per_bin[] = {&self->power, &self->last_power, &self->excluded, &self->offset_re,
                         &self->offset_im};
    for (size_t i = 0; i < sizeof per_bin / sizeof *per_bin; i++)
        *per_bin[i] = PYRT_TAKE(arena, float, bins);
    float **per_partial[] = {&self->shift,     &self->first_half, &self->second_half,
                             &self->start_re,  &self->start_im,   &self->centre_re,
                             &self->centre_im, &self->end_re,     &self->end_im};
    for (size_t i = 0; i < sizeof per_partial / sizeof *per_partial; i++)
        *per_partial[i] = PYRT_TAKE(arena, float, most);
    /* A shift down takes a wide partial's skirt below zero, by half its top at most. */
    float *re = PYRT_TAKE(arena, float, size), *im = PYRT_TAKE(arena, float, size);
    if (re && im) {
        self->moved_re = re + size / 2 - 2;
        self->moved_im = im + size / 2 - 2;
    }
}

void pyrt_shifter_reset(pyrt_shifter *self) {
    for (int bin = 0, last = self->size / 2; bin <= last; bin++) {
        self->offset_re[bin] = 1;
        self->offset_im[bin] = self->power[bin] = 0;
    }
}

static void transform(pyrt_shifter *self, const float *x, int start, int end, float *re, float *im) {
    const int size = self->size;
    const float *window = self->window, scale = 1 / (float)size;
    float *restrict samples = self->samples;
    const int after = start > 0 ? 0 : pyrt_max(end, 0), before = end < 0 ? 0 : pyrt_min(start, 0);
    memset(samples + after, 0, (size_t)(size + before - after) * sizeof *samples);
    for (int i = pyrt_max(start, 0); i < end; i++)
        samples[i] = x[i] * window[i] * scale;
    for (int i = start; i < pyrt_min(end, 0); i++)
        samples[size + i] = x[i] * window[i] * scale;
    pyrt_fft_forward(self->fft, size, samples, re, im);
}

/* Bands too weak to hear are left alone. */
static void weigh_bands(pyrt_shifter *self, const float *excluded, float known) {
    float *share = self->share, top = 0;
    self->kernels->spectrum->totals(self->power, BAND, self->bands, share);
    for (int band = 0; band < self->bands; band++)
        top = pyrt_maxf(top, share[band]);
    for (int band = 0; band < self->bands; band++) {
        float part = excluded ? excluded[band] / (known * share[band]) : 0;
        share[band] = share[band] > INAUDIBLE * top
                          ? pyrt_smooth_step((MOSTLY_NOT - part) / (MOSTLY_NOT - MOSTLY_TONE))
                          : 0;
    }
}

void pyrt_shifter_listen(pyrt_shifter *self, float *const *x) {
    float *power = self->last_power;
    self->last_power = self->power;
    self->power = power;
    for (int channel = 0; channel < self->channels; channel++) {
        transform(self, x[channel], -self->reach, self->reach, self->re[channel], self->im[channel]);
        self->kernels->spectrum->power(self->re[channel], self->im[channel], power, self->size / 2 + 1,
                                       channel > 0);
    }
    self->excluding = self->separated = false;
    weigh_bands(self, NULL, 1);
}

void pyrt_shifter_exclude(pyrt_shifter *self, float *const *x, int start, int known, int end) {
    const int bins = self->size / 2 + 1;
    float *excluded = self->excluded;
    for (int channel = 0; channel < self->channels; channel++) {
        float *restrict re = self->tone_re[channel], *restrict im = self->tone_im[channel];
        transform(self, x[channel], start, known, re, im);
        self->kernels->spectrum->power(re, im, excluded, bins, channel > 0);
        for (int bin = 0; bin < bins; bin++) {
            re[bin] = self->re[channel][bin] - re[bin];
            im[bin] = self->im[channel][bin] - im[bin];
        }
    }
    const float *energy = self->window_energy;
    self->kernels->spectrum->totals(excluded, BAND, self->bands, excluded);
    self->excluding = true;
    weigh_bands(self, excluded, (energy[known] - energy[start]) / (energy[end] - energy[start]));
}

void pyrt_shifter_separate(pyrt_shifter *self, float *dropped) {
    for (int channel = 0; channel < self->channels; channel++) {
        float *restrict re = self->re[channel], *restrict im = self->im[channel];
        const float *tone_re = self->tone_re[channel], *tone_im = self->tone_im[channel];
        for (int band = 0; band < self->bands; band++) {
            const float share = self->share[band];
            for (int bin = band * BAND; bin < (band + 1) * BAND; bin++) {
                re[bin] = tone_re[bin] + share * (re[bin] - tone_re[bin]);
                im[bin] = tone_im[bin] + share * (im[bin] - tone_im[bin]);
            }
        }
        self->kernels->spectrum->power(re, im, self->power, self->size / 2 + 1, channel > 0);
    }
    for (int band = 0; band < self->bands; band++)
        dropped[band] = sqrtf(pyrt_maxf(1 - self->share[band] * self->share[band], 0));
    self->excluding = false;
    self->separated = true;
    weigh_bands(self, NULL, 1);
}

static float share_of(const pyrt_shifter *self, int partial) {
    float share = 0;
    for (int band = self->edges[partial] / BAND; band <= (self->edges[partial + 1] - 1) / BAND; band++)
        share = pyrt_maxf(share, self->share[band]);
    return share;
}

/* In bins. At the centre z is the sum of the bins, and its derivative the sum weighted by frequency. Where z
   passes near zero that ratio is wild, so it leans on the mean frequency of the whole window. */
static float frequency_of(const pyrt_shifter *self, int from, int to) {
    float energy = 0, moment = 0;
    for (int channel = 0; channel < self->channels; channel++) {
        const float *x_re = self->re[channel], *x_im = self->im[channel];
        float re = 0, im = 0, power = 0, rate_re = 0, rate_im = 0, rate = 0;
        for (int bin = to - 1; bin >= from; bin--) { /* a sum of running sums weighs by bin - from */
            rate_re += re;
            rate_im += im;
            rate += power;
            re += x_re[bin];
            im += x_im[bin];
            power += x_re[bin] * x_re[bin] + x_im[bin] * x_im[bin];
        }
        energy += re * re + im * im + STEADINESS * power;
        moment += rate_re * re + rate_im * im + STEADINESS * rate;
    }
    return (float)from + pyrt_clampf(moment / energy, 0, (float)(to - from));
}

/* The mean phase offset that the partial's bins had at the hand-over. */
static void inherit(pyrt_shifter *self, int partial, bool onset) {
    const float *weights = onset ? self->last_power : self->power;
    double re = 0, im = 0, fresh = 0;
    for (int bin = self->edges[partial]; bin < self->edges[partial + 1]; bin++) {
        re += weights[bin] * self->offset_re[bin];
        im += weights[bin] * self->offset_im[bin];
        fresh += self->power[bin] - weights[bin];
    }
    re += fresh > 0 ? fresh : 1e-100;
    const double scale = 1 / sqrt(re * re + im * im + 1e-250);
    self->start_re[partial] = (float)(re * scale);
    self->start_im[partial] = (float)(im * scale);
}

static bool wanted(const pyrt_shifter *self, int band, int always) {
    return band < always || self->share[band] > 0 || self->share[band - 1] > 0 || self->share[band + 1] > 0;
}

/* Divide the runs of bands that may move, and those below `always_hz`. */
static void find_partials(pyrt_shifter *self, double always_hz) {
    const int always = (int)(always_hz * self->bins_per_hz / BAND) + 1;
    int count = 0;
    for (int band = 0, end; band < self->bands; band = end) {
        const bool follow = wanted(self, band, always);
        for (end = band + 1; end < self->bands && wanted(self, end, always) == follow;)
            end++;
        int found = 1;
        if (follow)
            found = pyrt_partials_divide(self->kernels, self->power, band * BAND, end * BAND,
                                         self->edges + count);
        memset(self->followed + count, follow, (size_t)found * sizeof *self->followed);
        self->edges[count += found] = end * BAND;
    }
    self->partials = count;
}

static float fraction(double cycles) { return (float)(cycles - (double)(int64_t)cycles); }

void pyrt_shifter_plan(pyrt_shifter *self, const pyrt_segment *segment) {
    const double per_bin = 1.0 / self->size, length = segment->before + segment->after;
    const float unwinding = segment->stretch ? 0 : (float)(self->bins_per_hz / (2 * PYRT_UNWIND_SECONDS));
    find_partials(self, segment->thorough ? THOROUGH_HZ : ALWAYS_HZ);
    const int count = self->partials;
    for (int partial = 0; partial < count; partial++) {
        double frequency = 0, shift = 0;
        if (self->followed[partial]) {
            frequency = frequency_of(self, self->edges[partial], self->edges[partial + 1]);
            inherit(self, partial, segment->onset);
            if (segment->ratio != 1 && frequency <= segment->below_hz * self->bins_per_hz)
                shift = (segment->ratio - 1) * frequency;
            else
                shift = pyrt_clampf(atan2f(self->start_im[partial], self->start_re[partial]) /
                                        (float)(-2 * PYRT_PI * length * per_bin),
                                    -unwinding, unwinding);
        } else {
            self->start_re[partial] = 1;
            self->start_im[partial] = 0;
        }
        self->shift[partial] = (float)shift;
        self->first_half[partial] =
            fraction(per_bin * ((frequency + shift) * segment->before - frequency * segment->before_source));
        self->second_half[partial] =
            fraction(per_bin * ((frequency + shift) * segment->after - frequency * segment->after_source));
    }
    const struct pyrt_spectrum_kernels *spectrum = self->kernels->spectrum;
    spectrum->rotate(self->start_re, self->start_im, self->first_half, self->centre_re, self->centre_im,
                     count);
    spectrum->rotate(self->centre_re, self->centre_im, self->second_half, self->end_re, self->end_im, count);
    for (int partial = 0; partial < count; partial++)
        spectrum->fill(self->end_re[partial], self->end_im[partial], self->offset_re + self->edges[partial],
                       self->offset_im + self->edges[partial],
                       self->edges[partial + 1] - self->edges[partial]);
}

/* Take a partial from its place and add it at its new one. A shift by a fraction of a bin is a three-point
   interpolation, exact to third order about the centre. What would pass the Nyquist frequency is dropped.
   Returns the lowest bin reached. */
static int move(pyrt_shifter *self, const float *x_re, const float *x_im, int partial, float share) {
    const int from = self->edges[partial], to = self->edges[partial + 1],
              whole = (int)floorf(self->shift[partial] + 0.5f);
    const float part = self->shift[partial] - (float)whole;
    const float below = part * (part - 1) / 2, level = 1 - part * part, above = part * (part + 1) / 2;
    const float offset_re = share * self->centre_re[partial], offset_im = share * self->centre_im[partial];
    float *re = self->moved_re, *im = self->moved_im;
    for (int bin = from; !self->separated && bin < to; bin++) {
        re[bin] -= share * x_re[bin];
        im[bin] -= share * x_im[bin];
    }
    const int end = pyrt_min(to, self->size / 2 - whole);
    if (end <= from)
        return from;
    float next_re = 0, next_im = 0, later_re = 0, later_im = 0;
    re += whole - 1;
    im += whole - 1;
    for (int bin = from; bin < end; bin++) {
        float z_re = x_re[bin] * offset_re - x_im[bin] * offset_im,
              z_im = x_re[bin] * offset_im + x_im[bin] * offset_re;
        re[bin] += next_re + below * z_re;
        im[bin] += next_im + below * z_im;
        next_re = later_re + level * z_re;
        next_im = later_im + level * z_im;
        later_re = above * z_re;
        later_im = above * z_im;
    }
    re[end] += next_re;
    im[end] += next_im;
    re[end + 1] += later_re;
    im[end + 1] += later_im;
    return from + whole - 1;
}

void pyrt_shifter_render(pyrt_shifter *self, int from, int to, float *const *out) {
    PYRT_ASSERT(-self->reach < from && to <= self->reach);
    const int last = self->size / 2;
    float *re = self->moved_re, *im = self->moved_im;
    for (int channel = 0; channel < self->channels; channel++) {
        float *x_re = (self->excluding ? self->tone_re : self->re)[channel],
              *x_im = (self->excluding ? self->tone_im : self->im)[channel];
        const float direct = x_re[0];
        int lowest = 0;
        memset(re, 0, (size_t)(last + 1) * sizeof *re);
        memset(im, 0, (size_t)(last + 1) * sizeof *im);
        x_re[0] /= 2; /* the other half of DC belongs to the negative frequencies */
        for (int partial = 0; partial < self->partials; partial++) {
            float share = self->followed[partial] ? share_of(self, partial) : 0;
            if (share > 0)
                lowest = pyrt_min(lowest, move(self, x_re, x_im, partial, share));
        }
        x_re[0] = direct;
        for (int bin = lowest; bin < 0; bin++) {
            re[-bin] += re[bin];
            im[-bin] -= im[bin];
            re[bin] = im[bin] = 0;
        }
        re[0] *= 2;
        im[0] = im[last] = 0;
        pyrt_fft_inverse(self->fft, self->size, re, im, self->samples);
        float *restrict y = out[channel];
        for (int i = from; i < pyrt_min(to, 0); i++)
            y[i - from] = self->samples[self->size + i] / self->window[i];
        for (int i = pyrt_max(from, 0); i < to; i++)
            y[i - from] = self->samples[i] / self->window[i];
    }
}
