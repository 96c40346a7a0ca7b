/* Most of a bass lies in a small part of the spectrum. The pursuit can work on those bins alone, held as a
   frame at a lower rate, and the atoms are made at the full rate only once, when they are final. */
#ifndef PYRT_LOW_BAND_H
#define PYRT_LOW_BAND_H

#include "fit/frame.h"
#include "fit/noise_floor.h"

enum { PYRT_LOW_BAND_PIECES = 2 };

typedef struct {
    pyrt_frame frame;
    int step; /* samples of the full frame for each of this one's */
    pyrt_noise_floor floor;
    float *padded, *power;
    float *re[PYRT_LOW_BAND_PIECES][PYRT_MAX_CHANNELS], *im[PYRT_LOW_BAND_PIECES][PYRT_MAX_CHANNELS];
} pyrt_low_band;

/* [main] It shares the full frame's atoms and scratch. */
void pyrt_low_band_init(pyrt_low_band *self, pyrt_arena *arena, const pyrt_frame *full);
/* [audio] The narrowest band that holds the frame's strong peaks, or NULL if only the whole will do. */
pyrt_frame *pyrt_low_band_take(pyrt_low_band *self, const pyrt_frame *full);
/* [audio] Move the band's atoms to the full frame, and subtract them there. */
void pyrt_low_band_give(pyrt_low_band *self, pyrt_frame *full);

#endif
