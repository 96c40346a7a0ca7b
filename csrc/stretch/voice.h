/* The stretcher's pitch stage. It makes the three stems anew for each grain, with their gains, and adds them
   to silence.

   In an attack the sound is copied, and only its tone's pitch is changed. After that, all that lies below
   the tone's cutoff goes to the transposer, since the noise there is mostly part of the note. The noise above
   it is made anew. */
#ifndef PYRT_VOICE_H
#define PYRT_VOICE_H

#include "chain/stage.h"
#include "pitch/transposer.h"
#include "stretch/noise_synth.h"
#include "stretch/transients.h"

typedef struct {
    /* The owner sets these before the stage's init. */
    float gains[PYRT_STEM_COUNT];
    const pyrt_timeline *timeline;
    const pyrt_grain *grain; /* that is being planned */
    pyrt_transients *transients;

    pyrt_change change;
    pyrt_transposer transposer;
    pyrt_noise_synth noise;
    int channels, half_window;
    float *tail[PYRT_MAX_CHANNELS]; /* of the last grain, to be crossfaded */
    int64_t noise_end;              /* the output time at which the noise's complete hop ends */
    bool was_attack;
} pyrt_voice;

extern const pyrt_stage PYRT_VOICE_STAGE;

#endif
