/* Settings and sounds from a fuzzer's bytes. Raw samples would nearly all be noise, so the bytes describe
   tones, hits and faults instead, which reach the onsets, the fitting and the shifter. */
#ifndef PYRT_TEST_FUZZ_SCRIPT_H
#define PYRT_TEST_FUZZ_SCRIPT_H

#include "pyrt.h"

typedef struct {
    const uint8_t *data;
    size_t left;
} script;

/* From 0 to count - 1, for a count up to 256. A script that has run out gives 0. */
int draw(script *self, int count);
/* From 0 to 1, in 65,536 steps. */
double draw_share(script *self);
/* Valid settings. Also chooses the instruction set. */
pyrt_config draw_config(script *self);
/* Mostly in the parameter's range; sometimes far outside it, or NaN. */
double draw_value(script *self, int param);
/* Add a sound to n interleaved samples. */
void draw_sound(script *self, float *x, size_t n, int channels, double sample_rate);

#endif
