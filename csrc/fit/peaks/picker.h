/* The spectral peaks of overlapping Hann windows, for partial tracking. Threads are named as in pyrt.h.
   cffi reads this file too, so it holds only plain declarations. */
#ifndef PYRT_PICKER_H
#define PYRT_PICKER_H

#include "pyrt.h"

/* A peak is measured at the window's centre. */
typedef struct {
    float freq, amp, phase; /* Hz; linear; radians, of a cosine */
    float bandwidth; /* RMS, over the peak's width: under 0.15 for a sinusoid, and about 0.2 for noise */
} pyrt_peak;

typedef struct pyrt_picker pyrt_picker;

/* [main] `window` is from 64 to 131,072 samples. NULL on failure. */
pyrt_picker *pyrt_picker_create(double sample_rate, int window, pyrt_error *error);
void pyrt_picker_destroy(pyrt_picker *self);
/* [audio] Find the peaks above `floor` at each of `frames` centres in one channel's n samples. Each frame
   appends up to `max_peaks`, by rising bin, and writes their number to `counts`. Returns the total. */
size_t pyrt_picker_find(pyrt_picker *self, const float *x, size_t stride, int64_t n, const int64_t *centres,
                        size_t frames, float floor, int max_peaks, pyrt_peak *peaks, int64_t *counts);

#endif
