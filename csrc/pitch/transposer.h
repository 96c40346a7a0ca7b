/* The pitch stage's core, which the live retuner and the stretcher both run. It shifts one segment at a
   time, and each carries on from the last. For each, on the audio thread: meet its onset if it starts at one,
   listen, exclude, plan, and render. */
#ifndef PYRT_TRANSPOSER_H
#define PYRT_TRANSPOSER_H

#include "base/stems.h"
#include "pitch/context.h"
#include "pitch/shifter.h"

/* A hit's sweep is followed in short steps, until it is settled which of its partials are tone. */
#define PYRT_YOUNG_SECONDS 0.08
#define PYRT_YOUNG_HOP_SECONDS 0.005
#define PYRT_HOP_SECONDS 0.008

typedef struct {
    pyrt_shifter shifter;
    pyrt_context context;
    int channels;
    int64_t forgotten; /* the sound before this time is ignored */
    int start, end;    /* of the sound that is heard, counted from the segment's centre */
} pyrt_transposer;

/* [any] How far it reads on each side of a segment's centre. */
static inline int pyrt_transposer_reach(double sample_rate) { return pyrt_shifter_reach(sample_rate); }
/* [main] */
void pyrt_transposer_init(pyrt_transposer *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                          double sample_rate, int channels);
/* As new. */
void pyrt_transposer_reset(pyrt_transposer *self);
/* A hit fades in at index 0, and `ahead` samples of it are known. If it drowns the past, forget that. */
void pyrt_transposer_meet_onset(pyrt_transposer *self, const pyrt_stems *stems, int ahead);
/* Where the sound that is not forgotten starts, counted from a segment's centre. */
int pyrt_transposer_start(const pyrt_transposer *self, int64_t centre);
/* Hear the sound from that start up to `end`, with sound[channel][0] at the time `centre`. */
void pyrt_transposer_listen(pyrt_transposer *self, float *const *sound, int64_t centre, int end,
                            bool settled);
/* Leave this part of the sound where it is. It is known up to `known`. May be repeated, with more known. */
void pyrt_transposer_exclude(pyrt_transposer *self, float *const *residual, int known);
/* See pyrt_shifter_separate(). `dropped` has an entry for each of pyrt_transposer_bands(). */
static inline void pyrt_transposer_separate(pyrt_transposer *self, float *dropped) {
    pyrt_shifter_separate(&self->shifter, dropped);
}
static inline int pyrt_transposer_bands(const pyrt_transposer *self) {
    return pyrt_shifter_bands(&self->shifter);
}
static inline void pyrt_transposer_plan(pyrt_transposer *self, const pyrt_segment *segment) {
    pyrt_shifter_plan(&self->shifter, segment);
}
/* What the shift adds, from `from` up to `to`. After separating, the shifted sound itself. */
static inline void pyrt_transposer_render(pyrt_transposer *self, int from, int to, float *const *out) {
    pyrt_shifter_render(&self->shifter, from, to, out);
}
/* Add the sound as it was heard, and continued beyond its end. */
void pyrt_transposer_add_sound(const pyrt_transposer *self, int from, int to, float *const *out);

#endif
