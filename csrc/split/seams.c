#include "split/seams.h"
#include <math.h>

enum { ATOMS_FOR_ATTACK = 8 }; /* with fewer, the attack's own piece would starve the rest */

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

int pyrt_seams_guard(double sample_rate, int frame) {
    return pyrt_clamp(pyrt_next_pow2((int)(sample_rate * GUARD_SECONDS * 0.7)), 8, frame / 4);
}

void pyrt_seams_init(pyrt_seams *self, pyrt_arena *arena, double sample_rate, int frame) {
    self->guard = pyrt_seams_guard(sample_rate, frame);
    self->attack = (int)(sample_rate * PYRT_ATTACK_SECONDS);
    self->length = frame + 2 * self->guard;
    self->fade = make_fade(arena, 2 * self->guard);
    self->short_fade = make_fade(arena, self->guard);
}

int pyrt_seams_cut(const pyrt_seams *self, int64_t time, const pyrt_onsets *onsets, int atoms,
                   pyrt_piece pieces[PYRT_MAX_PIECES]) {
    const int guard = self->guard;
    /* Each piece needs an atom, but for the silence before a hit. */
    pyrt_piece *last = pieces, *const final = pieces + pyrt_clamp(atoms, 2, PYRT_MAX_PIECES) - 1;
    *last = (pyrt_piece){0};
    for (int64_t onset = pyrt_onsets_after(onsets, time - self->attack); onset <= time + self->length;) {
        int at = (int)(onset - time), settled = at + self->attack;
        if (last < final && at - guard >= last->start + last->fade_in + (last == pieces))
            *++last = (pyrt_piece){.start = at - guard, .fade_in = guard};
        last->attack |= at > -self->attack / 2;
        onset = pyrt_onsets_after(onsets, onset);
        int end = onset < time + self->length ? (int)(onset - time) : self->length;
        if (last < final && atoms >= ATOMS_FOR_ATTACK && settled >= last->start + 3 * guard &&
            settled + 5 * guard <= end)
            *++last = (pyrt_piece){.start = settled - guard, .fade_in = 2 * guard};
    }
    for (pyrt_piece *piece = pieces; piece < last; piece++) {
        piece->fade_out = piece[1].fade_in;
        piece->length = piece[1].start + piece->fade_out - piece->start;
    }
    last->length = self->length - last->start;
    return (int)(last - pieces) + 1;
}

void pyrt_seams_weigh(const pyrt_seams *self, const pyrt_piece *piece, float *weights) {
    const int overlap = 2 * self->guard, end = piece->start + piece->length;
    for (int i = 0; i < piece->length; i++)
        weights[i] = 1;
    for (int at = piece->start; at < pyrt_min(overlap, end); at++)
        weights[at - piece->start] = self->fade[at];
    for (int at = pyrt_max(piece->start, self->length - overlap); at < end; at++)
        weights[at - piece->start] = self->fade[self->length - 1 - at];
    for (int i = 0; i < piece->fade_in; i++)
        weights[i] *= (piece->fade_in == overlap ? self->fade : self->short_fade)[i];
    for (int i = 0; i < piece->fade_out; i++)
        weights[piece->length - 1 - i] *= (piece->fade_out == overlap ? self->fade : self->short_fade)[i];
}
