/* Takes a kick's click out of the sound, so that no shift moves it. The click is the treble of the kick's
   first moments. The split gives much of that to the tone where the kick is bright or distorted. */
#ifndef PYRT_CLICK_H
#define PYRT_CLICK_H

#include "kernels/kernels.h"
#include "pitch/shift_step.h"

typedef struct {
    const pyrt_kernels *kernels;
    int length, half_taps; /* samples; the length includes the fade-out */
    float *taps, *window;
    int from, to;                     /* where the last click lies in the sound */
    float *treble[PYRT_MAX_CHANNELS]; /* that click, with index 0 at `from` */
} pyrt_click;

/* [main] */
void pyrt_click_init(pyrt_click *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                     int channels);
/* [audio] Whether the sound's first treble dies away, or too little is known to tell. A driven 808's lasts:
   it is the edges of the waveform. */
bool pyrt_click_is_present(const pyrt_click *self, const pyrt_sound *sound);
/* [audio] Remove the click of a sound that starts with a kick. It reads `half_taps` beyond both ends. */
void pyrt_click_remove(pyrt_click *self, pyrt_sound *sound);
/* [audio] Add the segment's part of that click to `out`. */
void pyrt_click_add(const pyrt_click *self, const pyrt_shift_step *segment, int channels, float *const *out);

#endif
