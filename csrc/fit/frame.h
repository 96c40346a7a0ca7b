/* One frame under analysis: what every method is given, and what it leaves behind. */
#ifndef PYRT_FRAME_H
#define PYRT_FRAME_H

#include "fit/spectra.h"
#include "kernels/atom.h"

enum { PYRT_MAX_SPANS = 64, PYRT_LIVE_SUBFRAMES = 2 };

/* A part of the residual that an atom may cover. Spans may overlap. */
typedef struct {
    int start, length;
} pyrt_span;

/* In a hit's first moments a span is too short to tell tone from click by the spectrum's peaks. */
typedef enum {
    PYRT_SETTLED,
    PYRT_YOUNG,  /* the bass is tone, even under a loud click */
    PYRT_ATTACK, /* the bass is tone, and the treble is not */
} pyrt_age;

/* An atom's shape is common to all channels, so that the tone keeps the stereo image. */
typedef struct {
    pyrt_span span;
    pyrt_shape shape;
    float a[PYRT_MAX_CHANNELS], b[PYRT_MAX_CHANNELS]; /* weights of its cosine and its sine */
    double energy;
} pyrt_fitted;

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    double sample_rate;
    int channels;
    int max_span, max_atoms;
    bool live;   /* in the engine, the fit stops at the noise floor and spends little on each atom */
    int fade;    /* live: the shortest fade of the weights, in samples */
    int padding; /* live: the least zero padding of a transform */

    float *residual[PYRT_MAX_CHANNELS]; /* the signal, less the atoms so far */
    float *weights; /* how much each sample's error counts, as an amplitude: above 0, and 1 unless changed */
    int length;
    /* The first `subframes` spans are the subframes, which do not overlap. Any others are further choices for
       the pursuit. */
    pyrt_span spans[PYRT_MAX_SPANS];
    int span_count, subframes;
    pyrt_age ages[PYRT_MAX_SPANS];
    int budget;              /* the most atoms to fit */
    double attack_cutoff_hz; /* in an attack, no higher peak is tone */
    bool rumble;             /* the past shows that the bass is noise, however steeply it rises */
    double floor_energy;     /* the fit stops when the residual has no more than this */

    /* A live subframe's residual moves here when it is first transformed. Until then the size is 0. */
    pyrt_spectra spectra[PYRT_LIVE_SUBFRAMES];

    pyrt_fitted *atoms;
    int count;
    pyrt_wave wave;       /* scratch for the atom being fitted */
    pyrt_wave trial_wave; /* scratch for a shape that may replace it */
} pyrt_frame;

/* [main] `max_length` is the room in the residual. Allocation failures show in the arena. */
void pyrt_frame_init(pyrt_frame *self, pyrt_arena *arena, int max_length, int max_fft);
/* [audio] The residual's energy in all channels. */
double pyrt_frame_energy(const pyrt_frame *self, pyrt_span span);
/* [audio] Transform a span of one channel, times `window` if there is one, with its middle sample
   (length / 2) at time zero. `padded` is scratch for `size` floats. */
void pyrt_frame_spectrum(const pyrt_frame *self, pyrt_span span, int channel, const float *window, int size,
                         float *padded, float *re, float *im);

/* [audio] The residual of one of the engine's subframes, as a spectrum. */
pyrt_spectra *pyrt_frame_spectra(pyrt_frame *self, pyrt_span span);
/* [audio] No atom of this span may go higher. */
double pyrt_frame_highest_cycles(const pyrt_frame *self, pyrt_span span);

/* The size of a span's transform, which is 1.5 to 3 times its length. */
static inline int pyrt_padded_size(int length) { return pyrt_max(pyrt_next_pow2(length + length / 2), 64); }
/* The same, or larger if the engine's `padding` needs it. */
static inline int pyrt_frame_live_size(const pyrt_frame *self, int length) {
    return pyrt_max(pyrt_padded_size(length), pyrt_spectra_size(length, self->padding));
}

static inline bool pyrt_spans_overlap(pyrt_span a, pyrt_span b) {
    return a.start < b.start + b.length && b.start < a.start + a.length;
}

#endif
