#include "fit/pursuit/scan.h"
#include <math.h>

enum {
    MIRROR = 32,     /* bins that the table may read beyond each end */
    MIN_MATCHED = 12 /* samples; a shorter span is padded too far for the table */
};

static const float SPREAD = 0.25f;      /* the weakest peak taken from one transform, against the strongest */
static const float LIVE_SPREAD = 0.05f; /* fewer transforms, for a slightly worse order of atoms */
static const float MIN_DISTANCE = 1.7f; /* unpadded bins: past the first side lobe */

void pyrt_scanner_init(pyrt_scanner *self, pyrt_arena *arena, const pyrt_frame *frame) {
    int size = pyrt_scan_size(frame->max_span), bins = size / 2 + 1;
    pyrt_window_table_init(&self->table);
    pyrt_noise_floor_init(&self->floor, arena, size);
    self->padded = PYRT_TAKE(arena, float, size);
    self->power = PYRT_TAKE(arena, float, bins);
    self->bins = PYRT_TAKE(arena, int, bins);
    for (int channel = 0; channel < frame->channels; channel++) {
        float *re = PYRT_TAKE(arena, float, bins + 2 * MIRROR);
        float *im = PYRT_TAKE(arena, float, bins + 2 * MIRROR);
        if (re && im) {
            self->re[channel] = re + MIRROR;
            self->im[channel] = im + MIRROR;
        }
    }
}

static void transform(pyrt_scanner *self, const pyrt_frame *frame, pyrt_span span, int size) {
    int last = size / 2;
    PYRT_ASSERT(span.length <= frame->max_span && MIRROR <= last);
    for (int channel = 0; channel < frame->channels; channel++) {
        float *re = self->re[channel], *im = self->im[channel];
        pyrt_frame_spectrum(frame, span, channel, NULL, size, self->padded, re, im);
        frame->kernels->spectrum->power(re, im, self->power, last + 1, channel > 0);
        for (int i = 1; i <= MIRROR; i++) {
            re[-i] = re[i];
            im[-i] = -im[i];
            re[last + i] = re[last - i];
            im[last + i] = -im[last - i];
        }
    }
    /* The ends' neighbours lie in the arena's slack. */
    self->power[-1] = 0;
    self->power[last + 1] = 0;
}

static pyrt_candidate describe(const pyrt_scanner *self, const pyrt_frame *frame, pyrt_span span, int size,
                               int bin) {
    /* transform() has set the power one bin beyond each end. */
    PYRT_ASSERT(bin >= 0 && bin <= size / 2);
    const float *power = self->power + bin;
    const float spacing = (float)span.length / (float)size;
    float left = sqrtf(power[-1]);
    float middle = sqrtf(power[0]);
    float right = sqrtf(power[1]);
    float offset = 0;
    if (bin > 0 && bin < size / 2)
        offset = 0.5f * (right - left) / (2 * middle - left - right + 1e-30f);
    /* A quarter cycle from either end, the search can still tell which way to go. */
    double cycles = fmin(fmax((bin + (double)offset) * spacing, 0.25), span.length / 2.0 - 0.25);
    pyrt_candidate candidate = {.span = span, .shape = {.cycles = cycles}};
    float matched = power[0], loudest = -1;
    int channel = 0;
    for (int i = 0; i < frame->channels; i++) {
        float level = self->re[i][bin] * self->re[i][bin] + self->im[i][bin] * self->im[i][bin];
        if (level > loudest) {
            loudest = level;
            channel = i;
        }
    }
    PYRT_ASSERT(span.length < MIN_MATCHED || PYRT_WINDOW_REACH <= MIRROR * spacing);
    if (span.length >= MIN_MATCHED)
        matched *= pyrt_window_table_match(&self->table, frame->kernels, self->re[channel], self->im[channel],
                                           spacing, &candidate.shape) /
                   loudest;
    /* At DC a sinusoid coincides with its image, which doubles the peak's power. */
    candidate.energy = matched / (float)span.length * (cycles < 0.5 ? 1 : 2);
    return candidate;
}

int pyrt_scan(pyrt_scanner *self, const pyrt_frame *frame, int index, double tonal_cycles, int most,
              pyrt_candidate found[PYRT_SCAN_PEAKS]) {
    const pyrt_span span = frame->spans[index];
    const int size = pyrt_scan_size(span.length), width = PYRT_FLOOR_BAND;
    const float spacing = (float)span.length / (float)size;
    const float *power = self->power;
    pyrt_noise_floor *floor = &self->floor;
    transform(self, frame, span, size);
    pyrt_noise_floor_measure(floor, frame, power, size, (float)tonal_cycles / spacing);
    pyrt_noise_floor_allow_for_age(floor, frame, index, size);

    /* Band by band, list the peaks that stand above the noise and not far below the strongest. */
    const float spread = frame->live ? LIVE_SPREAD : SPREAD;
    float top = 0;
    int count = 0;
    for (int band = 0; band < floor->bands; band++) {
        float least = pyrt_maxf(top * spread, floor->least[band]);
        if (!(floor->peak[band] > least))
            continue;
        int *bins = self->bins + count;
        int end = (band + 1) * width + (band == floor->bands - 1);
        for (int i = 0, n = frame->kernels->spectrum->peaks(power, band * width, end, least, bins); i < n;
             i++)
            if (power[bins[i]] > pyrt_noise_floor_required(floor, bins[i])) {
                top = pyrt_maxf(top, power[bins[i]]);
                self->bins[count++] = bins[i];
            }
    }

    int taken = 0;
    while (taken < pyrt_min(most, PYRT_SCAN_PEAKS) && count) {
        int best = self->bins[0], kept = 0;
        for (int i = 1; i < count; i++)
            best = power[self->bins[i]] > power[best] ? self->bins[i] : best;
        found[taken] = describe(self, frame, span, size, best);
        found[taken].required = 2 * pyrt_noise_floor_required(floor, best) / (float)span.length;
        /* Strike out what could be this peak's own side lobes, which fall as 1 / (pi * distance). */
        float lobe = power[best] * (1 + 0.1f * fabsf(found[taken].shape.slope));
        taken++;
        for (int i = 0; i < count; i++) {
            int bin = self->bins[i];
            float distance = (float)(bin - best) * spacing;
            if (power[bin] >= top * spread && fabsf(distance) > MIN_DISTANCE &&
                power[bin] * distance * distance > lobe)
                self->bins[kept++] = bin;
        }
        count = kept;
    }
    return taken;
}
