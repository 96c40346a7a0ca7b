/* Where the joint method starts new sinusoids: at the peaks of the residual that stand above the noise. */
#ifndef PYRT_JOINT_PEAKS_H
#define PYRT_JOINT_PEAKS_H

#include "fit/joint/newton.h"
#include "fit/noise_floor.h"

typedef struct {
    pyrt_noise_floor floor;
    float *padded, *re, *im, *power;
    int *bins;
} pyrt_seeder;

/* The transform that a span needs. */
int pyrt_seeder_size(int length);
/* [main] */
void pyrt_seeder_init(pyrt_seeder *self, pyrt_arena *arena, const pyrt_frame *frame);
/* [audio] Insert the strongest peaks of a subframe into the sorted set, with no weight, until it has
   `max_count`. Once it has `min_count`, pass over those far below the strongest. Returns the new count. */
int pyrt_seeder_add(pyrt_seeder *self, const pyrt_frame *frame, int subframe, pyrt_sinusoid *set, int count,
                    int min_count, int max_count);

#endif
