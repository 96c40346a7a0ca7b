/* The pitch stage's core, which the live retuner and the stretcher both run. It shifts one segment at a time,
   and each carries on from the last.

   A periodic sound goes through the splicer, which keeps its waveform. A kick's lone sweep, a chord or a
   detuned stack goes through the phase vocoder, which shifts each partial by itself. Either can take over in
   mid-note. */
#ifndef PYRT_TRANSPOSER_H
#define PYRT_TRANSPOSER_H

#include "pitch/click.h"
#include "pitch/declicker.h"
#include "pitch/extrapolator.h"
#include "pitch/limiter.h"
#include "pitch/selector.h"
#include "pitch/source_mix.h"
#include "pitch/splicer.h"
#include "pitch/vocoder.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_period_tracker tracker;
    pyrt_splicer splicer;
    pyrt_vocoder vocoder;
    pyrt_extrapolator extrapolator;
    pyrt_selector selector;
    pyrt_limiter limiter;
    pyrt_click click;
    pyrt_declicker declicker;
    pyrt_sound sound;
    pyrt_alignment alignment; /* where the splicer would start after the vocoder's last segment */
    double sample_rate;
    int half_window;
    int margin;          /* how far the filters read beyond the sound */
    int64_t sound_start; /* the sound before this time is ignored */
    int64_t onset;       /* at which the present hit faded in */
    bool fresh;          /* nothing has been shifted since `sound_start` */
    bool splicing;
    pyrt_kind kind;   /* of the present hit */
    bool has_click;   /* at its start */
    bool has_pluck;   /* the sound holds the transient too */
    bool keeps_click; /* the sound lacks a kick's click */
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
    return self->splicing || self->fresh;
}
/* Write to out[channel] the shifted segment less the original, or in a stretch the shifted segment itself. */
void pyrt_transposer_process(pyrt_transposer *self, const pyrt_source_mix *mix,
                             const pyrt_shift_step *segment, float *const *out);
/* The sound that the last segment was made from. */
static inline const pyrt_sound *pyrt_transposer_sound(const pyrt_transposer *self) { return &self->sound; }
static inline bool pyrt_transposer_has_pluck(const pyrt_transposer *self) { return self->has_pluck; }

#endif
