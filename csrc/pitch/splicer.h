/* Shifts and stretches a periodic sound with its waveform kept. Two heads read it faster or slower, one
   period apart, and fade into each other so that on the whole they stay at the present.

   With little of the future in sight, the fade is short and the heads spend more time behind. A head
   that runs out of input waits, but its place moves on, so that the next head comes in on the beat. */
#ifndef PYRT_SPLICER_H
#define PYRT_SPLICER_H

#include "pitch/period_tracker.h"
#include "pitch/resampler.h"

typedef struct {
    double lead, trail; /* in the source, at the next segment's start */
    float weight;       /* of the leading head */
    double held;        /* how far behind its place that one reads, for having waited for the input */
} pyrt_tap_pair;

typedef struct {
    pyrt_resampler reader;
    double sample_rate;
    int stride, interval; /* samples between moves of the fade, and between looks at the lag */
    pyrt_tap_pair pair;
    pyrt_lag lag;
    int waited;  /* since the last look */
    bool lost;   /* the lag must be sought again, once one head is alone */
    bool hollow; /* it is too short or too poor to be the period */
} pyrt_splicer;

/* [main] For sounds of up to `reach` on each side of their centre. */
void pyrt_splicer_init(pyrt_splicer *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int channels, int reach);
/* [any] How far beyond that reach they may read. */
static inline int pyrt_splicer_margin(const pyrt_splicer *self) {
    return pyrt_resampler_margin(&self->reader);
}

/* The rest are for the audio thread. */

/* Start with one head, this far ahead of the source at the segment's start. */
void pyrt_splicer_start(pyrt_splicer *self, const pyrt_sound *sound, const pyrt_segment *segment,
                        double ahead);
/* Look at the lag if it is time to. Its correlation says how well the heads suit the sound. */
pyrt_lag pyrt_splicer_listen(pyrt_splicer *self, pyrt_period_tracker *tracker, const pyrt_sound *sound,
                             const pyrt_segment *segment);
static inline double pyrt_splicer_lag(const pyrt_splicer *self) { return self->lag.lag; }
/* The heads at the segment's first hand-over, counted from the source there. */
pyrt_tap_pair pyrt_splicer_offsets(const pyrt_splicer *self, const pyrt_sound *sound,
                                   const pyrt_segment *segment);
/* Write what they change, or in a stretch what they read. */
void pyrt_splicer_play(pyrt_splicer *self, const pyrt_sound *sound, const pyrt_segment *segment,
                       float *const *out);

#endif
