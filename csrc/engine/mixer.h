/* The output as a weighted sum. The noise is whatever the other stems leave of the input, so it needs no
   line of its own, and neutral settings give the input exactly. */
#ifndef PYRT_MIXER_H
#define PYRT_MIXER_H

#include "base/base.h"

enum { PYRT_MIX_INPUT, PYRT_MIX_TONE, PYRT_MIX_TRANSIENT, PYRT_MIX_RETUNING, PYRT_MIX_LINES };

typedef struct {
    float stem_gains[3]; /* tone, transient, noise */
    double rate;         /* of each of the glide's two poles */
    double target[PYRT_MIX_LINES], first_pole[PYRT_MIX_LINES], weight[PYRT_MIX_LINES];
    bool gliding;
} pyrt_mixer;

/* [main] */
void pyrt_mixer_init(pyrt_mixer *self, double sample_rate);
/* [audio] Head for these parameter values, or with `at_once` jump there. */
void pyrt_mixer_aim(pyrt_mixer *self, const double *params, bool at_once);
/* [audio] Mix n samples of lines[line][channel] into out[channel], `stride` floats apart. */
void pyrt_mixer_run(pyrt_mixer *self, const float *lines[PYRT_MIX_LINES][PYRT_MAX_CHANNELS], int channels,
                    float *const *out, size_t stride, int n);

#endif
