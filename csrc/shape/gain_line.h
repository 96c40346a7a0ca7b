/* A gain for each sample of a segment, which a stage plans and then applies to stems. */
#ifndef PYRT_GAIN_LINE_H
#define PYRT_GAIN_LINE_H

#include "base/stems.h"

typedef struct {
    bool idle; /* the gain is 1 throughout, and `gains` is not filled in */
    float *gains;
    float *stem[PYRT_STEM_COUNT][PYRT_MAX_CHANNELS];
} pyrt_gain_line;

/* [main] For segments of up to `longest` samples, and for the first `stems` stems. */
void pyrt_gain_line_init(pyrt_gain_line *self, pyrt_arena *arena, int channels, int stems, int longest);
/* [audio] To n samples of those stems, which lie `offset` into the segment. */
void pyrt_gain_line_run(const pyrt_gain_line *self, pyrt_stems *stems, int offset, int n);
/* [audio] To the segment's first n samples, in place. */
void pyrt_gain_line_apply(const pyrt_gain_line *self, float *const *x, int channels, int n);

#endif
