/* The streaming wavelet transform as a stage of a larger object. pyrt.h has its other functions.
   Its buffers need no slack, and an output may be one of the inputs. */
#ifndef PYRT_UWT_H
#define PYRT_UWT_H

#include "kernels/kernels.h"

enum { PYRT_MAX_LEVELS = 10 };

/* [main] Lives as long as the arena: do not destroy it. NULL on failure. */
pyrt_uwt *pyrt_uwt_make(pyrt_arena *arena, const pyrt_kernels *kernels, const char *wavelet, int levels,
                        pyrt_error *error);
/* [any] How late a band shows a click: the centroid of its impulse response's energy, to the nearest sample.
   Bands count from 0 as the rows of pyrt_uwt_forward() do. */
int pyrt_uwt_band_delay(const pyrt_uwt *self, int band);
/* [any] That response's energy, which is the band's power for white noise of power 1. */
float pyrt_uwt_band_gain(const pyrt_uwt *self, int band);

#endif
