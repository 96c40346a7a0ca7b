/* The buffers that pass from stage to stage. */
#ifndef PYRT_STEMS_H
#define PYRT_STEMS_H

#include "dsp/history.h"

typedef enum { PYRT_TONE, PYRT_TRANSIENT, PYRT_NOISE, PYRT_STEM_COUNT } pyrt_stem;

/* A view of the input and its stems, one buffer for each channel, all with index 0 at `time`. A stage never
   writes to them. It points the stems that it changes to buffers of its own, so an idle stage does nothing.
 */
typedef struct {
    int channels;
    int64_t time;
    int past;                    /* all indices from -past on are valid */
    int input_known, tone_known; /* where the input and the tone end */
    int known;   /* the other stems are final up to here, and provisional as far as the tone */
    bool silent; /* every sample is zero */
    float *input[PYRT_MAX_CHANNELS];
    float *stem[PYRT_STEM_COUNT][PYRT_MAX_CHANNELS];
    float *tone_cutoff_hz; /* in Hz, as far as the tone is known: it has next to nothing above this */
} pyrt_stems;

/* The same buffers, with index 0 at another time. */
static inline pyrt_stems pyrt_stems_at(const pyrt_stems *stems, int64_t time) {
    const int offset = (int)(time - stems->time);
    pyrt_stems view = *stems;
    view.time = time;
    view.past += offset;
    view.input_known -= offset;
    view.tone_known -= offset;
    view.known -= offset;
    view.tone_cutoff_hz += offset;
    PYRT_ASSERT(view.past >= 0);
    for (int channel = 0; channel < view.channels; channel++) {
        view.input[channel] += offset;
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
            view.stem[stem][channel] += offset;
    }
    return view;
}

/* Set the first n samples of the noise to what the other stems leave of the input. */
static inline void pyrt_stems_find_noise(const pyrt_stems *stems, int n) {
    for (int channel = 0; channel < stems->channels; channel++) {
        const float *input = stems->input[channel];
        const float *tone = stems->stem[PYRT_TONE][channel];
        const float *transient = stems->stem[PYRT_TRANSIENT][channel];
        float *restrict noise = stems->stem[PYRT_NOISE][channel];
        for (int i = 0; i < n; i++)
            noise[i] = input[i] - tone[i] - transient[i];
    }
}

#endif
