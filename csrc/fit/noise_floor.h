/* The power that a peak needs to count as tone and not as noise. Offline, the threshold is 0. */
#ifndef PYRT_NOISE_FLOOR_H
#define PYRT_NOISE_FLOOR_H

#include "fit/frame.h"

/* A band has enough padded bins for a steady mean, and few enough to follow the noise's colour. */
enum { PYRT_FLOOR_BAND_BINS = 32 };

/* A transform of `size` points, padded `oversampling` times more than usual, of which the first `bins`
   count. */
typedef struct {
    int size, oversampling, bins;
} pyrt_floor_scale;

static inline pyrt_floor_scale pyrt_whole_scale(int size) { return (pyrt_floor_scale){size, 1, size / 2}; }

typedef struct {
    int size, width, bands;
    float *mean, *peak;   /* the geometric mean and the maximum of each band's power */
    float *min_threshold; /* the lowest threshold in each band */
    int bass_bins;        /* below this, the floor is inferred from the bands above */
    float bass_level, tonal_bin;
    bool rumble;
    int body_bins; /* below this, body_threshold is enough */
    float body_threshold;
    int cutoff_bin; /* from here up, no peak is tone */
} pyrt_noise_floor;

/* [main] For transforms of up to `size` points. */
void pyrt_noise_floor_init(pyrt_noise_floor *self, pyrt_arena *arena, int size);
/* [audio] Atoms have been found up to `tonal_bin`, so a lesser peak there is their misfit. */
void pyrt_noise_floor_measure(pyrt_noise_floor *self, const pyrt_frame *frame, const float *power,
                              pyrt_floor_scale scale, float tonal_bin);
/* [audio] Make a live floor what a measurement of only the first `bins` would give. They must include two
   bands above the bass, unless they are all. */
void pyrt_noise_floor_truncate(pyrt_noise_floor *self, int bins);
/* [audio] Adjust the thresholds for the age of the span with this index, whose residual has this energy. */
void pyrt_noise_floor_allow_for_age(pyrt_noise_floor *self, const pyrt_frame *frame, int index,
                                    double energy);
/* [audio] The power that a peak needs. */
float pyrt_noise_floor_threshold(const pyrt_noise_floor *self, int bin);
/* [audio] Whether the bins of a band, from `from` up to `to`, need no more than its lowest threshold. */
static inline bool pyrt_noise_floor_is_even(const pyrt_noise_floor *self, int from, int to) {
    return to <= self->cutoff_bin && (from >= self->bass_bins || (float)to <= self->tonal_bin) &&
           from >= self->body_bins;
}

#endif
