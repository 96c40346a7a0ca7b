/* Synthesizes noise with the spectrum of the source's. Stretching noise as if it were partials would narrow
   each of them, which sounds metallic, so each short spectrum gets random phases instead. Each frame reads
   them from a random place in one table, and all comes from a fixed seed. All channels share them, which
   keeps the stereo image. */
#ifndef PYRT_NOISE_SYNTH_H
#define PYRT_NOISE_SYNTH_H

#include "kernels/fft.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    int channels, hop;    /* a frame is two hops */
    float *window, *hann; /* for the synthesis, and with its scale for the analysis */
    float *phasor_re, *phasor_im, *ones;
    float *samples, *power, *gains, *re[PYRT_MAX_CHANNELS], *im[PYRT_MAX_CHANNELS];
    float *sum[PYRT_MAX_CHANNELS]; /* a hop that is complete, then one that waits for the next frame */
    float smoothing, hz_per_bin;
    uint64_t random;
} pyrt_noise_synth;

/* [main] */
void pyrt_noise_synth_init(pyrt_noise_synth *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                           double sample_rate, int channels, double factor);
/* Complete the next hop of `sum`. The new frame, centred on that hop's end, takes its spectrum from
   x[channel][from] up to [to]: two hops at most. It leaves out what the transposer shifts, below the
   cutoff. */
void pyrt_noise_synth_next(pyrt_noise_synth *self, float *const *x, int from, int to, float gain,
                           float cutoff_hz);

#endif
