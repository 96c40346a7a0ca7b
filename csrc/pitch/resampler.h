/* A windowed-sinc resampler, which reads the part of a sound below its cutoff at any speed. It filters out
   what a faster reading would alias. All but the first two calls are for the audio thread. */
#ifndef PYRT_RESAMPLER_H
#define PYRT_RESAMPLER_H

#include "kernels/kernels.h"
#include "pitch/shift_step.h"

typedef struct {
    float cutoff_hz, *taps; /* a cutoff at the Nyquist frequency bypasses the filter */
} pyrt_low_pass;

typedef struct {
    const pyrt_kernels *kernels;
    double sample_rate;
    int half_window, half_taps; /* half the length of the sound, and of the low-pass filters */
    float *table, *window;
    pyrt_low_pass anti_alias, original;
    const pyrt_sound *sound;
    float *filtered[PYRT_MAX_CHANNELS], *scratch;
    bool *ready; /* for each block of `filtered` */
} pyrt_resampler;

/* [main] A windowed sinc of 2 * half_taps + 1 taps. The cutoff is in cycles a sample. */
void pyrt_low_pass_design(float *taps, int half_taps, double cutoff);
/* [main] For sounds of up to `half_window` samples on each side of their centre. */
void pyrt_resampler_init(pyrt_resampler *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         double sample_rate, int channels, int half_window);
/* How far it reads on each side of a position. */
int pyrt_resampler_margin(const pyrt_resampler *self);
/* The sound must last until the next call. */
void pyrt_resampler_set_source(pyrt_resampler *self, const pyrt_sound *sound, double speed);
/* Add n samples to out[channel] + offset, while the position and the gain move in straight lines. */
void pyrt_resampler_add(pyrt_resampler *self, double from, double to, float first_gain, float last_gain,
                        int n, float *const *out, int offset);
/* Subtract n samples of the unshifted sound below its cutoff. */
void pyrt_resampler_subtract_original(pyrt_resampler *self, int from, int n, float *const *out);

#endif
