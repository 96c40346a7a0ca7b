/* One step of a shift or a stretch, and the sound that it is made from. */
#ifndef PYRT_SHIFT_STEP_H
#define PYRT_SHIFT_STEP_H

#include "base/base.h"

/* A partial that is no longer shifted loses its phase offset within this time. */
#define PYRT_UNWIND_SECONDS 0.1

typedef struct {
    double ratio;
    double below_hz; /* higher partials are not shifted */
    /* Output samples from the centre: what is rendered, and where in that the next segment starts. */
    int from, next, to;
    /* Output samples from the hand-over with the last segment to the centre, and from there to the next. */
    double before, after;
    double before_source, after_source; /* the same in the source; they differ only in a stretch */
    bool onset;                         /* a hit fades in at `from` */
    bool may_sweep;                     /* the hit may still be sweeping */
    bool stretch; /* an unshifted partial keeps its phase offset, which keeps its phase continuous */
    bool copy_above_cutoff; /* what lies above the cutoff is copied, as in a stretch's attacks */
} pyrt_shift_step;

/* Where the source is at this sample of the output, from the centre. */
static inline double pyrt_source_at(const pyrt_shift_step *segment, double time) {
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
    int start, end;  /* of the usable samples */
    int attack_end;  /* where the hit's attack is over */
    bool ends;       /* the next hit starts at `end`, which is otherwise the end of the lookahead */
    bool stops;      /* the sound stops before that hit */
    bool harmonic;   /* it is more than one gliding sinusoid */
    float cutoff_hz; /* the cutoff: what lies above is no tone, and is not shifted */
} pyrt_sound;

/* With less lookahead than this, the phase vocoder is the last resort, and the splicer must read behind. */
#define PYRT_MIN_LOOKAHEAD_SECONDS 0.012

static inline bool pyrt_sound_lacks_lookahead(const pyrt_sound *sound, double sample_rate) {
    return !sound->ends && sound->end < (int)(PYRT_MIN_LOOKAHEAD_SECONDS * sample_rate);
}

/* The width of the transition from shifted to unshifted, as a share of the cutoff. */
#define PYRT_CUTOFF_TRANSITION_RATIO 0.25f

/* The share of the sound that is shifted at a frequency. */
static inline float pyrt_shifted_share(float cutoff_hz, float hz) {
    return cutoff_hz > 0
               ? 1 - pyrt_smooth_between(hz, cutoff_hz, (1 + PYRT_CUTOFF_TRANSITION_RATIO) * cutoff_hz)
               : 0;
}

#endif
