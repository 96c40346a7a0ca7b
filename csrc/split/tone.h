/* The engine's tone: the atoms of each piece of a frame, and the overtones beyond them. */
#ifndef PYRT_TONE_H
#define PYRT_TONE_H

#include "detect/detector.h"
#include "fit/method.h"
#include "split/overtones.h"
#include "split/seams.h"

typedef struct {
    pyrt_fitter fitter;
    pyrt_seams seams;
    pyrt_overtones overtones;
    int frame;
    float *sums[PYRT_MAX_CHANNELS]; /* of the pieces; between calls, the last frame's part of the seam */
} pyrt_tone;

/* [main] False if the method is unknown. Allocation failures show in the arena. */
bool pyrt_tone_init(pyrt_tone *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                    const pyrt_config *config, pyrt_error *error);
/* [audio] */
void pyrt_tone_reset(pyrt_tone *self);
/* [any] The end of a frame waits this long for the next to fade in. */
static inline int pyrt_tone_latency(const pyrt_tone *self) { return 2 * self->seams.guard; }
/* [any] */
static inline const char *pyrt_tone_method(const pyrt_tone *self) { return self->fitter.method->name; }
/* [audio] From a frame and one latency of the input, write a frame of the tone. Returns the number of atoms.
 */
int pyrt_tone_fit(pyrt_tone *self, const pyrt_stems *stems, const pyrt_detector *detector, int atoms);

#endif
