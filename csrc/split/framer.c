#include "split/framer.h"
#include "split/tuning.h"
#include <math.h>
#include <string.h>

static float *make_fade(pyrt_arena *arena, int length) {
    float *fade = PYRT_TAKE(arena, float, length);
    for (int i = 0; fade && i < length / 2; i++) {
        double step = pyrt_smooth_step(((float)i + 0.5f) / (float)length);
        fade[i] = (float)sqrt(step);
        fade[length - 1 - i] = (float)sqrt(1 - step);
    }
    return fade;
}

int pyrt_framer_overlap(double sample_rate, int frame) {
    return pyrt_clamp(pyrt_next_pow2((int)(sample_rate * OVERLAP_SECONDS * 0.7)), 8, frame / 8);
}

void pyrt_framer_init(pyrt_framer *self, pyrt_arena *arena, double sample_rate, int frame) {
    self->overlap = pyrt_framer_overlap(sample_rate, frame);
    self->attack = (int)(sample_rate * PYRT_ATTACK_SECONDS);
    self->frame = frame;
    self->fade = make_fade(arena, 2 * self->overlap);
    self->short_fade = make_fade(arena, self->overlap);
}

void pyrt_framer_reset(pyrt_framer *self) {
    self->fade_in = 2 * self->overlap;
    self->onset = INT64_MIN / 2;
    self->has_attack = false;
}

pyrt_frame_layout pyrt_framer_next(pyrt_framer *self, int64_t time, const pyrt_onsets *onsets) {
    const int overlap = self->overlap, whole = pyrt_framer_length(self);
    /* An onset that was noticed too late to end the last frame starts this one where it is. */
    const int64_t last = pyrt_onsets_until(onsets, time + overlap);
    pyrt_frame_layout layout = {.new_hit = last > self->onset, .count = 1};
    if (layout.new_hit) {
        self->onset = last;
        self->has_attack = pyrt_onsets_articulation(onsets, last) != PYRT_ONSET_LEGATO;
    }
    layout.has_attack = self->has_attack;
    layout.onset = self->onset;
    const int64_t next = pyrt_onsets_after(onsets, time + overlap);
    layout.cut_short = next <= time + whole;
    layout.hop = layout.cut_short ? (int)(next - time) - overlap : self->frame;
    const int fade_out = layout.cut_short ? overlap : 2 * overlap, length = layout.hop + fade_out;
    const int attack_end = layout.has_attack && layout.onset + self->attack > time
                               ? (int)(layout.onset + self->attack - time)
                               : 0;
    layout.subframes[0] =
        (pyrt_subframe){0, length, self->fade_in, fade_out, .attack = attack_end > length / 3};
    if (attack_end >= self->fade_in + overlap && attack_end + 2 * overlap + fade_out <= length) {
        layout.subframes[0] =
            (pyrt_subframe){0, attack_end + overlap, self->fade_in, 2 * overlap, .attack = true};
        layout.subframes[1] = (pyrt_subframe){attack_end - overlap, length - attack_end + overlap,
                                              2 * overlap, fade_out, .attack = false};
        layout.count = 2;
    }
    self->fade_in = fade_out;
    return layout;
}

static const float *fade_of(const pyrt_framer *self, int length) {
    return length == self->overlap ? self->short_fade : self->fade;
}

void pyrt_framer_window(const pyrt_framer *self, const pyrt_subframe *subframe, float *weights) {
    const float *in = fade_of(self, subframe->fade_in), *out = fade_of(self, subframe->fade_out);
    PYRT_ASSERT(subframe->fade_out <= subframe->length);
    const int length = subframe->length, rising = pyrt_min(subframe->fade_in, length);
    memcpy(weights, in, (size_t)rising * sizeof *weights);
    for (int i = rising; i < length; i++)
        weights[i] = 1;
    for (int i = 0; i < subframe->fade_out; i++)
        weights[length - 1 - i] *= out[i];
}

void pyrt_framer_trim_crossfade(const pyrt_framer *self, const pyrt_frame_layout *layout, float *crossfade) {
    for (int i = layout->hop; i < layout->subframes[0].fade_in; i++) {
        const int left = layout->hop + self->overlap - 1 - i;
        crossfade[i] *= left < 0 ? 0 : self->short_fade[left] * self->short_fade[left];
    }
}
