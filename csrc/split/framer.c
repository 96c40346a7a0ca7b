#include "split/framer.h"
#include <math.h>

static const double GUARD_SECONDS = 1 / 750.0; /* a fade this long spreads a misfit by under 1 kHz */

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
    return pyrt_clamp(pyrt_next_pow2((int)(sample_rate * GUARD_SECONDS * 0.7)), 8, frame / 8);
}

void pyrt_framer_init(pyrt_framer *self, pyrt_arena *arena, double sample_rate, int frame) {
    self->guard = pyrt_framer_overlap(sample_rate, frame);
    self->attack = (int)(sample_rate * PYRT_ATTACK_SECONDS);
    self->frame = frame;
    self->fade = make_fade(arena, 2 * self->guard);
    self->short_fade = make_fade(arena, self->guard);
}

void pyrt_framer_reset(pyrt_framer *self) {
    self->fade_in = 2 * self->guard;
    self->onset = INT64_MIN / 2;
    self->struck = false;
}

pyrt_frame_layout pyrt_framer_next(pyrt_framer *self, int64_t time, const pyrt_onsets *onsets) {
    const int guard = self->guard, whole = pyrt_framer_length(self);
    /* An onset that was noticed too late to end the last frame starts this one where it is. */
    const int64_t last = pyrt_onsets_until(onsets, time + guard);
    pyrt_frame_layout cut = {.new_hit = last > self->onset, .count = 1};
    if (cut.new_hit) {
        self->onset = last;
        self->struck = pyrt_onsets_kind(onsets, last) != PYRT_ONSET_LEGATO;
    }
    cut.struck = self->struck;
    cut.onset = self->onset;
    const int64_t next = pyrt_onsets_after(onsets, time + guard);
    cut.cut_short = next <= time + whole;
    cut.hop = cut.cut_short ? (int)(next - time) - guard : self->frame;
    const int fade_out = cut.cut_short ? guard : 2 * guard, length = cut.hop + fade_out;
    const int settled =
        cut.struck && cut.onset + self->attack > time ? (int)(cut.onset + self->attack - time) : 0;
    cut.pieces[0] = (pyrt_subframe){0, length, self->fade_in, fade_out, .attack = settled > length / 3};
    if (settled >= self->fade_in + guard && settled + 2 * guard + fade_out <= length) {
        cut.pieces[0] = (pyrt_subframe){0, settled + guard, self->fade_in, 2 * guard, .attack = true};
        cut.pieces[1] =
            (pyrt_subframe){settled - guard, length - settled + guard, 2 * guard, fade_out, .attack = false};
        cut.count = 2;
    }
    self->fade_in = fade_out;
    return cut;
}

static const float *fade_of(const pyrt_framer *self, int length) {
    return length == self->guard ? self->short_fade : self->fade;
}

void pyrt_framer_weigh(const pyrt_framer *self, const pyrt_subframe *piece, float *weights) {
    const float *in = fade_of(self, piece->fade_in), *out = fade_of(self, piece->fade_out);
    PYRT_ASSERT(piece->fade_out <= piece->length);
    for (int i = 0; i < piece->length; i++)
        weights[i] = i < piece->fade_in ? in[i] : 1;
    for (int i = 0; i < piece->fade_out; i++)
        weights[piece->length - 1 - i] *= out[i];
}

void pyrt_framer_trim(const pyrt_framer *self, const pyrt_frame_layout *cut, float *seam) {
    for (int i = cut->hop; i < cut->pieces[0].fade_in; i++) {
        const int left = cut->hop + self->guard - 1 - i;
        seam[i] *= left < 0 ? 0 : self->short_fade[left] * self->short_fade[left];
    }
}
