#include "pitch/vocoder.h"
#include "kernels/partial.h"
#include "kernels/signal.h"
#include "kernels/spectrum.h"
#include "pitch/partials.h"
#include <math.h>
#include <string.h>

enum { BAND = 64 }; /* bins */

static const double REACH_SECONDS = 0.064; /* four periods of 31 Hz in the window */
static const double KAISER_BETA = 7;       /* side lobes at -50 dB; a main lobe of 19 Hz on each side */
static const float STEADINESS = 0.2f;      /* weight of a partial's mean frequency against its present one */
/* Partials up to here are followed even while they stay, so that their phase offsets do not depend on when
   they became tone. */
static const double ALWAYS_HZ = 1000, YOUNG_HZ = 4000;
/* A shallow valley may part two detuned voices, but in a lone sweep it is a ripple of the envelope. */
static const float RICH_DEPTH = 1.2f, PLAIN_DEPTH = 2;
static const double LOCK_SECONDS = 0.3; /* to win a waveform back: any quicker, and its harmonics waver */
static const double OFFSET_HZ = 35;     /* the main lobe of an offset ends below this */
static const float INAUDIBLE = 1e-7f;   /* a band's power against the strongest */

static double bessel_i0(double x) {
    double sum = 1, term = 1;
    for (int k = 1; k < 20; k++)
        sum += term *= x * x * (0.25 / (k * k));
    return sum;
}

static void make_window(pyrt_vocoder *self, pyrt_arena *arena) {
    const int reach = self->reach;
    float *window = PYRT_TAKE(arena, float, 2 * reach);
    if (!window)
        return;
    const double peak = bessel_i0(KAISER_BETA) - 1;
    for (int i = 0; i < reach; i++) {
        double u = (double)i / reach;
        window[reach + i] = window[reach - i] =
            (float)((bessel_i0(KAISER_BETA * sqrt(1 - u * u)) - 1) / peak);
    }
    self->window = window + reach;
}

int pyrt_vocoder_half_window(double sample_rate) { return (int)(sample_rate * REACH_SECONDS); }

void pyrt_vocoder_init(pyrt_vocoder *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int channels) {
    const int reach = pyrt_vocoder_half_window(sample_rate), size = pyrt_next_pow2(2 * reach),
              bins = size / 2 + 1;
    *self = (pyrt_vocoder){.kernels = kernels,
                           .channels = channels,
                           .size = size,
                           .reach = reach,
                           .bins_per_hz = size / sample_rate};
    self->fft = pyrt_fft_create(arena, kernels, size);
    make_window(self, arena);
    pyrt_pruned_ifft_init(&self->centre, arena, kernels, self->fft, size, self->window, reach);
    /* It takes on the transform's scale. */
    for (int i = -reach; self->window && i < reach; i++)
        self->window[i] /= (float)size;
    self->samples = PYRT_TAKE(arena, float, size);
    const int most = bins / 2 + 3;
    self->edges = PYRT_TAKE(arena, int, bins + 3);
    for (int channel = 0; channel < channels; channel++) {
        self->re[channel] = PYRT_TAKE(arena, float, bins);
        self->im[channel] = PYRT_TAKE(arena, float, bins);
    }
    float **per_bin[] = {&self->power, &self->last_power, &self->offset_re, &self->offset_im};
    for (size_t i = 0; i < sizeof per_bin / sizeof *per_bin; i++)
        *per_bin[i] = PYRT_TAKE(arena, float, bins);
    float **per_partial[] = {&self->energy,   &self->moment,     &self->cycles,      &self->size_of,
                             &self->shift,    &self->first_half, &self->second_half, &self->start_re,
                             &self->start_im, &self->centre_re,  &self->centre_im,   &self->end_re,
                             &self->end_im,   &self->errors};
    for (size_t i = 0; i < sizeof per_partial / sizeof *per_partial; i++)
        *per_partial[i] = PYRT_TAKE(arena, float, most);
    /* A shift down takes a wide partial's skirt below zero, by half its top at most. */
    float *re = PYRT_TAKE(arena, float, size), *im = PYRT_TAKE(arena, float, size);
    if (re && im) {
        self->moved_re = re + size / 2 - 2;
        self->moved_im = im + size / 2 - 2;
    }
}

void pyrt_vocoder_reset(pyrt_vocoder *self) {
    for (int bin = 0, last = self->size / 2; bin <= last; bin++) {
        self->offset_re[bin] = 1;
        self->offset_im[bin] = self->power[bin] = 0;
    }
}

void pyrt_vocoder_take_over(pyrt_vocoder *self, double first, double second, float weight) {
    const int bins = self->size / 2 + 1;
    const double heads[] = {first, second};
    float *const re[] = {self->offset_re, self->re[0]}, *const im[] = {self->offset_im, self->im[0]};
    for (int head = 0; head < 2; head++) {
        for (int bin = 0; bin < bins; bin++)
            self->samples[bin] = (float)(heads[head] / self->size) * (float)bin;
        self->kernels->spectrum->fill(head ? 1 - weight : weight, 0, re[head], im[head], bins);
        self->kernels->spectrum->rotate(re[head], im[head], self->samples, re[head], im[head], bins);
    }
    for (int bin = 0; bin < bins; bin++) {
        re[0][bin] += re[1][bin];
        im[0][bin] += im[1][bin];
    }
}

