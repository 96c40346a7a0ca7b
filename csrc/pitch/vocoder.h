/* A phase vocoder that shifts each partial rigidly, by (ratio - 1) times its instantaneous frequency.

   A partial's analytic signal z(t) becomes z(t) * exp(i * offset(t)), so its envelope stays as it was. The
   partials are found in a long window, but only a short segment at its centre is used. A segment's phase
   offsets carry on from the last one's. All channels share them, which keeps the stereo image. */
#ifndef PYRT_VOCODER_H
#define PYRT_VOCODER_H

#include "pitch/phase_lock.h"
#include "pitch/pruned_fft.h"
#include "pitch/shift_step.h"

typedef struct {
    const pyrt_kernels *kernels;
    double sample_rate;
    int channels;
    pyrt_pruned_fft fine, coarse, *fft;
    /* Of that transform: */
    int size;
    int max_bins;  /* that can be shifted */
    int band_bins; /* which are heard or not together */
    double bins_per_hz;
    int heard_bins; /* up to the last band that could be heard, or all if that is not known */
    int since_look; /* samples since it looked beyond those */
    float loudest;  /* the power of the sound's strongest band, which is slowly forgotten */
    /* For each bin: */
    float *re[PYRT_MAX_CHANNELS], *im[PYRT_MAX_CHANNELS];
    float *shifted_re, *shifted_im, *power, *last_power, *offset_re, *offset_im;
    int tracked_bins, shifted_bins; /* the tracked bins are divided into partials */
    int offset_bins;                /* no higher one has a phase offset */
    /* For each partial, with frequencies in cycles a sample, shifts in bins and turns in cycles: */
    int *edges, partials;
    float *energy, *moment, *frequency, *weight, *shift, *turn_before, *turn_after, *start_re, *start_im,
        *centre_re, *centre_im, *end_re, *end_im;
    float *errors; /* scratch: the phase offsets' errors against some delay */
} pyrt_vocoder;

int pyrt_vocoder_half_window(double sample_rate);
/* [main] */
void pyrt_vocoder_init(pyrt_vocoder *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int channels);
/* [audio] Forget all phase offsets. `fine` bins tell close modes apart better, and cost twice as much. */
void pyrt_vocoder_reset(pyrt_vocoder *self, bool fine);
/* [audio] Carry on with coarse bins. */
void pyrt_vocoder_coarsen(pyrt_vocoder *self);
/* [audio] Carry on from two read taps that were this many samples ahead, the first with this weight. */
void pyrt_vocoder_take_over(pyrt_vocoder *self, double first, double second, float weight);
/* [audio] Analyze the sound, which fills the window. What lies below its cutoff will be shifted. With
 * `onset`, whatever is new starts with no phase offset. */
void pyrt_vocoder_analyze(pyrt_vocoder *self, const pyrt_sound *sound, const pyrt_shift_step *segment,
                          bool onset);
/* [audio] Write the shifted segment. Given a `period`, it pulls the partials' phases towards the original
   waveform, and returns how well they were aligned at the segment's first hand-over. */
pyrt_alignment pyrt_vocoder_synthesize(pyrt_vocoder *self, const pyrt_shift_step *segment, double period,
                                       float *const *out);

#endif
