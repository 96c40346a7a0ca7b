#include "fit/pursuit/scan.h"
#include "fit/tuning.h"
#include "kernels/signal.h"
#include <math.h>

enum { MIN_MATCHED_SAMPLES = 12 }; /* a shorter span is too far from a continuous window for the table */

void pyrt_scanner_init(pyrt_scanner *self, pyrt_arena *arena, int size) {
    pyrt_window_table_init(&self->table);
    pyrt_noise_floor_init(&self->floor, arena, size);
    self->power = PYRT_TAKE(arena, float, size / 2 + 1);
    self->peaks = PYRT_TAKE(arena, int, size / 2 + 1);
    self->peak_bins = PYRT_TAKE(arena, float, size / 2 + 1);
    self->peak_powers = PYRT_TAKE(arena, float, size / 2 + 1);
}

void pyrt_scanner_measure(pyrt_scanner *self, const pyrt_frame *frame, pyrt_spectra *spectra, int bins) {
    self->spectra = spectra;
    self->bins = bins;
    self->narrowed = false;
    for (int channel = 0; channel < frame->channels; channel++)
        frame->kernels->spectrum->power(spectra->re[channel], spectra->im[channel], self->power, bins + 1,
                                        channel > 0);
    /* The ends' neighbours lie in the arena's slack. */
    self->power[-1] = 0;
    self->power[bins + 1] = 0;
}

static void measure_floor(pyrt_scanner *self, const pyrt_frame *frame, float tonal_bin) {
    const int size = self->spectra->size;
    const pyrt_floor_scale scale = {size, size / pyrt_padded_size(self->spectra->length), self->bins};
    pyrt_noise_floor_measure(&self->floor, frame, self->power, scale, tonal_bin);
}

int pyrt_scanner_narrow(pyrt_scanner *self, const pyrt_frame *frame) {
    const pyrt_noise_floor *floor = &self->floor;
    measure_floor(self, frame, 0);
    self->narrowed = true;
    const float threshold = TREBLE_POWER_RATIO * frame->kernels->signal->peak(floor->peak, floor->bands);
    int bands = floor->bands;
    while (bands && floor->peak[bands - 1] <= pyrt_maxf(threshold, floor->min_threshold[bands - 1]))
        bands--;
    /* The bands above are kept too, since the floor is estimated from them. */
    return self->bins = pyrt_min(pyrt_max((bands + 1) * floor->width, floor->bass_bins + 2 * floor->width),
                                 self->bins);
}

double pyrt_scanner_quietest(const pyrt_scanner *self, int bins) {
    const pyrt_noise_floor *floor = &self->floor;
    float quietest = floor->mean[0];
    for (int band = 1; band < floor->bands && band * floor->width < bins; band++)
        quietest = pyrt_minf(floor->mean[band], quietest);
    return 2 * quietest / self->spectra->length;
}

double pyrt_scanner_energy(const pyrt_scanner *self, const pyrt_frame *frame) {
    float sum;
    frame->kernels->spectrum->totals(self->power, self->bins, 1, &sum);
    return pyrt_spectra_energy(self->spectra, sum + (self->power[self->bins] - self->power[0]) / 2);
}

static void fill_candidate(const pyrt_scanner *self, const pyrt_frame *frame, int bin,
                           pyrt_candidate *candidate) {
    pyrt_spectra *spectra = self->spectra;
    const int size = spectra->size, length = spectra->length;
    PYRT_ASSERT(bin >= 0 && bin <= size / 2);
    const float *power = self->power + bin;
    const float spacing = (float)length / (float)size, bins_per_cycle = (float)size / (float)length;
    const float left = sqrtf(power[-1]), middle = sqrtf(power[0]), right = sqrtf(power[1]);
    float offset = 0;
    /* Unlike pyrt_parabolic_peak(), this gives 0 on the flat spectrum of a click, and does not clamp. */
    if (bin > 0 && bin < self->bins)
        offset = 0.5f * (right - left) / (2 * middle - left - right + 1e-30f);
    /* A quarter cycle from either end, the search can still tell which way to go. */
    const float margin = 0.25f * bins_per_cycle;
    offset = pyrt_clampf(offset, margin - (float)bin, (float)(size / 2 - bin) - margin);
    candidate->shape = (pyrt_shape){.cycles = (bin + (double)offset) * spacing};
    float matched = power[0], loudest = -1;
    int channel = 0;
    for (int i = 0; i < frame->channels; i++) {
        float level = spectra->re[i][bin] * spectra->re[i][bin] + spectra->im[i][bin] * spectra->im[i][bin];
        if (level > loudest) {
            loudest = level;
            channel = i;
        }
    }
    if (length >= MIN_MATCHED_SAMPLES && length * PYRT_WINDOW_PADDING >= size) {
        const int half_width =
            (int)((PYRT_WINDOW_HALF_WIDTH + 1) * bins_per_cycle) + 1; /* the shape lies beside the bin */
        pyrt_spectra_mirror(spectra, bin - half_width, bin + half_width);
        matched = matched / loudest *
                  pyrt_window_table_match(&self->table, frame->kernels, spectra->re[channel] + bin,
                                          spectra->im[channel] + bin, offset, bins_per_cycle,
                                          &candidate->shape.slope);
    }
    /* At DC a sinusoid coincides with its image, which doubles the peak's power. */
    candidate->energy = matched * ((candidate->shape.cycles < 0.5 ? 1 : 2) / (float)length);
    candidate->min_energy = 2 * pyrt_noise_floor_threshold(&self->floor, bin) / (float)length;
}

