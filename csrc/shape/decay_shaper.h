/* Makes the tone die away faster or slower, by a gain of (envelope / peak) ^ (1 / decay - 1). */
#ifndef PYRT_DECAY_SHAPER_H
#define PYRT_DECAY_SHAPER_H

#include "detect/envelope.h"
#include "shape/gain_line.h"

typedef struct {
    pyrt_gain_line line;
    pyrt_envelope envelope;
    float sample_rate;
    int fade; /* samples ahead of an onset */
    struct pyrt_decay_state {
        bool following;
        int64_t onset;
        /* In nepers: */
        float level, peak;
        float rise;   /* seconds from the onset to the peak, as far as they are still to be made up for */
        float lately; /* the level, smoothed */
        float gain, slope; /* at the end of the last segment; the slope is for each sample */
    } state;
} pyrt_decay_shaper;

typedef struct {
    const pyrt_stems *stems; /* with index 0 where the segment starts in the source */
    int length, source_length;
    int end;           /* how far the input belongs to this hit, or is known */
    bool hit, restart; /* the segment starts one, and after a silence */
} pyrt_decay_segment;

/* [main] A hit's segment starts `fade` samples ahead of its onset. */
void pyrt_decay_shaper_init(pyrt_decay_shaper *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                            const pyrt_config *config, int fade, int longest);
/* [audio] */
static inline void pyrt_decay_shaper_reset(pyrt_decay_shaper *self) {
    self->state = (struct pyrt_decay_state){0};
}
/* [audio] The tone's gains. They last until the next call. */
const pyrt_gain_line *pyrt_decay_shaper_plan(pyrt_decay_shaper *self, const pyrt_decay_segment *segment,
                                             double decay);

#endif
