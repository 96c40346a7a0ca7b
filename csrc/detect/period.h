/* What the recent past says that one frame cannot: whether the sound repeats, and whether its bass is mere
   rumble. In a single frame, a low sawtooth and brown noise have the same spectrum. */
#ifndef PYRT_PERIOD_H
#define PYRT_PERIOD_H

#include "kernels/fft.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    int channels;
    int window, min_lag, max_lag; /* samples */
    float lift;
    int size, bass_bins;
    float bass_energy[2]; /* of the last search's window, and of all its history */
    float *samples, *hann, *re[3], *im[3], *energy;
} pyrt_period;

typedef struct {
    int lag;           /* some multiple of the period */
    float correlation; /* normalized correlation at that lag */
} pyrt_repeat;

/* [main] Up to `window` samples are compared with their past. Each first loses `lift` times its
   predecessor: 1 lifts the treble, and 0 leaves the sound as it is. */
void pyrt_period_init(pyrt_period *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                      int channels, int window, float lift);
/* How far before x[channel][end] the two calls read. */
static inline int pyrt_period_history(const pyrt_period *self) { return self->window + self->max_lag + 1; }
/* [audio] The lag at which the `length` samples before `end` are most like their past. */
pyrt_repeat pyrt_period_find(pyrt_period *self, float *const *x, int end, int length);
/* [audio] Straight after a search over the whole window: whether the bass repeats, or a partial stands out
   of it. `sceptical` asks for a higher peak. */
bool pyrt_period_bass_is_pitched(pyrt_period *self, float *const *x, int end, bool sceptical);

#endif
