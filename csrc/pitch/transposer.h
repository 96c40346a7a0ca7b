/* The pitch stage's core, which the live retuner and the stretcher both run. It moves one segment at a time,
   and each carries on from the last.

   A periodic sound goes through the heads, which keep its waveform. A kick's lone sweep, a chord or a detuned
   stack goes through the shifter, which moves each partial by itself. Either can take over in mid-note. */
#ifndef PYRT_TRANSPOSER_H
#define PYRT_TRANSPOSER_H

#include "pitch/extrapolator.h"
#include "pitch/limiter.h"
#include "pitch/selector.h"
#include "pitch/source_mix.h"
#include "pitch/splicer.h"
#include "pitch/vocoder.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_period_tracker tracker;
    pyrt_splicer heads;
    pyrt_vocoder shifter;
    pyrt_extrapolator context;
    pyrt_selector choice;
    pyrt_limiter guard;
    pyrt_sound sound;
    pyrt_lock lock; /* where the shifter's last segment would have the heads start */
    double sample_rate;
    int reach;
    int64_t forgotten; /* the sound before this time is ignored */
    int64_t onset;     /* at which the present hit faded in */
    bool fresh;        /* nothing has been moved since the past was forgotten */
    bool by_heads;
    bool pluck; /* the sound holds the transient too */
} pyrt_transposer;

/* [any] How far it reads on each side of a segment's centre. */
static inline int pyrt_transposer_half_window(double sample_rate) {
    return pyrt_vocoder_half_window(sample_rate);
}
/* [main] */
void pyrt_transposer_init(pyrt_transposer *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                          double sample_rate, int channels);

/* The rest are for the audio thread. */

void pyrt_transposer_reset(pyrt_transposer *self);
/* Whether short segments cost no more than long ones. */
static inline bool pyrt_transposer_prefers_short_segments(const pyrt_transposer *self) {
    return self->by_heads || self->fresh;
}
/* Write to out[channel] what moving the segment changes, or in a stretch the moved sound itself. */
void pyrt_transposer_process(pyrt_transposer *self, const pyrt_source_mix *material,
                             const pyrt_segment *segment, float *const *out);
/* The sound that the last segment was made from. */
static inline const pyrt_sound *pyrt_transposer_sound(const pyrt_transposer *self) { return &self->sound; }
static inline bool pyrt_transposer_has_pluck(const pyrt_transposer *self) { return self->pluck; }

#endif
