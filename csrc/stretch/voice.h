/* The tone and the noise, stretched at one pitch.

   In an attack the sound is copied, and only its tone's pitch is changed. After that, the bands that are
   mostly tone go to the shifter whole, since their noise is mostly what the atoms missed of the tone. The
   noise of the other bands is made anew. */
#ifndef PYRT_VOICE_H
#define PYRT_VOICE_H

#include "pitch/transposer.h"
#include "stretch/hiss.h"
#include "stretch/timeline.h"

typedef struct {
    float tone_gain, noise_gain;
    double ratio, below_hz;
} pyrt_voicing;

typedef struct {
    pyrt_voicing voicing;
    pyrt_transposer transposer;
    pyrt_hiss hiss;
    int channels, reach;
    float *sound[PYRT_MAX_CHANNELS], *noise[PYRT_MAX_CHANNELS]; /* around the grain's source */
    float *noise_gains;                                         /* for each of the transposer's bands */
    float *grain[PYRT_MAX_CHANNELS], *tail[PYRT_MAX_CHANNELS];
    int64_t hiss_end; /* the output time at which the hiss's complete hop ends */
    bool was_attack;
} pyrt_voice;

/* [main] */
void pyrt_voice_init(pyrt_voice *self, pyrt_arena *arena, const pyrt_kernels *kernels, int channels,
                     const pyrt_timeline *timeline, pyrt_voicing voicing);
/* Add the output from the grain's beginning up to its fall. The stems have index 0 at the grain's
   source, and are read for the timeline's sight each way. */
void pyrt_voice_play(pyrt_voice *self, const pyrt_timeline *timeline, const pyrt_grain *grain,
                     const pyrt_stems *stems, float *const *out);

#endif
