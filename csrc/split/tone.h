/* The engine's tone: the atoms of each piece of a frame, and the overtones beyond them. */
#ifndef PYRT_TONE_H
#define PYRT_TONE_H

#include "detect/period.h"
#include "fit/method.h"
#include "split/overtones.h"
#include "split/seams.h"

typedef struct {
    pyrt_fitter fitter;
    pyrt_seams seams;
    pyrt_period period;
    pyrt_overtones overtones;
    int frame;
    float *sums[PYRT_MAX_CHANNELS]; /* of the pieces; between calls, the last frame's part of the seam */
    pyrt_repeat repeat;
    int lag;           /* at which the overtones are judged */
    int64_t next_look; /* for the period */
    int rumbling;      /* looks in a row that found nothing but noise in the bass */
} pyrt_tone;

/* [main] False if the method is unknown. Allocation failures show in the arena. */
bool pyrt_tone_init(pyrt_tone *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                    const pyrt_config *config, pyrt_error *error);
/* [audio] */
void pyrt_tone_reset(pyrt_tone *self);
/* How far before its input pyrt_tone_fit() reads. */
static inline int pyrt_tone_history(const pyrt_tone *self) { return pyrt_period_history(&self->period); }
/* [audio] From frame + 2 * guard samples of `in`, which start at `time`, the tone of the first `frame`. */
void pyrt_tone_fit(pyrt_tone *self, float *const *in, int64_t time, const pyrt_onsets *onsets, int atoms,
                   float *const *tone);

#endif
