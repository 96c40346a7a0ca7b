/* The output: the delayed input, plus what the faders and the stages change. So neutral settings give the
   input exactly. */
#ifndef PYRT_MIXER_H
#define PYRT_MIXER_H

#include "engine/gains.h"

typedef struct {
    double rate; /* of each of the glide's two poles */
    pyrt_gains target, first_pole, gains;
    bool gliding;
} pyrt_mixer;

/* [main] */
void pyrt_mixer_init(pyrt_mixer *self, double sample_rate);
/* [audio] Head for these gains, or with `at_once` jump there. */
void pyrt_mixer_aim(pyrt_mixer *self, pyrt_gains gains, bool at_once);
/* [audio] Mix n samples into out[channel], from the stems as they were `split` and as the stages `changed`
   them. */
void pyrt_mixer_run(pyrt_mixer *self, const pyrt_stems *split, const pyrt_stems *changed, float *const *out,
                    int n);
/* [audio] What that would give at the present gains. */
void pyrt_mixer_preview(const pyrt_mixer *self, const pyrt_stems *split, const pyrt_stems *changed,
                        float *const *out, int n);
static inline bool pyrt_mixer_is_gliding(const pyrt_mixer *self) { return self->gliding; }

#endif