/* Band by band, list the peaks that stand above the noise and not far below the strongest so far. */
static int list_peaks(pyrt_scanner *self, const pyrt_frame *frame, float power_ratio) {
    const pyrt_noise_floor *floor = &self->floor;
    const float *power = self->power;
    const double min_energy = frame->live && frame->count >= WEAK_PEAK_ATOMS
                                  ? MIN_PEAK_FLOOR_ENERGY_RATIO * frame->floor_energy
                                  : 0;
    float weakest = (float)(min_energy * self->spectra->length / 2);
    int count = 0;
    for (int band = 0; band < floor->bands; band++) {
        const float threshold = pyrt_maxf(weakest, floor->min_threshold[band]);
        if (!(floor->peak[band] > threshold))
            continue;
        const int from = band * floor->width, to = from + floor->width + (band == floor->bands - 1);
        const bool even = pyrt_noise_floor_is_even(floor, from, to);
        for (int i = 0, n = frame->kernels->spectrum->peaks(power, from, to, threshold, self->peaks); i < n;
             i++) {
            const int bin = self->peaks[i];
            if (even || power[bin] > pyrt_noise_floor_threshold(floor, bin)) {
                weakest = pyrt_maxf(weakest, power[bin] * power_ratio);
                self->peak_bins[count] = (float)bin;
                self->peak_powers[count++] = power[bin];
            }
        }
    }
    return count;
}

static void keep_in_order(const pyrt_candidate *found, int count, pyrt_span_search *search) {
    for (int sorted = 0; sorted < count; sorted++) {
        const pyrt_candidate *next = found + count - 1 - sorted; /* they come nearly in order */
        int at = sorted;
        for (; at && search->found[at - 1].energy > next->energy; at--)
            search->found[at] = search->found[at - 1];
        search->found[at] = *next;
    }
    search->count = count;
}

void pyrt_scanner_propose(pyrt_scanner *self, const pyrt_frame *frame, int index, pyrt_span_search *search,
                          int max_atoms) {
    const float bins_per_cycle = (float)self->spectra->size / (float)self->spectra->length;
    PYRT_ASSERT(!self->narrowed || search->tonal_cycles == 0);
    if (self->narrowed)
        pyrt_noise_floor_truncate(&self->floor, self->bins);
    else
        measure_floor(self, frame, (float)search->tonal_cycles * bins_per_cycle);
    pyrt_noise_floor_allow_for_age(&self->floor, frame, index, search->energy + search->unsearched_energy);
    const float power_ratio = frame->live ? LIVE_SCAN_POWER_RATIO : OFFLINE_SCAN_POWER_RATIO;
    const int count = list_peaks(self, frame, power_ratio);
    pyrt_peak_mask mask = {.bin = -1}; /* hides nothing */
    float weakest = 0;
    pyrt_candidate found[PYRT_SCAN_PEAKS];
    int taken = 0;
    for (; count && taken < pyrt_min(max_atoms, PYRT_SCAN_PEAKS); taken++) {
        const int best =
            frame->kernels->spectrum->mask_peaks(self->peak_bins, self->peak_powers, count, &mask);
        const float bin = self->peak_bins[best], power = self->peak_powers[best];
        if (!(power > weakest))
            break;
        weakest = pyrt_maxf(weakest, power * power_ratio);
        pyrt_candidate *candidate = found + taken;
        fill_candidate(self, frame, (int)bin, candidate);
        /* Drop what could be this peak's own side lobes, which fall as 1 / (pi * distance). */
        mask = (pyrt_peak_mask){.bin = bin,
                                .distance = MIN_PEAK_DISTANCE_CYCLES * bins_per_cycle,
                                .lobe = power * bins_per_cycle * bins_per_cycle *
                                        (1 + 0.1f * fabsf(candidate->shape.slope))};
    }
    keep_in_order(found, taken, search);
}
