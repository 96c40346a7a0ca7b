/* Moves each partial of a sound rigidly, by (ratio - 1) times its own frequency at that moment.

   A partial's analytic signal z(t) becomes z(t) * exp(i * offset(t)), so its envelope stays as it was. The
   partials are found in a long window, but only a short segment at its centre is used. A segment's phase
   offsets carry on from the last one's. All channels share them, which keeps the stereo image. */
#ifndef PYRT_VOCODER_H
#define PYRT_VOCODER_H

#include "pitch/phase_lock.h"
#include "pitch/pruned_ifft.h"
#include "pitch/segment.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    pyrt_pruned_ifft centre;
    int channels, size;
    int reach; /* of the window on each side of its centre */
    double bins_per_hz;
    float *window, *samples;
    /* For each bin: */
    float *re[PYRT_MAX_CHANNELS], *im[PYRT_MAX_CHANNELS];
    float *moved_re, *moved_im, *power, *last_power, *offset_re, *offset_im;
    int followed, moving; /* bins that are divided into partials, and of those, the ones that move */
    /* For each partial: */
    int *edges, partials;
    float *energy, *moment, *cycles, *size_of, *shift, *first_half, *second_half, *start_re, *start_im,
        *centre_re, *centre_im, *end_re, *end_im;
    float *errors; /* scratch: of the offsets, against some delay */
} pyrt_vocoder;

int pyrt_vocoder_half_window(double sample_rate);
/* [main] */
void pyrt_vocoder_init(pyrt_vocoder *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int channels);
/* [audio] Forget all phase offsets. */
void pyrt_vocoder_reset(pyrt_vocoder *self);
/* [audio] Carry on from two heads that were this many samples ahead, the first with this weight. */
void pyrt_vocoder_take_over(pyrt_vocoder *self, double first, double second, float weight);
/* [audio] Hear x[channel], which points to the centre, with `reach` samples on each side. What lies below the
   sound's top will move. With `onset`, whatever is new starts with no phase offset. */
void pyrt_vocoder_listen(pyrt_vocoder *self, float *const *x, const pyrt_sound *sound,
                         const pyrt_segment *segment, bool onset);
/* [audio] Move it. Given its `period`, draw the partials towards the waveform that they came from, and say
   how near they were at the segment's first hand-over. */
pyrt_lock pyrt_vocoder_play(pyrt_vocoder *self, const pyrt_segment *segment, double period,
                            float *const *out);

#endif
