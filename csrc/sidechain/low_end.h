/* The last 170 ms of a signal's low end, at about 3 kHz, and its extrapolation. Sample m
   stands for the time m * step - 1/2 of the signal, so all low ends share one grid. */
#ifndef PYRT_LOW_END_H
#define PYRT_LOW_END_H

#include "dsp/decimator.h"

enum { PYRT_PREDICTOR_ORDER = 24 };

typedef struct {
    double coefficients[PYRT_PREDICTOR_ORDER];
    int64_t until; /* the index at which it must be fitted again */
} pyrt_predictor;

typedef struct {
    pyrt_decimator decimator;
    double rate;
    int kept, ahead; /* samples before its end, and room after it */
    float *raw;      /* of the signal, which the next sample is to be made from */
    int raw_count;
    float *samples; /* index 0 is sample `end` */
    int64_t end;
    int64_t time;        /* of the signal's next sample */
    int64_t silent_from; /* every sample from this one on is zero */
    float *scratch;
    double *forward, *backward;
    pyrt_predictor predictor, dry_predictor; /* the second for a change */
} pyrt_low_end;

/* [main] It keeps `lead` samples of the signal more, for a signal that runs so far ahead of its reader. */
void pyrt_low_end_init(pyrt_low_end *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int lead);

/* The rest are for the audio thread. */

/* Silent up to this time. */
void pyrt_low_end_reset(pyrt_low_end *self, int64_t time);
/* The signal's next n samples. */
void pyrt_low_end_push(pyrt_low_end *self, const float *x, int n);
/* Extrapolate from the end up to sample `until`, at most 30 ms on, by linear prediction. */
void pyrt_low_end_extrapolate(pyrt_low_end *self, int64_t until);
/* The same for a change to `dry`. A change that sets in is hard to predict, so this takes the difference
   between the extrapolations of the changed and the dry signal. */
void pyrt_low_end_extrapolate_change(pyrt_low_end *self, const pyrt_low_end *dry, int64_t until);

static inline double pyrt_low_end_rate(const pyrt_low_end *self) { return self->rate; }
static inline int pyrt_low_end_step(const pyrt_low_end *self) { return self->decimator.step; }
static inline int64_t pyrt_low_end_time(const pyrt_low_end *self) { return self->time; }
/* This sample, or the newest if that is still to come. */
static inline int64_t pyrt_low_end_last(const pyrt_low_end *self, int64_t index) {
    return index < self->end ? index : self->end - 1;
}
static inline bool pyrt_low_end_is_silent(const pyrt_low_end *self) {
    return self->silent_from <= self->end - self->kept;
}
/* The last sample that is not later than this time of the signal. */
static inline int64_t pyrt_low_end_index(const pyrt_low_end *self, int64_t time) {
    return time / self->decimator.step - (time % self->decimator.step < 0);
}
static inline const float *pyrt_low_end_at(const pyrt_low_end *self, int64_t index) {
    PYRT_ASSERT(index >= self->end - self->kept && index <= self->end + self->ahead);
    return self->samples + (index - self->end);
}

#endif
