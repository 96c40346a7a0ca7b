#include "shape/tuner.h"
#include "shape/tuning.h"
#include "sidechain/key.h"

static void init(void *stage, pyrt_arena *arena, const pyrt_stage_setup *setup) {
    pyrt_tuner *self = stage;
    (void)arena;
    self->tolerance = (int)(setup->config->sample_rate * FORETOLD_TOLERANCE_SECONDS);
}

static void reset(void *stage) {
    pyrt_tuner *self = stage;
    self->state = (struct pyrt_tuner_state){0};
}

void pyrt_tuner_foretell(pyrt_tuner *self, const pyrt_hit *hit) {
    struct pyrt_tuner_state *state = &self->state;
    state->foretold = true;
    state->coming[state->end++ % PYRT_FORETOLD_HITS] = *hit;
    state->first += state->end - state->first > PYRT_FORETOLD_HITS;
}

/* What the listener heard for others is dropped, so that they change nothing that is heard. */
void pyrt_tuner_ask(pyrt_tuner *self, pyrt_listener *listener, const double *params, bool others) {
    struct pyrt_tuner_state *state = &self->state;
    const bool wanted = params[PYRT_TUNE] != PYRT_TUNE_OFF && !state->foretold;
    if (wanted && !state->listening) {
        pyrt_listener_want_notes(listener, false);
        state->hits_read = listener->notes.found;
        state->drum = listener->notes.drum.number;
    }
    state->listening = wanted;
    pyrt_listener_want_notes(listener, wanted || others);
}

/* One odd hit, such as a tom among kicks, changes nothing, unless it outweighs the few guesses before it. */
static void learn(struct pyrt_tuner_state *state, pyrt_note note, bool trusted) {
    if (!(note.hertz > 1 && note.hertz < 1e5 && note.confidence > 0))
        return;
    const double heard = pyrt_midi_note(note.hertz), off = remainder(heard - state->learnt, 12);
    const float confidence = pyrt_minf(note.confidence, 1);
    const bool clear = pyrt_minf(confidence, state->confidence) > PYRT_CLEAR_NOTE_CONFIDENCE;
    const double range = clear || trusted ? PYRT_SAME_NOTE_SEMITONES : SAME_DRUM_SEMITONES;
    if (state->weight && fabs(off) < range) {
        state->weight = fmin(state->weight + 1, AVERAGED_HITS);
        state->learnt += off / state->weight;
    } else if (trusted || confidence * confidence > state->confidence * state->confidence * state->weight ||
               (state->rival && fabs(remainder(heard - state->rival, 12)) < range)) {
        state->learnt = heard;
        state->weight = 1;
    } else {
        state->rival = heard;
        return;
    }
    state->confidence = confidence;
    state->rival = 0;
}

static void listen(struct pyrt_tuner_state *state, const pyrt_listener *listener) {
    for (const pyrt_settled_hit *next; (next = pyrt_hit_notes_next(&listener->notes, &state->hits_read));) {
        learn(state, next->hit.note, next->origin.drum != state->drum && !pyrt_note_is_clear(next->hit.note));
        state->drum = next->origin.drum;
    }
}

/* The semitones to the nearest `note` in any octave. What is learnt counts from the next `hit`. */
static double shift_to(pyrt_tuner *self, const pyrt_plan *plan, double note) {
    struct pyrt_tuner_state *state = &self->state;
    bool hit = plan->segment.hit;
    for (; state->first < state->end; state->first++) {
        const pyrt_hit *next = state->coming + state->first % PYRT_FORETOLD_HITS;
        /* Just before its onset, a hit waits for the segment that starts it. */
        if (next->start > plan->segment.time + (hit ? self->tolerance : 0))
            break;
        learn(state, next->note, pyrt_note_is_clear(next->note));
        /* A later piece of a long note has no onset. */
        hit |= !state->used || plan->segment.onset->time >= next->start - self->tolerance;
    }
    if (hit && state->weight && (!state->used || fabs(state->learnt - state->used) > DEAD_BAND_SEMITONES))
        state->used = state->learnt;
    if (!state->used)
        return 0;
    const double nearest = remainder(note - state->used, 12),
                 kept = state->shift + remainder(nearest - state->shift, 12);
    return state->shift = fabs(kept) < 6 + TRITONE_HYSTERESIS_SEMITONES ? kept : nearest;
}

static const pyrt_change *plan_segment(void *stage, pyrt_plan *plan) {
    pyrt_tuner *self = stage;
    const int tune = (int)plan->params[PYRT_TUNE];
    if (self->state.listening && !self->state.foretold)
        listen(&self->state, plan->listener);
    const double key_hz = tune == PYRT_TUNE_SIDECHAIN ? pyrt_key_fundamental(plan->key)->settled_hz : 0;
    if (tune == PYRT_TUNE_SIDECHAIN ? key_hz : tune != PYRT_TUNE_OFF)
        plan->tuning = shift_to(self, plan, key_hz ? pyrt_midi_note(key_hz) : tune - 1);
    return NULL;
}

pyrt_note pyrt_tuner_note(const pyrt_tuner *self) {
    return self->state.weight
               ? (pyrt_note){(float)(440 * exp2((self->state.learnt - 69) / 12)), self->state.confidence}
               : (pyrt_note){0};
}

const pyrt_stage PYRT_TUNE_STAGE = {init, reset, plan_segment};
