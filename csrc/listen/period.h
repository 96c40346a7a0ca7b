/* Finds the period by normalized autocorrelation, and whether the bass is only rumble. One frame cannot show
   that, since in it a low sawtooth and brown noise have the same spectrum.

   It works on the low band. So hiss, hats and crackle do not affect the period, and the treble's coherence at
   that period is independent evidence. */
#ifndef PYRT_PERIOD_H
#define PYRT_PERIOD_H

#include "kernels/fft.h"
#include "kernels/listen.h"
#include "listen/low_band.h"

#define PYRT_LOCKED_CORRELATION 0.9f

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    double sample_rate;
    int channels;
    int stride, step;                         /* of the search's samples, in the low band and in the input */
    int window, min_period, min_lag, max_lag; /* samples */
    const float *ends[PYRT_MAX_CHANNELS];     /* the last search's last sample of the low band */
    float *emphasized, *products, *energies;
    pyrt_overlap_sums *overlaps;
    int *maxima;
    float *samples, *re, *im, *power;
} pyrt_period;

typedef struct {
    int lag;           /* some multiple of the period */
    float correlation; /* normalized, at that lag */
    float hz;          /* the fundamental */
} pyrt_periodicity;

static inline double pyrt_midi_note(double hertz) { return 69 + 12 * log2(hertz / 440); }

/* [main] */
void pyrt_period_init(pyrt_period *self, pyrt_arena *arena, const pyrt_low_band *low, double sample_rate);
static inline int pyrt_period_longest(const pyrt_period *self) { return self->window; }
/* How far before its end the search reads. */
static inline int pyrt_period_history(const pyrt_period *self) {
    return self->window + self->max_lag + 2 * self->step;
}
/* [audio] The lag at which the `length` samples before time `end` are most like their past. */
pyrt_periodicity pyrt_period_find(pyrt_period *self, const pyrt_low_band *low, const pyrt_stems *input,
                                  int64_t end, int length);
/* [audio] The same within the sound from time `start`, for a note so young that the longer lags overlap it
   only in part. */
pyrt_periodicity pyrt_period_find_since(pyrt_period *self, const pyrt_low_band *low, int64_t start,
                                        int64_t end);
/* [audio] Whether the bass repeats, or has a prominent partial. Call it straight after a search. `strict`
   raises the thresholds. */
bool pyrt_period_bass_is_pitched(pyrt_period *self, int length, bool strict);

#endif