/* The end of the last band that can be heard. */
static int audible_bins(const pyrt_vocoder *self) {
    int bands = self->size / 2 / BAND;
    float *totals = self->samples, strongest = 0;
    self->kernels->spectrum->totals(self->power, BAND, bands, totals);
    for (int band = 0; band < bands; band++)
        strongest = pyrt_maxf(strongest, totals[band]);
    while (bands > 1 && !(totals[bands - 1] > INAUDIBLE * strongest))
        bands--;
    return bands * BAND;
}

static void transform(pyrt_vocoder *self, float *const *x) {
    const int size = self->size, reach = self->reach;
    const struct pyrt_signal_kernels *signal = self->kernels->signal;
    float *power = self->last_power, *restrict samples = self->samples;
    self->last_power = self->power;
    self->power = power;
    memset(samples + reach, 0, (size_t)(size - 2 * reach) * sizeof *samples);
    for (int channel = 0; channel < self->channels; channel++) {
        signal->window(x[channel], self->window, 0, reach, samples);
        signal->window(x[channel] - reach, self->window - reach, 0, reach, samples + size - reach);
        pyrt_fft_forward(self->fft, size, samples, self->re[channel], self->im[channel]);
        self->kernels->spectrum->power(self->re[channel], self->im[channel], power, size / 2 + 1,
                                       channel > 0);
    }
}

static void keep_below(pyrt_vocoder *self, float top_hz) {
    const int moving = self->moving, from = pyrt_min((int)(top_hz * self->bins_per_hz), moving);
    const float hz_per_bin = (float)(1 / self->bins_per_hz);
    for (int channel = 0; channel < self->channels; channel++) {
        float *restrict re = self->re[channel], *restrict im = self->im[channel];
        for (int bin = from; bin < moving; bin++) {
            const float share = pyrt_moving_share(top_hz, hz_per_bin * (float)bin);
            re[bin] *= share;
            im[bin] *= share;
        }
        memset(re + moving, 0, (size_t)(self->followed - moving) * sizeof *re);
        memset(im + moving, 0, (size_t)(self->followed - moving) * sizeof *im);
    }
}

/* At the centre z is the sum of a partial's bins, and its derivative the sum weighted by frequency. Where z
   passes near zero that ratio is wild, so it leans on the mean frequency of the whole window. */
static void find_frequencies(pyrt_vocoder *self) {
    const int count = self->partials, *edges = self->edges;
    const float per_bin = 1 / (float)self->size;
    float *restrict cycles = self->cycles;
    memset(self->energy, 0, (size_t)count * sizeof(float));
    memset(self->moment, 0, (size_t)count * sizeof(float));
    for (int channel = 0; channel < self->channels; channel++)
        self->kernels->partial->moments(self->re[channel], self->im[channel], edges, count, STEADINESS,
                                        self->energy, self->moment);
    for (int i = 0; i < count; i++)
        cycles[i] = per_bin * ((float)edges[i] + pyrt_clampf(self->moment[i] / self->energy[i], 0,
                                                             (float)(edges[i + 1] - edges[i])));
}

/* An offset in the input is a peak at zero frequency, which no shift can move. */
static bool is_offset(const pyrt_vocoder *self) {
    for (int bin = 1; bin < self->edges[1]; bin++)
        if (self->power[bin] > self->power[0])
            return false;
    return self->edges[1] < OFFSET_HZ * self->bins_per_hz;
}

static void describe_partials(pyrt_vocoder *self, float depth, bool onset) {
    self->partials = pyrt_partials_divide(self->kernels, self->power, 0, self->followed, depth, self->edges);
    find_frequencies(self);
    /* Each starts from the mean phase offset that its bins had at the hand-over. */
    self->kernels->partial->mean_phasors(self->offset_re, self->offset_im,
                                         onset ? self->last_power : self->power, self->power, self->edges,
                                         self->partials, self->start_re, self->start_im, self->size_of);
    if (is_offset(self)) {
        self->cycles[0] = self->size_of[0] = self->start_im[0] = 0;
        self->start_re[0] = 1;
    }
}

/* Draw the partials' offsets towards a common delay. One that stays may only be drawn to none. */
static void unwind(pyrt_vocoder *self, const pyrt_segment *segment, int first, double ahead, double seconds) {
    const float fastest = (float)(self->bins_per_hz / (2 * seconds));
    const float bins_per_cycle = (float)(self->size / (segment->before + segment->after));
    float *restrict shift = self->shift;
    const float *errors = self->errors;
    self->kernels->spectrum->shortfall(self->start_re + first, self->start_im + first, self->cycles + first,
                                       (float)ahead, self->partials - first, self->errors + first);
    for (int i = first, count = self->partials; i < count; i++)
        shift[i] += pyrt_clampf(bins_per_cycle * errors[i], -fastest, fastest);
}

