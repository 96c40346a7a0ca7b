#include "shape/tuner.h"

static const double TOLERANCE_SECONDS = 0.01;
static const double SAME_NOTE = 0.5;   /* semitones, like the next two */
static const double WANDER = 0.03;     /* a smaller change of mind is not acted on */
static const double HYSTERESIS = 0.25; /* at a tritone, where either way is as near */
static const double MEMORY = 8;        /* hits */
static const float SURE = 0.7f; /* a foretold hit with this confidence needs no second to bear it out */

void pyrt_tuner_init(pyrt_tuner *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                     const pyrt_config *config) {
    pyrt_hit_notes_init(&self->notes, arena, kernels, config->sample_rate, config->channels);
    self->tolerance = (int)(config->sample_rate * TOLERANCE_SECONDS);
}

void pyrt_tuner_reset(pyrt_tuner *self) { self->state = (struct pyrt_tuner_state){0}; }

void pyrt_tuner_foretell(pyrt_tuner *self, const pyrt_hit *hit) {
    struct pyrt_tuner_state *state = &self->state;
    state->foretold = true;
    state->coming[state->end++ % PYRT_FORETOLD_HITS] = *hit;
    state->first += state->end - state->first > PYRT_FORETOLD_HITS;
}

/* One odd hit, such as a tom among kicks, changes nothing. */
static void learn(struct pyrt_tuner_state *state, pyrt_note note, bool believed) {
    if (!(note.hertz > 1 && note.hertz < 1e5 && note.confidence > 0))
        return;
    const double heard = pyrt_midi_note(note.hertz), off = remainder(heard - state->learnt, 12);
    const float confidence = pyrt_minf(note.confidence, 1);
    if (state->weight && fabs(off) < SAME_NOTE) {
        state->weight = fmin(state->weight + confidence, MEMORY);
        state->learnt += off * confidence / state->weight;
    } else if (!state->weight || believed || confidence > 2 * state->confidence ||
               (state->rival && fabs(remainder(heard - state->rival, 12)) < SAME_NOTE)) {
        state->learnt = heard;
        state->weight = confidence;
    } else {
        state->rival = heard;
        return;
    }
    state->confidence = confidence;
    state->rival = 0;
}

void pyrt_tuner_listen(pyrt_tuner *self, const pyrt_stems *stems, const pyrt_onsets *onsets, bool wanted) {
    struct pyrt_tuner_state *state = &self->state;
    wanted &= !state->foretold;
    if (wanted && !state->listening)
        pyrt_hit_notes_reset(&self->notes, stems->time + stems->input_known);
    state->listening = wanted;
    for (pyrt_hit hit; wanted && pyrt_hit_notes_next(&self->notes, stems, onsets, &hit);)
        learn(state, hit.note, false);
}

double pyrt_tuner_shift(pyrt_tuner *self, int64_t time, bool hit, double note) {
    struct pyrt_tuner_state *state = &self->state;
    for (; state->first < state->end; state->first++) {
        const pyrt_hit *next = state->coming + state->first % PYRT_FORETOLD_HITS;
        /* Just before its onset, a hit waits for the segment that starts it. */
        if (next->start > time + (hit ? self->tolerance : 0))
            break;
        learn(state, next->note, next->note.confidence > SURE);
        hit = true;
    }
    if (hit && state->weight && (!state->used || fabs(state->learnt - state->used) > WANDER))
        state->used = state->learnt;
    if (!state->used)
        return 0;
    const double nearest = remainder(note - state->used, 12),
                 kept = state->shift + remainder(nearest - state->shift, 12);
    return state->shift = fabs(kept) < 6 + HYSTERESIS ? kept : nearest;
}

pyrt_note pyrt_tuner_note(const pyrt_tuner *self) {
    return self->state.weight
               ? (pyrt_note){(float)(440 * exp2((self->state.learnt - 69) / 12)), self->state.confidence}
               : (pyrt_note){0};
}
