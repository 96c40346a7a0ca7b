/* Listens to the input once, for every stage: where its onsets are, and how it repeats. */
#ifndef PYRT_DETECTOR_H
#define PYRT_DETECTOR_H

#include "base/stems.h"
#include "detect/onsets.h"
#include "detect/period.h"

typedef struct {
    pyrt_onsets onsets;
    pyrt_period period;
    int window; /* the least that a look compares with its past, if there is so much */
    int attack; /* samples after an onset that are no guide to the period */
    pyrt_periodicity repeat;
    int lag;                   /* the one to trust: this look's, or the last one's if this is doubtful */
    int64_t looked, next_look; /* the end of the last frame, and when the period is due again */
    int rumbling;              /* looks in a row that found nothing but noise in the bass */
} pyrt_detector;

#define PYRT_LOCKED_CORRELATION 0.9f

/* [main] */
void pyrt_detector_init(pyrt_detector *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        const pyrt_config *config);
/* [audio] */
void pyrt_detector_reset(pyrt_detector *self);
/* [audio] After a long silence: forget the sound before it. */
void pyrt_detector_rest(pyrt_detector *self);
/* [any] How much of the input's past it reads. */
int pyrt_detector_history(const pyrt_detector *self);
/* [audio] Find the onsets in all the input that is known. Stems that are silent must have been so since a
 * rest. */
void pyrt_detector_process(pyrt_detector *self, const pyrt_stems *stems);
/* [audio] Bring the period up to date, once the frame that starts at index 0 is whole. It ends at `end`. */
void pyrt_detector_end_frame(pyrt_detector *self, const pyrt_stems *frame, int end);

static inline const pyrt_onsets *pyrt_detector_onsets(const pyrt_detector *self) { return &self->onsets; }
/* How well the sound since the last attack repeats. The lag is 0 while there is too little of it. */
static inline pyrt_periodicity pyrt_detector_periodicity(const pyrt_detector *self) {
    return (pyrt_periodicity){self->repeat.lag ? self->lag : 0, self->repeat.correlation};
}
/* Whether the bass has been mere noise for some time. */
bool pyrt_detector_is_rumble(const pyrt_detector *self);

#endif
