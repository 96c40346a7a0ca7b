#include "listen/drum.h"
#include "kernels/signal.h"
#include "kernels/spectrum.h"
#include "listen/tuning.h"
#include <math.h>
#include <string.h>

void pyrt_drum_init(pyrt_drum *self, pyrt_arena *arena, const pyrt_note_estimator *estimator) {
    self->room = estimator->size / 2;
    self->squares = PYRT_TAKE(arena, float, self->room + 1);
    self->last = PYRT_TAKE(arena, float, self->room);
}

static const float *loudest_channel(const pyrt_note_estimator *estimator, float *const *x, int n) {
    const float *loudest = x[0];
    for (int channel = 1; channel < estimator->channels; channel++)
        if (estimator->kernels->signal->peak(x[channel], n) > estimator->kernels->signal->peak(loudest, n))
            loudest = x[channel];
    return loudest;
}

/* The share of a hit's energy that the last one leaves unexplained, when played at this speed. */
static double mismatch(const pyrt_drum *self, const float *x, int n, float speed) {
    double cross = 0, ours = 0, theirs = 0;
    for (int i = 0; i < n && (float)i * speed < (float)(self->last_length - 1); i++) {
        const float at = (float)i * speed, *pair = self->last + (int)at;
        const double last = pair[0] + (at - floorf(at)) * (pair[1] - pair[0]);
        cross += last * x[i];
        ours += (double)x[i] * x[i];
        theirs += last * last;
    }
    return cross > 0 ? 1 - cross * cross / (ours * theirs) : 1;
}

/* A sampler changes a hit's speed with its note. A harder stroke does not. */
static bool is_transposed(const pyrt_drum *self, const float *x, int n, float hz) {
    return hz && self->last_hz && !pyrt_notes_agree(hz, self->last_hz) &&
           mismatch(self, x, n, hz / self->last_hz) < TRANSPOSED_MISMATCH_RATIO * mismatch(self, x, n, 1);
}

/* Whether the hit is the last one on another key. It then becomes the last. */
static bool changes_key(pyrt_drum *self, pyrt_note_estimator *estimator, const pyrt_stroke *hit) {
    const int n = hit->length, from = (int)(THUMP_LENGTH_SHARE * (float)n);
    const float hz =
        hit->hz ? hit->hz : pyrt_note_estimator_run(estimator, hit->samples, from, n, true).hertz;
    const float *x = loudest_channel(estimator, hit->samples, n);
    const bool transposed = is_transposed(self, x, n, hz);
    self->last_hz = hz;
    self->last_length = pyrt_min(n, self->room);
    memcpy(self->last, x, (size_t)self->last_length * sizeof(float));
    return transposed;
}

/* Replace a hit's spectrum by the root mean square of all. In that, a mode that rings in a few of them stands
   above the smear of the rest. */
static void add_spectrum(pyrt_drum *self, float *restrict power, float gain, float share) {
    float *restrict squares = self->squares;
    for (int bin = 0, last = self->room; bin <= last; bin++) {
        const float scaled = gain * power[bin];
        squares[bin] = (1 - share) * squares[bin] + share * scaled * scaled;
        power[bin] = sqrtf(squares[bin]);
    }
}

pyrt_note pyrt_drum_add(pyrt_drum *self, pyrt_note_estimator *estimator, const pyrt_stroke *hit) {
    if (changes_key(self, estimator, hit)) {
        self->weight = 0;
        self->number++;
    }
    /* A weak hit neither adds much nor makes the drum forget much. Yet soft strokes show the lowest mode
     * best. */
    const float loudness = sqrtf(hit->level);
    const float weight =
        self->weight / (self->weight + loudness / DRUM_MEMORY_HITS) * self->weight + loudness;
    const float share = loudness / weight;
    /* The pitch falls as the drum rings, so all its hits are read over the same time. That comes from their
       mean rate of decay, which a hit that a cymbal draws out hardly moves. */
    const float decay = (1 - share) * self->decay + share / (float)hit->length, length = 1 / decay;
    const int from = (int)(THUMP_LENGTH_SHARE * length);
    const int to = pyrt_min(pyrt_min((int)(RING_LENGTH_SHARE * length), hit->known), from + self->room);
    if (!pyrt_note_estimator_transform(estimator, hit->samples, from, to))
        return (pyrt_note){0};
    float total;
    estimator->kernels->spectrum->totals(estimator->power, self->room, 1, &total);
    add_spectrum(self, estimator->power, 1 / total, share);
    self->weight = weight;
    self->decay = decay;
    return pyrt_note_estimator_read(estimator, (RING_LENGTH_SHARE - THUMP_LENGTH_SHARE) * length, hit->kick);
}
