/* New noise with the spectrum of the old. Slowing noise down as if it were partials would narrow each of
   them, which sounds metallic, so each short spectrum gets random phases instead. All channels share them,
   which keeps the stereo image, and they come from a fixed seed. */
#ifndef PYRT_NOISE_SYNTH_H
#define PYRT_NOISE_SYNTH_H

#include "kernels/fft.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    int channels, hop; /* a frame is two hops */
    float *window, *samples, *power, *turns, *re[PYRT_MAX_CHANNELS], *im[PYRT_MAX_CHANNELS];
    float *sum[PYRT_MAX_CHANNELS]; /* a hop that is complete, then one that waits for the next frame */
    float evenness, hz_per_bin;
    uint64_t random;
} pyrt_noise_synth;

/* [main] */
void pyrt_noise_synth_init(pyrt_noise_synth *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           double sample_rate, int channels, double factor);
/* Complete the next hop of `sum`. The new frame, centred on that hop's end, takes its spectrum from
   x[channel][from] up to [to]: two hops at most. It leaves out what moves with a tone of this top. */
void pyrt_noise_synth_next(pyrt_noise_synth *self, float *const *x, int from, int to, float gain,
                           float top_hz);

#endif
