/* Finds the period by normalized autocorrelation, and whether the bass is only rumble. One frame cannot show
   that, since in it a low sawtooth and brown noise have the same spectrum.

   It works on a decimated copy, below about 1 kHz. So hiss, hats and crackle do not affect the period, and
   the treble's coherence at that period is independent evidence. */
#ifndef PYRT_PERIOD_H
#define PYRT_PERIOD_H

#include "dsp/decimator.h"
#include "kernels/fft.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    int channels;
    pyrt_decimator decimator;
    int window, min_lag, max_lag; /* samples */
    float pre_emphasis;
    int decimated_count;
    float *decimated[PYRT_MAX_CHANNELS], *emphasized, *products, *energies;
    float *samples, *re, *im, *power;
} pyrt_period;

typedef struct {
    int lag;           /* some multiple of the period */
    float correlation; /* normalized, at that lag */
} pyrt_periodicity;

/* [main] Up to `window` samples are correlated with their past. Each decimated sample first loses
   `pre_emphasis` times its predecessor: 1 makes a sawtooth's harmonics equal, and 0 changes nothing. */
void pyrt_period_init(pyrt_period *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                      int channels, int window, float pre_emphasis);
static inline int pyrt_period_longest(const pyrt_period *self) { return self->window; }
/* How far before x[channel][end] the search reads. */
static inline int pyrt_period_history(const pyrt_period *self) {
    return self->window + self->max_lag + 2 * self->decimator.step + self->decimator.taps;
}
/* [audio] The lag at which the `length` samples before `end` are most like their past. */
pyrt_periodicity pyrt_period_find(pyrt_period *self, float *const *x, int end, int length);
/* [audio] Whether the bass repeats, or has a prominent partial. Call it straight after a search over `length`
   samples or more. `strict` raises the thresholds. */
bool pyrt_period_bass_is_pitched(pyrt_period *self, int length, bool strict);

#endif
