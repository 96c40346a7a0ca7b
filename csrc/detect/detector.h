/* Analyzes the input once, for every stage: it finds the onsets and the period. */
#ifndef PYRT_DETECTOR_H
#define PYRT_DETECTOR_H

#include "base/stems.h"
#include "detect/onsets.h"
#include "detect/period.h"

typedef struct {
    pyrt_onsets onsets;
    pyrt_period period;
    int window; /* the shortest that is correlated, if the hit is that old */
    int attack; /* samples after an onset that are no guide to the period */
    pyrt_periodicity periodicity;
    int lag;                          /* this analysis's if it is locked, or else the previous one's */
    int64_t frame_end, next_analysis; /* the last frame's end, and when the period is due again */
    int rumble_hops;                  /* analyses in a row that found only noise in the bass */
} pyrt_detector;

/* [main] */
void pyrt_detector_init(pyrt_detector *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        const pyrt_config *config);
/* [audio] */
void pyrt_detector_reset(pyrt_detector *self);
/* [audio] Forget the sound before a long silence. */
void pyrt_detector_clear(pyrt_detector *self);
/* [any] How much of the input's past it reads. */
int pyrt_detector_history(const pyrt_detector *self);
/* [audio] Find the onsets in all the known input. Silent stems must have been so since the last clearing. */
void pyrt_detector_process(pyrt_detector *self, const pyrt_stems *stems);
/* [audio] Bring the period up to date, once the frame that starts at index 0 is whole. It ends at `end`. */
void pyrt_detector_end_frame(pyrt_detector *self, const pyrt_stems *frame, int end);

static inline const pyrt_onsets *pyrt_detector_onsets(const pyrt_detector *self) { return &self->onsets; }
/* How well the sound since the last attack repeats. The lag is 0 while there is too little of it. */
static inline pyrt_periodicity pyrt_detector_periodicity(const pyrt_detector *self) {
    return (pyrt_periodicity){self->periodicity.lag ? self->lag : 0, self->periodicity.correlation};
}
/* Whether the bass has been mere noise for some time. */
bool pyrt_detector_is_rumble(const pyrt_detector *self);

#endif
