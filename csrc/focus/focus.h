/* Divides the stems into the kick's and the rest, as they fall due. The stages then read the kick's stems,
   with their past and their lookahead, in place of the whole sound's. The rest is the input less the kick's.
 */
#ifndef PYRT_FOCUS_H
#define PYRT_FOCUS_H

#include "chain/segments.h"
#include "focus/mask.h"
#include "split/stem_buffer.h"

enum { PYRT_KICKS_KEPT = 16 };

typedef struct {
    pyrt_octaves octaves[PYRT_MAX_CHANNELS];
    pyrt_stem_buffer buffer;
    double sample_rate;
    int fade, window; /* samples */
    int treble_bands;
    float *ramp;
    struct pyrt_focus_state {
        bool active, started;
        float amount; /* 0 while all is taken for the kick */
        pyrt_octave_gains gains;
        pyrt_mask mask, mask_before; /* the second is for a kick that turns out to be none */
        pyrt_onset kick;
        int64_t count, times[PYRT_KICKS_KEPT];
    } state;
} pyrt_focus;

/* [main] It keeps `history` samples of the kick's stems and gives up to `lookahead`. The input runs `latency`
   ahead of segments of up to `longest`, which start `fade` ahead of an onset. */
void pyrt_focus_init(pyrt_focus *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                     const pyrt_config *config, int latency, int history, int lookahead, int fade,
                     int longest);

/* The rest are for the audio thread. */

static inline void pyrt_focus_reset(pyrt_focus *self) { self->state = (struct pyrt_focus_state){0}; }
/* Whether the stems are being divided, or are about to be if `wanted`. */
static inline bool pyrt_focus_is_active(const pyrt_focus *self, bool wanted) {
    return wanted || self->state.active;
}
/* Divide the segment that is `due`, whose stems must be known. Afterwards it starts a hit only if that is a
   kick. */
void pyrt_focus_process(pyrt_focus *self, const pyrt_stems *due, const pyrt_onsets *onsets,
                        pyrt_segment *segment, bool wanted);
/* The kick's part of these stems. The view lasts until the next segment. */
static inline pyrt_stems pyrt_focus_stems(const pyrt_focus *self, const pyrt_stems *whole) {
    return self->state.active ? pyrt_stems_at(&self->buffer.view, whole->time) : *whole;
}
/* Whether a recent onset was taken for a kick. */
bool pyrt_focus_took(const pyrt_focus *self, int64_t onset);

#endif
