/* Mixes what the pitch stage shifts: the tone, with whatever of the other stems lies among its partials.
   Without those, part of a rough or detuned note would stay at its old pitch. */
#ifndef PYRT_SOURCE_MIX_H
#define PYRT_SOURCE_MIX_H

#include "base/stems.h"
#include "listen/listener.h"
#include "pitch/shift_step.h"

typedef struct {
    const pyrt_stems *stems; /* with the segment's centre at index 0 */
    const pyrt_listener *listener;
    const pyrt_onset *onset;      /* of the sound that the segment belongs to */
    float gains[PYRT_STEM_COUNT]; /* the transient counts only where it is a note's own pluck */
    int end;                      /* how far the stems may be read */
    bool ends, stops;             /* another hit comes there, and the sound stops before it */
} pyrt_source_mix;

/* [audio] Fill the sound's samples from its start to its end, and the window before that with silence. A step
   at either end would ring in the filters, so the sound goes on for a `margin` beyond both. What comes after
   that is left as it was. */
void pyrt_source_mix_gather(const pyrt_source_mix *mix, const pyrt_kernels *kernels, bool with_transient,
                            int half_window, int margin, pyrt_sound *sound);

#endif
