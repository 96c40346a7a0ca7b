#include "fit/joint/peaks.h"
#include "fit/tuning.h"
#include "kernels/spectrum.h"
#include <math.h>
#include <string.h>

int pyrt_seeder_size(int length) {
    return pyrt_max(pyrt_next_pow2(length + length * 3 / 4), 4 * PYRT_FLOOR_BAND_BINS);
}

void pyrt_seeder_init(pyrt_seeder *self, pyrt_arena *arena, const pyrt_frame *frame) {
    const int size = pyrt_seeder_size(frame->max_span), bins = size / 2 + 1;
    pyrt_noise_floor_init(&self->floor, arena, size);
    self->padded = PYRT_TAKE(arena, float, size);
    self->re = PYRT_TAKE(arena, float, bins);
    self->im = PYRT_TAKE(arena, float, bins);
    self->power = PYRT_TAKE(arena, float, bins);
    self->bins = PYRT_TAKE(arena, int, bins);
}

/* Restore a heap of bins, with the strongest on top, below place i. */
static void sift_down(int *bins, int count, int i, const float *power) {
    for (int child; (child = 2 * i + 1) < count; i = child) {
        child += child + 1 < count && power[bins[child + 1]] > power[bins[child]];
        const int bin = bins[i];
        if (power[bin] >= power[bins[child]])
            return;
        bins[i] = bins[child];
        bins[child] = bin;
    }
}

/* Make a heap of the peaks above the noise, and return their number. */
static int find_peaks(pyrt_seeder *self, const pyrt_frame *frame, int subframe, int size, float tonal_bin) {
    PYRT_ASSERT(size <= pyrt_seeder_size(frame->max_span));
    const struct pyrt_spectrum_kernels *kernels = frame->kernels->spectrum;
    const int bins = size / 2 + 1;
    for (int channel = 0; channel < frame->channels; channel++) {
        pyrt_frame_spectrum(frame, frame->spans[subframe], channel, NULL, size, self->padded, self->re,
                            self->im);
        kernels->power(self->re, self->im, self->power, bins, channel > 0);
    }
    self->power[-1] = self->power[bins] = 0; /* the ends' neighbours, in the arena's slack */
    pyrt_noise_floor_measure(&self->floor, frame, self->power, pyrt_whole_scale(size), tonal_bin);
    pyrt_noise_floor_allow_for_age(&self->floor, frame, subframe,
                                   pyrt_frame_energy(frame, frame->spans[subframe]));
    int count = 0;
    for (int i = 0, n = kernels->peaks(self->power, 0, bins, 0, self->bins); i < n; i++)
        if (self->power[self->bins[i]] > pyrt_noise_floor_threshold(&self->floor, self->bins[i]))
            self->bins[count++] = self->bins[i];
    for (int i = count / 2 - 1; i >= 0; i--)
        sift_down(self->bins, count, i, self->power);
    return count;
}

/* Parabolic interpolation of the magnitudes, in double precision. */
static double interpolated_bin(const float *power, int bin, int size) {
    PYRT_ASSERT(bin >= 0 && bin <= size / 2);
    if (bin == 0 || bin == size / 2)
        return bin;
    const double left = sqrt(power[bin - 1]);
    const double middle = sqrt(power[bin]);
    const double right = sqrt(power[bin + 1]);
    return bin + 0.5 * (right - left) / (2 * middle - left - right + 1e-30);
}

int pyrt_seeder_add(pyrt_seeder *self, const pyrt_frame *frame, int subframe, pyrt_sinusoid *set, int count,
                    int min_count, int max_count) {
    const int length = frame->spans[subframe].length;
    const int size = pyrt_seeder_size(length);
    const double spacing = (double)length / size;
    const double tonal = count ? set[count - 1].cycles + MISFIT_CYCLES : 0;
    float strongest = 0;
    for (int left = find_peaks(self, frame, subframe, size, (float)(tonal / spacing));
         left && count < max_count;) {
        const int bin = self->bins[0];
        if (count >= min_count && self->power[bin] < JOINT_PEAK_POWER_RATIO * strongest)
            break;
        self->bins[0] = self->bins[--left];
        sift_down(self->bins, left, 0, self->power);
        const double cycles = interpolated_bin(self->power, bin, size) * spacing;
        int at = count;
        while (at && set[at - 1].cycles > cycles)
            at--;
        if ((at && cycles - set[at - 1].cycles < JOINT_MIN_DISTANCE_CYCLES) ||
            (at < count && set[at].cycles - cycles < JOINT_MIN_DISTANCE_CYCLES))
            continue;
        memmove(set + at + 1, set + at, (size_t)(count++ - at) * sizeof *set);
        set[at] = (pyrt_sinusoid){.cycles = cycles};
        strongest = pyrt_maxf(strongest, self->power[bin]);
    }
    return count;
}
