/* A short frame's crossfade clicks where two segments differ in the bass, as when a note restarts. So the new
   segment starts from the old one's value and slope, and that offset dies away over a few milliseconds. */
#ifndef PYRT_DECLICKER_H
#define PYRT_DECLICKER_H

#include "base/stems.h"
#include "dsp/smoother.h"
#include "kernels/kernels.h"
#include "pitch/shift_step.h"

typedef struct {
    const pyrt_kernels *kernels;
    int channels;
    int period;         /* of the lowest note */
    int max_fade;       /* samples; a longer crossfade needs no help */
    double coefficient; /* of the offsets' decay */
    pyrt_smoother offsets[PYRT_MAX_CHANNELS];
    float *tails[PYRT_MAX_CHANNELS]; /* the last segment's part of the crossfade */
} pyrt_declicker;

/* [main] */
void pyrt_declicker_init(pyrt_declicker *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         double sample_rate, int channels);
/* [audio] */
void pyrt_declicker_reset(pyrt_declicker *self);
/* [audio] Add the offset to a segment, as far as that keeps it near the input's peak. */
void pyrt_declicker_process(pyrt_declicker *self, const pyrt_shift_step *segment, const pyrt_stems *stems,
                            float *const *difference);

#endif
