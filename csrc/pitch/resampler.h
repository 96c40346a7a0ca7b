/* Reads the part of a sound that lies below its top, at any speed and between its samples. What a faster
   reading would take past the Nyquist frequency is left out. All but the first call are for the audio thread.
 */
#ifndef PYRT_RESAMPLER_H
#define PYRT_RESAMPLER_H

#include "kernels/kernels.h"
#include "pitch/segment.h"

typedef struct {
    float hz, *taps; /* a low-pass filter, or none for the Nyquist frequency */
} pyrt_low_pass;

typedef struct {
    const pyrt_kernels *kernels;
    double sample_rate;
    int reach, half; /* of the sound, and of the filters */
    float *table, *window;
    pyrt_low_pass moving, present;
    const pyrt_sound *sound;
    float *filtered[PYRT_MAX_CHANNELS], *scratch;
    bool *ready; /* for each block of `filtered` */
} pyrt_resampler;

/* [main] For sounds of up to `reach` samples on each side of their centre. */
void pyrt_resampler_init(pyrt_resampler *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         double sample_rate, int channels, int reach);
/* How far it reads on each side of a position. */
int pyrt_resampler_margin(const pyrt_resampler *self);
/* The sound must last until the next call. */
void pyrt_resampler_open(pyrt_resampler *self, const pyrt_sound *sound, double speed);
/* Add n samples to out[channel] + offset, while the position and the gain move in straight lines. */
void pyrt_resampler_add(pyrt_resampler *self, double from, double to, float first_gain, float last_gain,
                        int n, float *const *out, int offset);
/* Take away n samples of what is read, as they stand in the sound. */
void pyrt_resampler_subtract_present(pyrt_resampler *self, int from, int n, float *const *out);

#endif
