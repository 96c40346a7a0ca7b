/* Makes the tone die away faster or slower, by a gain of (envelope / peak) ^ (1 / decay - 1). */
#ifndef PYRT_DECAY_SHAPER_H
#define PYRT_DECAY_SHAPER_H

#include "chain/stage.h"

typedef struct {
    pyrt_change change;
    int window; /* samples in which the low end is sure to have a crest */
    float sample_rate;
    int fade; /* samples ahead of an onset */
    struct pyrt_decay_state {
        bool following;
        int64_t onset;
        /* In nepers: */
        float level, peak;
        float rise; /* seconds from the onset to the peak, as far as they are still to be made up for */
        float smoothed;
        float gain, slope; /* at the end of the last segment; the slope is for each sample */
    } state;
} pyrt_decay_shaper;

extern const pyrt_stage PYRT_DECAY_STAGE;

#endif
