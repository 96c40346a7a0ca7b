#include "pitch/vocoder.h"
#include "dsp/follower.h"
#include "dsp/history.h"
#include "kernels/partial.h"
#include "kernels/spectrum.h"
#include "pitch/partials.h"
#include "pitch/tuning.h"
#include <math.h>
#include <string.h>

int pyrt_vocoder_half_window(double sample_rate) { return (int)(sample_rate * HALF_WINDOW_SECONDS); }

static void use(pyrt_vocoder *self, pyrt_pruned_fft *fft) {
    self->fft = fft;
    self->size = fft->size;
    self->bins_per_hz = fft->size / self->sample_rate;
    self->band_bins = pyrt_next_pow2((int)(MIN_BAND_HZ * self->bins_per_hz));
    self->max_bins = self->heard_bins = pyrt_min(fft->size / 2, (int)(MAX_SHIFTED_HZ * self->bins_per_hz)) /
                                        self->band_bins * self->band_bins;
}

void pyrt_vocoder_init(pyrt_vocoder *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int channels) {
    *self = (pyrt_vocoder){.kernels = kernels, .sample_rate = sample_rate, .channels = channels};
    const int half_window = pyrt_vocoder_half_window(sample_rate), size = pyrt_next_pow2(2 * half_window),
              bins = self->offset_bins = size / 2 + 1;
    pyrt_pruned_fft_init(&self->fine, arena, kernels, half_window, size);
    pyrt_pruned_fft_init_shorter(&self->coarse, arena, &self->fine,
                                 pyrt_next_pow2((int)(sample_rate / MAX_COARSE_BIN_HZ)));
    use(self, &self->fine);
    const int max_partials = self->max_bins / 2 + 4;
    self->edges = PYRT_TAKE(arena, int, self->max_bins + 9);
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
    self->shifted_re = pyrt_history_take(arena, size / 2, bins + pyrt_pruned_fft_margin(self->fft));
    self->shifted_im = pyrt_history_take(arena, size / 2, bins + pyrt_pruned_fft_margin(self->fft));
}

static void clear_offsets(pyrt_vocoder *self, int from) {
    self->kernels->spectrum->fill(1, 0, self->offset_re + from, self->offset_im + from,
                                  self->offset_bins - from);
    self->offset_bins = from;
}

void pyrt_vocoder_reset(pyrt_vocoder *self, bool fine) {
    clear_offsets(self, 0);
    use(self, fine ? &self->fine : &self->coarse);
    pyrt_history_clear(self->power, 0, self->size / 2 + 1);
    pyrt_history_clear(self->last_power, 0, self->size / 2 + 1);
    self->loudest = 0;
}

void pyrt_vocoder_coarsen(pyrt_vocoder *self) {
    if (self->size == self->coarse.size)
        return;
    use(self, &self->coarse);
    const int bins = self->offset_bins / 2;
    for (int bin = 0; bin < bins; bin++) {
        self->offset_re[bin] = self->offset_re[2 * bin];
        self->offset_im[bin] = self->offset_im[2 * bin];
    }
    clear_offsets(self, bins);
    for (int bin = 0; bin < self->max_bins; bin++)
        self->power[bin] = self->power[2 * bin];
    self->loudest /= 2; /* a band has half as many bins */
}

/* The phase offsets of a tap that is so many samples ahead. */
static void offsets_of_tap(pyrt_vocoder *self, double ahead, float weight, float *re, float *im) {
    const int bins = self->max_bins;
    self->kernels->spectrum->fill(weight, 0, re, im, bins);
    if (!weight)
        return;
    float *restrict turns = self->shifted_re;
    for (int bin = 0; bin < bins; bin++)
        turns[bin] = (float)(ahead / self->size) * (float)bin;
    self->kernels->spectrum->rotate(re, im, turns, re, im, bins);
}

void pyrt_vocoder_take_over(pyrt_vocoder *self, double first, double second, float weight) {
    const int bins = self->offset_bins = self->heard_bins = self->max_bins;
    offsets_of_tap(self, first, weight, self->offset_re, self->offset_im);
    offsets_of_tap(self, second, 1 - weight, self->re[0], self->im[0]);
    for (int bin = 0; bin < bins; bin++) {
        self->offset_re[bin] += self->re[0][bin];
        self->offset_im[bin] += self->im[0][bin];
    }
}

/* Transform at least so many bins, and return how many can be used. */
static int transform(pyrt_vocoder *self, float *const *x, int wanted) {
    float *power = self->last_power;
    self->last_power = self->power;
    self->power = power;
    int bins = 0;
    for (int channel = 0; channel < self->channels; channel++) {
        bins = pyrt_pruned_fft_forward(self->fft, x[channel], wanted, self->re[channel], self->im[channel]);
        self->kernels->spectrum->power(self->re[channel], self->im[channel], power, bins, channel > 0);
    }
    return pyrt_min(bins, self->max_bins);
}

/* The end of the last band that can be heard, among so many bins. */
static int audible_bins(pyrt_vocoder *self, int bins, float seconds) {
    int bands = bins / self->band_bins;
    float *totals = self->energy, strongest = 0;
    self->kernels->spectrum->totals(self->power, self->band_bins, bands, totals);
    for (int band = 0; band < bands; band++)
        strongest = pyrt_maxf(strongest, totals[band]);
    self->loudest = pyrt_follow_peak(self->loudest, strongest, pyrt_one_pole(seconds, LOUDEST_DECAY_SECONDS));
    const int faint = (int)(FAINT_TREBLE_HZ * self->bins_per_hz) / self->band_bins;
    for (; bands > 1; bands--) {
        const float of_loudest = bands > faint ? FAINT_TREBLE_POWER_RATIO : INAUDIBLE_TAIL_POWER_RATIO;
        if (totals[bands - 1] > pyrt_maxf(INAUDIBLE_POWER_RATIO * strongest, of_loudest * self->loudest))
            break;
    }
    return bands * self->band_bins;
}

