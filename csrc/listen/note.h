/* Estimates the note of a run of samples from its spectral peaks. The note is the strongest low partial, as a
   drumhead's is, unless the others are harmonics of something lower, as in a bass with a weak fundamental. */
#ifndef PYRT_NOTE_H
#define PYRT_NOTE_H

#include "kernels/fft.h"

typedef struct {
    const pyrt_kernels *kernels;
    pyrt_fft *fft;
    double sample_rate;
    int channels, size;
    float *samples, *re, *im, *power;
    int *bins;
} pyrt_note_estimator;

/* [main] For runs of up to `longest` samples. */
void pyrt_note_estimator_init(pyrt_note_estimator *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                              double sample_rate, int channels, int longest);
/* [audio] The note of x[channel][from] up to [to]. With `guess`, a sweep or a smear will do for a partial. */
pyrt_note pyrt_note_estimator_run(pyrt_note_estimator *self, float *const *x, int from, int to, bool guess);

#endif
