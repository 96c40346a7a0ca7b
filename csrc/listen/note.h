/* Estimates the note of a run of samples from its spectral peaks. The note is the strongest low partial, as a
   drumhead's is, unless the others are harmonics of something lower, as in a bass with a weak fundamental. */
#ifndef PYRT_NOTE_H
#define PYRT_NOTE_H

#include "kernels/fft.h"
#include <math.h>

#define PYRT_CLEAR_NOTE_CONFIDENCE 0.7f /* a note with more needs no other hit to bear it out */
#define PYRT_SAME_NOTE_SEMITONES 0.5f

static inline bool pyrt_note_is_clear(pyrt_note note) { return note.confidence > PYRT_CLEAR_NOTE_CONFIDENCE; }
static inline bool pyrt_notes_agree(float a_hz, float b_hz) {
    return fabsf(12 * log2f(a_hz / b_hz)) < PYRT_SAME_NOTE_SEMITONES;
}

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    double sample_rate;
    int channels, size;
    float *window, *samples, *re, *im, *power;
    int *bins;
} pyrt_note_estimator;

/* [main] For runs of up to `longest` samples. */
void pyrt_note_estimator_init(pyrt_note_estimator *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                              double sample_rate, int channels, int longest);
/* [audio] The note of x[channel][from] up to [to]. With `guess`, it is a kick: the note is its main partial,
 * even if that is a smear. */
pyrt_note pyrt_note_estimator_run(pyrt_note_estimator *self, float *const *x, int from, int to, bool guess);
/* [audio] Leave that run's spectrum in `power`, on the finest grid. Returns whether it has one. */
bool pyrt_note_estimator_transform(pyrt_note_estimator *self, float *const *x, int from, int to);
/* [audio] The note in `power`, which holds such a spectrum of runs of n samples. */
pyrt_note pyrt_note_estimator_read(pyrt_note_estimator *self, float n, bool guess);

#endif