/* Transform the wanted bins, as far as they can be heard, and return how many that is. What lies above the
   bands that were last heard is looked at only now and then. */
static int transform_audible(pyrt_vocoder *self, float *const *x, const pyrt_shift_step *segment,
                             int wanted) {
    const int length = segment->next - segment->from;
    if (segment->onset || self->since_look >= LOOK_HOP_SECONDS * self->sample_rate)
        self->heard_bins = self->max_bins;
    self->since_look = self->heard_bins == self->max_bins ? length : self->since_look + length;
    const int bins = transform(self, x, pyrt_min(wanted, self->heard_bins + self->band_bins));
    const int audible = audible_bins(self, bins, (float)(length / self->sample_rate));
    self->heard_bins = audible + self->band_bins > bins ? self->max_bins : audible;
    return pyrt_min(wanted, audible);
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
    float *restrict frequency = self->frequency, *restrict weight = self->weight,
                    *restrict energy = self->energy, *restrict moment = self->moment;
    for (int i = 0; i < count; i++) {
        weight[i] = sqrtf(energy[i]);
        energy[i] *= MEAN_FREQUENCY_WEIGHT;
        moment[i] *= MEAN_FREQUENCY_WEIGHT;
    }
    for (int channel = 0; channel < self->channels; channel++)
        self->kernels->partial->moments(self->re[channel], self->im[channel], edges, count, energy, moment);
    for (int i = 0; i < count; i++) {
        const float width = (float)(edges[i + 1] - edges[i]);
        frequency[i] = per_bin * ((float)edges[i] + pyrt_clampf(width - moment[i] / energy[i], 0, width));
    }
}

/* A DC offset in the input is a peak at zero frequency, which no shift can move. */
static bool has_dc_peak(const pyrt_vocoder *self) {
    for (int bin = 1; bin < self->edges[1]; bin++)
        if (self->power[bin] > self->power[0])
            return false;
    return self->frequency[0] * (float)self->size < MAX_DC_LOBE_HZ * self->bins_per_hz;
}

static void find_partials(pyrt_vocoder *self, float depth, bool onset) {
    self->partials =
        pyrt_partials_divide(self->kernels, self->power, 0, self->tracked_bins, depth, self->edges);
    /* Each partial starts from the mean phase offset that its bins had at the hand-over. */
    self->kernels->partial->mean_phasors(
        self->offset_re, self->offset_im, onset ? self->last_power : self->power, self->power, self->edges,
        self->partials, self->start_re, self->start_im, self->energy, self->moment);
    find_frequencies(self);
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
    /* The spread writes beyond the last partial. */
    self->offset_bins =
        pyrt_max(self->offset_bins, pyrt_min(self->tracked_bins + PYRT_SLACK, self->fine.size / 2));
    clear_offsets(self, self->tracked_bins);
    return alignment;
}

static void negate(const float *x, int n, float *restrict out) {
    for (int i = 0; i < n; i++)
        out[i] = -x[i];
}

static void render(pyrt_vocoder *self, const pyrt_shift_step *segment, float *const *out) {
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
    filled = pyrt_min(pyrt_max(filled, 1 - lowest), last + 1);
    const int subtracted = !segment->stretch || segment->copy_above_cutoff ? self->shifted_bins : 0;
    for (int channel = 0; channel < self->channels; channel++) {
        float *x_re = self->re[channel], *x_im = self->im[channel];
        pyrt_history_clear(re, -lowest, 0);
        pyrt_history_clear(im, -lowest, 0);
        pyrt_history_clear(re + subtracted, 0, filled - subtracted);
        pyrt_history_clear(im + subtracted, 0, filled - subtracted);
        x_re[0] /= 2; /* the other half of DC belongs to the negative frequencies */
        negate(x_re, subtracted, re);
        negate(x_im, subtracted, im);
        self->kernels->partial->move(x_re, x_im, self->edges, count, self->shift, self->centre_re,
                                     self->centre_im, last, re, im);
        for (int bin = lowest; bin < 0; bin++) {
            re[-bin] += re[bin];
            im[-bin] -= im[bin];
        }
        re[0] *= 2;
        im[0] = im[last] = 0;
        pyrt_pruned_fft_inverse(self->fft, re, im, filled, segment->from, segment->to, out[channel]);
    }
}

void pyrt_vocoder_analyze(pyrt_vocoder *self, const pyrt_sound *sound, const pyrt_shift_step *segment,
                          bool onset) {
    const float cutoff_hz = sound->cutoff_hz;
    const int shifted = (int)((1 + PYRT_CUTOFF_TRANSITION_RATIO) * cutoff_hz * self->bins_per_hz),
              tracked = (int)((segment->may_sweep ? SWEEP_TRACKED_HZ : TRACKED_HZ) * self->bins_per_hz);
    self->tracked_bins = transform_audible(self, sound->samples, segment,
                                           pyrt_min(pyrt_max(shifted, tracked), self->max_bins));
    self->shifted_bins = pyrt_min(shifted, self->tracked_bins);
    find_partials(self, sound->harmonic ? HARMONIC_VALLEY_POWER_RATIO : SINUSOIDAL_VALLEY_POWER_RATIO, onset);
    low_pass(self, cutoff_hz);
}

pyrt_alignment pyrt_vocoder_synthesize(pyrt_vocoder *self, const pyrt_shift_step *segment, double period,
                                       float *const *out) {
    const pyrt_alignment alignment = advance_phases(self, segment, period);
    render(self, segment, out);
    return alignment;
}
