/* One step of a shift or a stretch, and the sound that it is made from. */
#ifndef PYRT_SEGMENT_H
#define PYRT_SEGMENT_H

#include "base/base.h"

#define PYRT_UNWIND_SECONDS 0.1

typedef struct {
    double ratio;
    double below_hz; /* higher partials stay, and lose any phase offset within PYRT_UNWIND_SECONDS */
    /* Output samples from the centre: what is rendered, and where in that the next segment starts. */
    int from, next, to;
    /* Output samples from the hand-over with the last segment to the centre, and from there to the next. */
    double before, after;
    double before_source, after_source; /* the same in the source; they differ only in a stretch */
    bool onset;                         /* a hit fades in at `from` */
    bool young;                         /* the hit may still be sweeping */
    bool stretch; /* a partial that stays keeps its phase offset, which is what holds its phase together */
    bool whole;   /* what lies above the top is copied, as in a stretch's attacks */
} pyrt_segment;

/* Where the source is at this sample of the output, from the centre. */
static inline double pyrt_source_at(const pyrt_segment *segment, double time) {
    const double source = time < 0 ? segment->before_source : segment->after_source;
    const double output = time < 0 ? segment->before : segment->after;
    /* A segment of one sample has its centre on a hand-over. */
    return output ? time * (source / output) : time;
}

/* Indices count from the segment's centre in the source. */
typedef struct {
    int channels;
    int64_t centre;
    float *samples[PYRT_MAX_CHANNELS];
    int start, end; /* of what is known and not forgotten; silence lies outside */
    int settled;    /* where the hit's attack is over */
    bool ends;      /* `end` is where the hit does, and not just as far as the input has come */
    bool dies;      /* and it stops before that */
    bool rich;      /* it is more than one gliding sinusoid */
    float top_hz;   /* what lies above is no tone, and stays */
} pyrt_sound;

/* With so little of the future in sight, the shifter is the last resort, and the heads must run behind. */
static inline bool pyrt_sound_lacks_lookahead(const pyrt_sound *sound, double sample_rate) {
    return !sound->ends && sound->end < (int)(0.012 * sample_rate);
}

/* Over which the sound fades from moving to staying, as a share of its top. */
#define PYRT_TOP_SLOPE 0.25f

/* How much of the sound moves at a frequency. */
static inline float pyrt_moving_share(float top_hz, float hz) {
    return top_hz > 0 ? 1 - pyrt_smooth_between(hz, top_hz, (1 + PYRT_TOP_SLOPE) * top_hz) : 0;
}

#endif
