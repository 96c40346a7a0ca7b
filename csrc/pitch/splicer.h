/* A pitch-synchronous splicer, which shifts and stretches a periodic sound and keeps its waveform. Two read
   taps, one period apart, read faster or slower than the source advances. They crossfade so that on average
   they stay at the source's position.

   With little lookahead the crossfade is short, and the taps spend more time behind. A tap that runs out of
   input stalls, but its nominal position moves on, so that the next tap comes in on the beat. */
#ifndef PYRT_SPLICER_H
#define PYRT_SPLICER_H

#include "pitch/period_tracker.h"
#include "pitch/resampler.h"

typedef struct {
    double lead, trail; /* in the source, at the next segment's start */
    float weight;       /* of the leading tap */
    double stall;       /* how far that tap reads behind its nominal position */
} pyrt_tap_pair;

typedef struct {
    pyrt_resampler resampler;
    double sample_rate;
    int step_length, hop; /* samples between updates of the crossfade, and of the lag */
    pyrt_tap_pair pair;
    pyrt_lag lag;
    int since_analysis; /* samples */
    bool lost;          /* the lag needs a new search, once the crossfade is over */
    bool unreliable;    /* the lag is too short or too weakly correlated to be the period */
} pyrt_splicer;

/* [main] For sounds of up to `half_window` on each side of their centre. */
void pyrt_splicer_init(pyrt_splicer *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int channels, int half_window);
/* [any] How far beyond that half window the taps may read. */
static inline int pyrt_splicer_margin(const pyrt_splicer *self) {
    return pyrt_resampler_margin(&self->resampler);
}

/* The rest are for the audio thread. */

/* Start with one tap, this far ahead of the source at the segment's start. */
void pyrt_splicer_start(pyrt_splicer *self, const pyrt_sound *sound, const pyrt_shift_step *segment,
                        double advance);
/* Update the lag if a hop has passed. Its correlation says how well the splicer suits the sound. */
pyrt_lag pyrt_splicer_track(pyrt_splicer *self, pyrt_period_tracker *tracker, const pyrt_sound *sound,
                            const pyrt_shift_step *segment);
/* The taps at the segment's first hand-over, counted from the source there. */
pyrt_tap_pair pyrt_splicer_offsets(const pyrt_splicer *self, const pyrt_sound *sound,
                                   const pyrt_shift_step *segment);
/* Write the shifted sound less the original, or in a stretch the shifted sound itself. */
void pyrt_splicer_process(pyrt_splicer *self, const pyrt_sound *sound, const pyrt_shift_step *segment,
                          float *const *out);

#endif
