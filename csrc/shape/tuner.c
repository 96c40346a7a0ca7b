#include "shape/tuner.h"
#include "shape/tuning.h"
#include "sidechain/key.h"

static void init(void *stage, pyrt_arena *arena, const pyrt_stage_setup *setup) {
    pyrt_tuner *self = stage;
    pyrt_hit_notes_init(&self->notes, arena, setup->kernels, setup->config->sample_rate,
                        setup->config->channels);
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

/* One odd hit, such as a tom among kicks, changes nothing. */
static void learn(struct pyrt_tuner_state *state, pyrt_note note, bool trusted) {
    if (!(note.hertz > 1 && note.hertz < 1e5 && note.confidence > 0))
        return;
    const double heard = pyrt_midi_note(note.hertz), off = remainder(heard - state->learnt, 12);
    const float confidence = pyrt_minf(note.confidence, 1);
    if (state->weight && fabs(off) < SAME_NOTE_SEMITONES) {
        state->weight = fmin(state->weight + confidence, AVERAGED_HITS);
        state->learnt += off * confidence / state->weight;
    } else if (!state->weight || trusted || confidence > 2 * state->confidence ||
               (state->rival && fabs(remainder(heard - state->rival, 12)) < SAME_NOTE_SEMITONES)) {
        state->learnt = heard;
        state->weight = confidence;
    } else {
        state->rival = heard;
        return;
    }
    state->confidence = confidence;
    state->rival = 0;
}

static void listen(pyrt_tuner *self, const pyrt_stems *stems, const pyrt_onsets *onsets, bool wanted) {
    struct pyrt_tuner_state *state = &self->state;
    wanted &= !state->foretold;
    if (wanted && !state->listening)
        pyrt_hit_notes_reset(&self->notes, stems->time + stems->input_known);
    state->listening = wanted;
    for (pyrt_hit hit; wanted && pyrt_hit_notes_next(&self->notes, stems, onsets, &hit);)
        learn(state, hit.note, false);
}

/* The semitones to the nearest `note` in any octave. What is learnt counts from the next `hit`. */
static double shift_to(pyrt_tuner *self, int64_t time, bool hit, double note) {
    struct pyrt_tuner_state *state = &self->state;
    for (; state->first < state->end; state->first++) {
        const pyrt_hit *next = state->coming + state->first % PYRT_FORETOLD_HITS;
        /* Just before its onset, a hit waits for the segment that starts it. */
        if (next->start > time + (hit ? self->tolerance : 0))
            break;
        learn(state, next->note, next->note.confidence > TRUSTED_CONFIDENCE);
        hit = true;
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
    listen(self, plan->source, pyrt_listener_onsets(plan->listener), tune != PYRT_TUNE_OFF);
    const double key_hz = tune == PYRT_TUNE_SIDECHAIN ? pyrt_key_fundamental(plan->key)->settled_hz : 0;
    if (tune == PYRT_TUNE_SIDECHAIN ? key_hz : tune != PYRT_TUNE_OFF)
        plan->tuning =
            shift_to(self, plan->segment.time, plan->segment.hit, key_hz ? pyrt_midi_note(key_hz) : tune - 1);
    return NULL;
}

pyrt_note pyrt_tuner_note(const pyrt_tuner *self) {
    return self->state.weight
               ? (pyrt_note){(float)(440 * exp2((self->state.learnt - 69) / 12)), self->state.confidence}
               : (pyrt_note){0};
}

const pyrt_stage PYRT_TUNE_STAGE = {init, reset, plan_segment};
