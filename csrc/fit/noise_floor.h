/* How high a peak must stand to be a tone and not noise. Outside the engine, any peak will do. */
#ifndef PYRT_NOISE_FLOOR_H
#define PYRT_NOISE_FLOOR_H

#include "fit/frame.h"

enum { PYRT_FLOOR_BAND = 32 }; /* padded bins: enough for a steady mean, few enough to follow a colour */

/* A transform of `size` points, padded `finer` times more than usual, of which the first `bins` count. */
typedef struct {
    int size, finer, bins;
} pyrt_floor_scale;

static inline pyrt_floor_scale pyrt_whole_scale(int size) { return (pyrt_floor_scale){size, 1, size / 2}; }

typedef struct {
    int size, width, bands;
    float *mean, *peak; /* of each band's power */
    float *least;       /* no bin of the band requires less than this */
    int bass_bins;      /* below this, partials may be too dense to see the floor between them */
    float bass_level, tonal_bin;
    bool rumble;
    int body_bins; /* below this, body_power is enough */
    float body_power;
    int click_bin; /* from here up, nothing is */
} pyrt_noise_floor;

/* [main] For transforms of up to `size` points. */
void pyrt_noise_floor_init(pyrt_noise_floor *self, pyrt_arena *arena, int size);
/* [audio] Atoms have been found up to `tonal_bin`, so a lesser peak there is their misfit. */
void pyrt_noise_floor_measure(pyrt_noise_floor *self, const pyrt_frame *frame, const float *power,
                              pyrt_floor_scale scale, float tonal_bin);
/* [audio] After measuring the span with this index, which has this energy left, allow for its age. */
void pyrt_noise_floor_allow_for_age(pyrt_noise_floor *self, const pyrt_frame *frame, int index,
                                    double energy);
/* [audio] The power that a peak needs. */
float pyrt_noise_floor_required(const pyrt_noise_floor *self, int bin);

#endif
