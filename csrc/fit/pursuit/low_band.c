#include "fit/pursuit/low_band.h"
#include "fit/pursuit/scan.h"
#include "fit/refine.h"
#include "kernels/signal.h"
#include <math.h>

enum { SMALLEST = 128, SHORTEST = 24 }; /* of the band's transform and of a piece, in its samples */

static const double LOWEST_RATE = 5000; /* leaves a band above the bass, for the noise floor */
static const float WEAKEST =
    1e-4f; /* in power, of the strongest peak: a weaker one is left to the overtones */
static const double USABLE = 0.75; /* of the band: the rest is for the skirts of its partials */

void pyrt_low_band_init(pyrt_low_band *self, pyrt_arena *arena, const pyrt_frame *full) {
    const int size = pyrt_scan_size(full->max_span), bins = size / 2 + 1;
    self->frame = *full;
    self->frame.weights = PYRT_TAKE(arena, float, full->max_span + PYRT_LOW_BAND_PIECES);
    pyrt_noise_floor_init(&self->floor, arena, size);
    self->padded = PYRT_TAKE(arena, float, size);
    self->power = PYRT_TAKE(arena, float, bins);
    for (int channel = 0; channel < full->channels; channel++) {
        self->frame.residual[channel] = PYRT_TAKE(arena, float, full->max_span + PYRT_LOW_BAND_PIECES);
        for (int piece = 0; piece < PYRT_LOW_BAND_PIECES; piece++) {
            self->re[piece][channel] = PYRT_TAKE(arena, float, bins);
            self->im[piece][channel] = PYRT_TAKE(arena, float, bins);
        }
    }
}

/* Transform a piece, and return the largest step up to `step` that it allows. */
static int survey(pyrt_low_band *self, const pyrt_frame *full, int piece, int step) {
    const pyrt_span span = full->spans[piece];
    const int size = pyrt_scan_size(span.length);
    while (step > 1 && (size < SMALLEST * step || span.length < SHORTEST * step))
        step /= 2;
    if (step == 1)
        return 1;
    for (int channel = 0; channel < full->channels; channel++) {
        float *re = self->re[piece][channel], *im = self->im[piece][channel];
        pyrt_frame_spectrum(full, span, channel, NULL, size, self->padded, re, im);
        full->kernels->spectrum->power(re, im, self->power, size / 2 + 1, channel > 0);
    }
    const pyrt_noise_floor *floor = &self->floor;
    pyrt_noise_floor_measure(&self->floor, full, self->power, size, 0);
    const float weakest = WEAKEST * full->kernels->signal->peak(floor->peak, floor->bands);
    int bands = floor->bands;
    while (bands && floor->peak[bands - 1] <= pyrt_maxf(weakest, floor->least[bands - 1]))
        bands--;
    while (step > 1 && bands * PYRT_FLOOR_BAND * step > USABLE * size / 2)
        step /= 2;
    return step;
}

/* The band's samples lie whole steps from the piece's middle one. */
static void narrow(pyrt_low_band *self, const pyrt_frame *full, int piece) {
    pyrt_frame *frame = &self->frame;
    const pyrt_span span = full->spans[piece];
    const int step = self->step, size = pyrt_scan_size(span.length) / step, middle = span.length / 2;
    const int before = middle / step, count = before + 1 + (span.length - 1 - middle) / step;
    const float scale = 1 / (float)(size * step);
    frame->spans[piece] = (pyrt_span){frame->length, count};
    frame->ages[piece] = full->ages[piece];
    for (int i = 0; i < count; i++)
        frame->weights[frame->length + i] = full->weights[span.start + middle + (i - before) * step];
    for (int channel = 0; channel < frame->channels; channel++) {
        float *restrict x = frame->residual[channel] + frame->length;
        pyrt_fft_inverse(frame->fft, size, self->re[piece][channel], self->im[piece][channel], self->padded);
        for (int i = 0; i < before; i++)
            x[i] = scale * self->padded[size - before + i];
        for (int i = before; i < count; i++)
            x[i] = scale * self->padded[i - before];
    }
    frame->length += count;
    if (frame->ages[piece] != PYRT_SETTLED)
        frame->beyond[piece] =
            fmax(pyrt_frame_energy(full, span) / step - pyrt_frame_energy(frame, frame->spans[piece]), 0);
}

pyrt_frame *pyrt_low_band_take(pyrt_low_band *self, const pyrt_frame *full) {
    PYRT_ASSERT(full->span_count == full->pieces && full->pieces <= PYRT_LOW_BAND_PIECES);
    self->step = pyrt_next_pow2((int)(full->sample_rate / LOWEST_RATE) + 1) / 2;
    for (int piece = 0; piece < full->pieces; piece++)
        self->step = survey(self, full, piece, self->step);
    if (self->step < 2)
        return NULL;
    pyrt_frame *frame = &self->frame;
    frame->sample_rate = full->sample_rate / self->step;
    frame->top_hz = USABLE * frame->sample_rate / 2;
    frame->floor_energy = full->floor_energy / self->step;
    frame->span_count = frame->pieces = full->pieces;
    frame->budget = full->budget;
    frame->attack_hz = full->attack_hz;
    frame->rumble = full->rumble;
    frame->wave = full->wave;
    frame->trial_wave = full->trial_wave;
    frame->length = frame->count = 0;
    for (int piece = 0; piece < full->pieces; piece++)
        narrow(self, full, piece);
    return frame;
}

/* The same wave over a piece of the full frame, whose time t is the band's ratio * t + shift. */
static void widen(const pyrt_low_band *self, pyrt_fitted *atom, pyrt_span span) {
    const int step = self->step, count = atom->span.length, middle = span.length / 2;
    const double centre = middle % step + (count - 1) / 2.0 * step;
    const double ratio = (double)span.length / (count * step),
                 shift = ((span.length - 1) / 2.0 - centre) / (count * step);
    pyrt_shape *shape = &atom->shape;
    const float level = shape->linear ? 1 + shape->slope * (float)shift : expf(shape->slope * (float)shift);
    const float angle = (float)(2 * PYRT_PI * shift * (shape->cycles + shape->sweep * shift / 2));
    const float cosine = level * cosf(angle), sine = level * sinf(angle);
    for (int channel = 0; channel < self->frame.channels; channel++) {
        const float a = atom->a[channel], b = atom->b[channel];
        atom->a[channel] = a * cosine + b * sine;
        atom->b[channel] = b * cosine - a * sine;
    }
    shape->cycles = ratio * (shape->cycles + shape->sweep * shift);
    shape->sweep *= (float)(ratio * ratio);
    shape->slope *= (float)ratio / (shape->linear ? level : 1);
    atom->span = span;
    atom->energy *= step;
}

void pyrt_low_band_give(pyrt_low_band *self, pyrt_frame *full) {
    full->count = self->frame.count;
    for (pyrt_fitted *atom = full->atoms; atom < full->atoms + full->count; atom++) {
        widen(self, atom, full->spans[atom->span.start > 0]);
        pyrt_fit_return(full, atom, -1);
    }
}