static pyrt_lock plan(pyrt_vocoder *self, const pyrt_segment *segment, double period) {
    const int count = self->partials;
    const pyrt_phases phases = {self->kernels, count,          self->cycles,
                                self->size_of, self->start_re, self->start_im};
    const pyrt_lock lock = period ? pyrt_phase_lock(&phases, period, self->errors) : (pyrt_lock){0};
    const float *cycles = self->cycles, limit = (float)(segment->below_hz * self->bins_per_hz / self->size);
    const float stride = (float)((segment->ratio - 1) * self->size), per_bin = 1 / (float)self->size;
    float *restrict shift = self->shift, *restrict first_half = self->first_half,
                    *restrict second_half = self->second_half;
    int moved = segment->ratio == 1 ? 0 : count;
    while (moved && cycles[moved - 1] > limit)
        moved--;
    for (int i = 0; i < count; i++)
        shift[i] = i < moved ? stride * cycles[i] : 0;
    if (period || !segment->stretch)
        unwind(self, segment, period ? 0 : moved, lock.ahead, period ? LOCK_SECONDS : PYRT_UNWIND_SECONDS);
    const float before = (float)segment->before,
                added_before = (float)(segment->before - segment->before_source);
    const float after = (float)segment->after, added_after = (float)(segment->after - segment->after_source);
    for (int i = 0; i < count; i++) {
        first_half[i] = shift[i] * per_bin * before + cycles[i] * added_before;
        second_half[i] = shift[i] * per_bin * after + cycles[i] * added_after;
    }
    const struct pyrt_spectrum_kernels *spectrum = self->kernels->spectrum;
    spectrum->rotate(self->start_re, self->start_im, self->first_half, self->centre_re, self->centre_im,
                     count);
    spectrum->rotate(self->centre_re, self->centre_im, self->second_half, self->end_re, self->end_im, count);
    self->kernels->partial->spread(self->end_re, self->end_im, self->edges, count, self->offset_re,
                                   self->offset_im);
    spectrum->fill(1, 0, self->offset_re + self->followed, self->offset_im + self->followed,
                   self->size / 2 + 1 - self->followed);
    return lock;
}

static void negate(const float *x, int n, float *restrict out) {
    for (int i = 0; i < n; i++)
        out[i] = -x[i];
}

static void render(pyrt_vocoder *self, const pyrt_segment *segment, float *const *out) {
    const int from = segment->from, to = segment->to;
    PYRT_ASSERT(-self->reach < from && to <= self->reach);
    const int last = self->size / 2;
    float *re = self->moved_re, *im = self->moved_im;
    int count = self->partials;
    while (count && self->edges[count - 1] >= self->moving)
        count--;
    int lowest = 0, filled = self->moving;
    for (int i = 0; i < count; i++) {
        lowest = pyrt_min(lowest, self->edges[i] + (int)self->shift[i] - 2);
        filled = pyrt_max(filled, self->edges[i + 1] + (int)self->shift[i] + 3);
    }
    const int stays = !segment->stretch || segment->whole ? self->moving : 0;
    for (int channel = 0; channel < self->channels; channel++) {
        float *x_re = self->re[channel], *x_im = self->im[channel];
        memset(re + stays, 0, (size_t)(last + 1 - stays) * sizeof *re);
        memset(im + stays, 0, (size_t)(last + 1 - stays) * sizeof *im);
        x_re[0] /= 2; /* the other half of DC belongs to the negative frequencies */
        negate(x_re, stays, re);
        negate(x_im, stays, im);
        self->kernels->partial->move(x_re, x_im, self->edges, count, self->shift, self->centre_re,
                                     self->centre_im, last, re, im);
        for (int bin = lowest; bin < 0; bin++) {
            re[-bin] += re[bin];
            im[-bin] -= im[bin];
            re[bin] = im[bin] = 0;
        }
        re[0] *= 2;
        im[0] = im[last] = 0;
        pyrt_pruned_ifft_render(&self->centre, re, im, pyrt_max(filled, 1 - lowest), from, to, out[channel]);
    }
}

void pyrt_vocoder_listen(pyrt_vocoder *self, float *const *x, const pyrt_sound *sound,
                         const pyrt_segment *segment, bool onset) {
    const float top_hz = sound->top_hz;
    transform(self, x);
    self->moving = pyrt_min((int)((1 + PYRT_TOP_SLOPE) * top_hz * self->bins_per_hz), audible_bins(self));
    self->followed = pyrt_clamp((int)((segment->young ? YOUNG_HZ : ALWAYS_HZ) * self->bins_per_hz),
                                self->moving, self->size / 2);
    describe_partials(self, sound->rich ? RICH_DEPTH : PLAIN_DEPTH, onset);
    keep_below(self, top_hz);
}

pyrt_lock pyrt_vocoder_play(pyrt_vocoder *self, const pyrt_segment *segment, double period,
                            float *const *out) {
    const pyrt_lock lock = plan(self, segment, period);
    render(self, segment, out);
    return lock;
}
