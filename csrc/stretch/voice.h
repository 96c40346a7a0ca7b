/* The tone and the noise, stretched at one pitch.

   In an attack the sound is copied, and only its tone's pitch is changed. After that, all that lies below
   the tone's top goes to the transposer, since the noise there is mostly part of the note. The noise above it
   is made anew. */
#ifndef PYRT_VOICE_H
#define PYRT_VOICE_H

#include "pitch/transposer.h"
#include "shape/gain_line.h"
#include "stretch/noise_synth.h"
#include "stretch/timeline.h"

typedef struct {
    float tone_gain, noise_gain;
    double below_hz;
    float transient_gain; /* at which the clicks are played, apart from the voice */
} pyrt_voice_gains;

/* What the stages have planned for one grain. */
typedef struct {
    double ratio;
    const pyrt_gain_line *decay; /* or NULL */
} pyrt_voice_shape;

typedef struct {
    pyrt_voice_gains voicing;
    pyrt_transposer transposer;
    pyrt_noise_synth hiss;
    int channels, reach;
    float *grain[PYRT_MAX_CHANNELS], *tail[PYRT_MAX_CHANNELS];
    int64_t hiss_end; /* the output time at which the hiss's complete hop ends */
    bool was_attack;
} pyrt_voice;

/* [main] */
void pyrt_voice_init(pyrt_voice *self, pyrt_arena *arena, const pyrt_kernels *kernels, int channels,
                     const pyrt_timeline *timeline, pyrt_voice_gains voicing);
/* Add the output from the grain's beginning up to its fall. The stems have index 0 at the grain's
   source, and are read for the timeline's sight each way. */
void pyrt_voice_play(pyrt_voice *self, const pyrt_timeline *timeline, const pyrt_grain *grain,
                     const pyrt_stems *stems, const pyrt_voice_shape *shape, float *const *out);

#endif
