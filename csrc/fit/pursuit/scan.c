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

static pyrt_candidate candidate_at(const pyrt_scanner *self, const pyrt_frame *frame, int bin) {
    pyrt_spectra *spectra = self->spectra;
    const int size = spectra->size, length = spectra->length;
    PYRT_ASSERT(bin >= 0 && bin <= size / 2);
    const float *power = self->power + bin;
    const float spacing = (float)length / (float)size;
    const float left = sqrtf(power[-1]), middle = sqrtf(power[0]), right = sqrtf(power[1]);
    float offset = 0;
    /* Unlike pyrt_parabolic_peak(), this gives 0 on the flat spectrum of a click, and does not clamp. */
    if (bin > 0 && bin < self->bins)
        offset = 0.5f * (right - left) / (2 * middle - left - right + 1e-30f);
    /* A quarter cycle from either end, the search can still tell which way to go. */
    double cycles = fmin(fmax((bin + (double)offset) * spacing, 0.25), length / 2.0 - 0.25);
    pyrt_candidate candidate = {.shape = {.cycles = cycles}};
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
            (int)((PYRT_WINDOW_HALF_WIDTH + 1) / spacing) + 1; /* the shape lies beside the bin */
        pyrt_spectra_mirror(spectra, bin - half_width, bin + half_width);
        matched *= pyrt_window_table_match(&self->table, frame->kernels, spectra->re[channel],
                                           spectra->im[channel], spacing, &candidate.shape) /
                   loudest;
    }
    /* At DC a sinusoid coincides with its image, which doubles the peak's power. */
    candidate.energy = matched / (float)length * (cycles < 0.5 ? 1 : 2);
    return candidate;
}

void pyrt_scanner_propose(pyrt_scanner *self, const pyrt_frame *frame, int index, pyrt_span_search *search,
                          int max_atoms) {
    const int size = self->spectra->size, length = self->spectra->length;
    const float spacing = (float)length / (float)size;
    const float *power = self->power;
    pyrt_candidate *found = search->found;
    pyrt_noise_floor *floor = &self->floor;
    PYRT_ASSERT(!self->narrowed || search->tonal_cycles == 0);
    if (self->narrowed)
        pyrt_noise_floor_truncate(floor, self->bins);
    else
        measure_floor(self, frame, (float)search->tonal_cycles / spacing);
    pyrt_noise_floor_allow_for_age(floor, frame, index, search->energy + search->unsearched_energy);
    const int width = floor->width;

    /* Band by band, list the peaks that stand above the noise and not far below the strongest. */
    const float power_ratio = frame->live ? LIVE_SCAN_POWER_RATIO : OFFLINE_SCAN_POWER_RATIO;
    float strongest = 0;
    int count = 0;
    for (int band = 0; band < floor->bands; band++) {
        float threshold = pyrt_maxf(strongest * power_ratio, floor->min_threshold[band]);
        if (!(floor->peak[band] > threshold))
            continue;
        int *bins = self->peaks + count;
        int end = (band + 1) * width + (band == floor->bands - 1);
        for (int i = 0, n = frame->kernels->spectrum->peaks(power, band * width, end, threshold, bins); i < n;
             i++)
            if (power[bins[i]] > pyrt_noise_floor_threshold(floor, bins[i])) {
                strongest = pyrt_maxf(strongest, power[bins[i]]);
                self->peaks[count++] = bins[i];
            }
    }

    int taken = 0;
    while (taken < pyrt_min(max_atoms, PYRT_SCAN_PEAKS) && count) {
        int best = self->peaks[0], kept = 0;
        for (int i = 1; i < count; i++)
            best = power[self->peaks[i]] > power[best] ? self->peaks[i] : best;
        found[taken] = candidate_at(self, frame, best);
        found[taken].min_energy = 2 * pyrt_noise_floor_threshold(floor, best) / (float)length;
        /* Drop what could be this peak's own side lobes, which fall as 1 / (pi * distance). */
        float lobe = power[best] * (1 + 0.1f * fabsf(found[taken].shape.slope));
        taken++;
        for (int i = 0; i < count; i++) {
            int bin = self->peaks[i];
            float distance = (float)(bin - best) * spacing;
            if (power[bin] >= strongest * power_ratio && fabsf(distance) > MIN_PEAK_DISTANCE_CYCLES &&
                power[bin] * distance * distance > lobe)
                self->peaks[kept++] = bin;
        }
        count = kept;
    }
    search->count = taken;
}
