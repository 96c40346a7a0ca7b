/* What the recent past says that one frame cannot: whether the sound repeats, and whether its bass is mere
   rumble. In a single frame, a low sawtooth and brown noise have the same spectrum.

   It listens below about 1 kHz, on a decimated-out copy. So hiss, hats and crackle have no say in the period,
   and whether the treble follows that period is evidence of its own. */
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
    float lift;
    int held; /* samples in the copy */
    float *decimated[PYRT_MAX_CHANNELS], *lifted, *products, *energies;
    float *samples, *re, *im, *power;
} pyrt_period;

typedef struct {
    int lag;           /* some multiple of the period */
    float correlation; /* normalized, at that lag */
} pyrt_periodicity;

/* [main] Up to `window` samples are compared with their past. Each sample of the copy first loses `lift`
   times its predecessor: 1 makes a sawtooth's harmonics equal, and 0 leaves the sound as it is. */
void pyrt_period_init(pyrt_period *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                      int channels, int window, float lift);
static inline int pyrt_period_longest(const pyrt_period *self) { return self->window; }
/* How far before x[channel][end] the search reads. */
static inline int pyrt_period_history(const pyrt_period *self) {
    return self->window + self->max_lag + 2 * self->decimator.step + self->decimator.taps;
}
/* [audio] The lag at which the `length` samples before `end` are most like their past. */
pyrt_periodicity pyrt_period_find(pyrt_period *self, float *const *x, int end, int length);
/* [audio] Straight after a search over `length` samples or more: whether the bass repeats, or a partial
   stands out of it. `sceptical` asks for more. */
bool pyrt_period_bass_is_pitched(pyrt_period *self, int length, bool sceptical);

#endif
