/* The output: the delayed input, plus what the faders and the stages change. So neutral settings give the
   input exactly. */
#ifndef PYRT_MIXER_H
#define PYRT_MIXER_H

#include "chain/gains.h"
#include "dsp/smoother.h"

typedef struct {
    double smoothing;
    pyrt_gains target, gains;
    pyrt_smoother dry, rest, stem[PYRT_STEM_COUNT];
    bool gliding;
} pyrt_mixer;

/* [main] */
void pyrt_mixer_init(pyrt_mixer *self, double sample_rate);
/* [audio] Glide to these gains, or with `at_once` jump there. */
void pyrt_mixer_set(pyrt_mixer *self, pyrt_gains gains, bool at_once);
/* [audio] Mix n samples into out[channel], from the stems as they were `split` and as the stages `changed`
 * them. The rest is what the `whole` input has beyond theirs. */
void pyrt_mixer_run(pyrt_mixer *self, float *const *whole, const pyrt_stems *split, const pyrt_stems *changed,
                    float *const *out, int n);
/* [audio] What that would give at the present gains. */
void pyrt_mixer_preview(const pyrt_mixer *self, float *const *whole, const pyrt_stems *split,
                        const pyrt_stems *changed, float *const *out, int n);
static inline bool pyrt_mixer_is_gliding(const pyrt_mixer *self) { return self->gliding; }

#endif
