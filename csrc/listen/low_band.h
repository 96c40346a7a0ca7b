/* The input below about 1 kHz, decimated once for all that the listener measures there. Its grid starts anew
   with each onset, so that equal hits are measured alike wherever they fall.

   The envelope is the highest crest of its waveform within a period. That is the same all through a held
   note, so unlike a follower's level it does not ripple. All but the first call are for the audio thread. */
#ifndef PYRT_LOW_BAND_H
#define PYRT_LOW_BAND_H

#include "base/stems.h"
#include "dsp/decimator.h"

typedef struct {
    pyrt_decimator decimator;
    double rate;
    int channels;
    int kept, count; /* samples before index 0, and from it on */
    int64_t origin;  /* the time at which the input of sample 0 ends */
    float *samples[PYRT_MAX_CHANNELS];
} pyrt_low_band;

typedef struct {
    float level; /* 0 if there is none */
    int64_t time;
} pyrt_crest;

/* [main] It keeps `history` samples of the input. */
void pyrt_low_band_init(pyrt_low_band *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        double sample_rate, int channels, int history);
/* All is silent up to this time. */
void pyrt_low_band_reset(pyrt_low_band *self, int64_t time);
/* Take the input up to this time. */
void pyrt_low_band_extend(pyrt_low_band *self, const pyrt_stems *input, int64_t until);
/* Decimate again from `history` samples before an onset, on a grid that has a sample ending at the onset. */
void pyrt_low_band_align(pyrt_low_band *self, int64_t onset, int history);
/* The index after the last sample whose input ends by this time, within those that are held. */
int pyrt_low_band_index(const pyrt_low_band *self, int64_t time);
/* The highest crest among the samples whose input lies from `from` up to `to`. */
pyrt_crest pyrt_low_band_crest(const pyrt_low_band *self, int64_t from, int64_t to);

#endif
