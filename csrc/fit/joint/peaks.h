/* Where the joint method starts new sinusoids: at the peaks of the residual that stand above the noise. */
#ifndef PYRT_JOINT_PEAKS_H
#define PYRT_JOINT_PEAKS_H

#include "fit/joint/newton.h"
#include "fit/noise_floor.h"

typedef struct {
    pyrt_noise_floor floor;
    float *padded, *re, *im, *power;
    int *bins;
} pyrt_starts;

/* The transform that a span needs. */
int pyrt_starts_size(int length);
/* [main] */
void pyrt_starts_init(pyrt_starts *self, pyrt_arena *arena, const pyrt_frame *frame);
/* [audio] Insert the strongest peaks of a piece into the sorted set, with no weight, until it has `most`.
   Once it has `enough`, pass over those far below the strongest. Returns the new count. */
int pyrt_starts_add(pyrt_starts *self, const pyrt_frame *frame, int piece, pyrt_sinusoid *set, int count,
                    int enough, int most);

#endif
