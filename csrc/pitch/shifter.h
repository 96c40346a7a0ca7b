/* Moves each partial of a sound rigidly, by (ratio - 1) times its own frequency at that moment.

   A partial's analytic signal z(t) becomes z(t) * exp(i * offset(t)), so its envelope stays as it was. The
   partials are found in a long window, but only a short segment at its centre is used. A segment's phase
   offsets carry on from the last one's. All channels share them, which keeps the stereo image.

   For each segment, on the audio thread: listen, exclude if need be, plan, and render. */
#ifndef PYRT_SHIFTER_H
#define PYRT_SHIFTER_H

#include "kernels/fft.h"

#define PYRT_UNWIND_SECONDS 0.1

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    int channels, size, bands;
    int reach; /* of the window on each side of its centre */
    double bins_per_hz;
    float *window, *window_energy, *samples;
    float *re[PYRT_MAX_CHANNELS], *im[PYRT_MAX_CHANNELS];                    /* the whole sound */
    float *tone_re[PYRT_MAX_CHANNELS], *tone_im[PYRT_MAX_CHANNELS];          /* less what is excluded */
    float *moved_re, *moved_im, *power, *last_power, *offset_re, *offset_im; /* for each bin */
    float *excluded;
    float *share; /* of each band that moves */
    int *edges, partials;
    bool *followed; /* for each partial: false for a stretch of the spectrum that was not divided */
    float *shift, *first_half, *second_half, *start_re, *start_im, *centre_re, *centre_im, *end_re,
        *end_im; /* for each partial */
    bool excluding, separated;
} pyrt_shifter;

typedef struct {
    double ratio;
    double below_hz; /* higher partials stay, and lose any phase offset within PYRT_UNWIND_SECONDS */
    /* Output samples from the hand-over with the last segment to the centre, and from there to the next. */
    double before, after;
    double before_source, after_source; /* the same in the source; they differ only in a stretch */
    bool onset;                         /* whatever is new in this segment starts with no phase offset */
    bool thorough;                      /* follow more of the excluded partials */
    bool stretch; /* a partial that stays keeps its phase offset, which is what holds its phase together */
} pyrt_segment;

int pyrt_shifter_reach(double sample_rate);
/* [main] */
void pyrt_shifter_init(pyrt_shifter *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int channels);
static inline int pyrt_shifter_bands(const pyrt_shifter *self) { return self->bands; }
/* Forget all phase offsets. */
void pyrt_shifter_reset(pyrt_shifter *self);
/* x[channel] points to the centre, with `reach` samples on each side. */
void pyrt_shifter_listen(pyrt_shifter *self, float *const *x);
/* Leave this part of the sound where it is. It is known from `start` to `known`, counted from the centre, and
   zero elsewhere; the sound lasts until `end`. Bands that it fills are taken to stay so. May be repeated,
   with more of it known, before rendering again. */
void pyrt_shifter_exclude(pyrt_shifter *self, float *const *x, int start, int known, int end);
/* Take what is excluded back where its band is mostly tone, and drop it elsewhere. For each band, `dropped`
   gets the gain that would restore the lost power. */
void pyrt_shifter_separate(pyrt_shifter *self, float *dropped);
void pyrt_shifter_plan(pyrt_shifter *self, const pyrt_segment *segment);
/* What the shift adds to the sound from `from` up to `to`, counted from the centre. After separating, the
 * shifted sound itself. */
void pyrt_shifter_render(pyrt_shifter *self, int from, int to, float *const *out);

#endif
