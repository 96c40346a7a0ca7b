#include "listen/note_tracker.h"
#include "listen/tuning.h"

enum { KICK_NOTE = 36 };

static int samples_in(const pyrt_note_tracker *self, double seconds) {
    return (int)(seconds * self->sample_rate);
}

static void send(pyrt_note_tracker *self, pyrt_event event) {
    self->events[self->sent++ % PYRT_EVENTS_KEPT] = event;
}

static void end_note(pyrt_note_tracker *self, int64_t time) {
    pyrt_event *note = &self->state.note;
    if (note->velocity)
        send(self, (pyrt_event){time > note->time ? time : note->time + 1, note->note, 0, 0});
    note->velocity = 0;
}

static void start_note(pyrt_note_tracker *self, int64_t time, float pitch, float level, bool legato) {
    struct pyrt_tracker_state *state = &self->state;
    const int key = pyrt_clamp((int)lroundf(pitch), 0, 127);
    const float velocity = 127 * (1 + 20 * log10f(level) / VELOCITY_RANGE_DB);
    const pyrt_event next = {time > state->note.time ? time : state->note.time + 1, key,
                             (int)pyrt_clampf(velocity, 1, 127), 100 * (pitch - (float)key)};
    legato &= key != state->note.note;
    if (legato)
        send(self, next);
    end_note(self, next.time);
    if (!legato)
        send(self, next);
    state->note = next;
    state->peak = level;
    state->loudest = pyrt_maxf(state->loudest, level);
}

void pyrt_note_tracker_restart(pyrt_note_tracker *self, int64_t end, int64_t start) {
    end_note(self, end);
    self->state = (struct pyrt_tracker_state){.due = start, .onset = start - 1, .note.time = INT64_MIN / 2};
}

void pyrt_note_tracker_set(pyrt_note_tracker *self, pyrt_following following, int64_t time) {
    if (following != self->following)
        pyrt_note_tracker_restart(self, time, time);
    self->following = following;
}

static void follow_kicks(pyrt_note_tracker *self, const pyrt_hearing *now) {
    struct pyrt_tracker_state *state = &self->state;
    const int64_t time = pyrt_onsets_after(now->onsets, state->onset);
    const int length = samples_in(self, KICK_NOTE_SECONDS);
    if (time <= now->time - pyrt_clamp(self->patience, samples_in(self, KICK_WAIT_SECONDS), length)) {
        const pyrt_onset *onset = pyrt_onsets_at(now->onsets, time);
        const bool kick = onset->kind == PYRT_KIND_KICK;
        if (kick && time > state->note.time + samples_in(self, PYRT_LOWEST_PERIOD_SECONDS))
            start_note(self, time, KICK_NOTE, pyrt_low_band_crest(now->low, time, now->time).level, false);
        if (kick || time <= now->time - length)
            state->onset = time;
    }
    if (now->time >= state->note.time + length + self->patience)
        end_note(self, state->note.time + length);
}

/* Returns for how long the pitch has held. */
static int hold(pyrt_note_tracker *self, int64_t time, float hz, float tolerance) {
    struct pyrt_tracker_state *state = &self->state;
    const float pitch = hz ? (float)pyrt_midi_note(hz) : 0;
    if (!pitch || fabsf(pitch - state->guess) > tolerance) {
        state->guessed = time;
        state->guess = pitch;
    }
    return time - state->guessed < INT32_MAX ? (int)(time - state->guessed) : INT32_MAX;
}

/* Whether a shorter period cannot be a strong harmonic of a longer one that has not shown yet. */
static bool is_sure(const pyrt_note_tracker *self, pyrt_periodicity pitch, int age) {
    const float periods = (float)(age / self->sample_rate) * pitch.hz;
    return pitch.correlation > SURE_NOTE_CORRELATION || pitch.hz < 2 * LOWEST_BASS_HZ ||
           (periods > OCTAVE_CHECK_PERIODS && age > samples_in(self, MIN_NOTE_WAIT_SECONDS));
}

/* If a louder onset shortly before has had no note, this one was only a rattle in it. */
static void start_at_onset(pyrt_note_tracker *self, const pyrt_hearing *now, float key, float level) {
    const pyrt_onset *onset = pyrt_onsets_at(now->onsets, self->state.onset),
                     *before = pyrt_onsets_at(now->onsets, onset->time - 1);
    if (before->time > self->state.note.time &&
        before->time > onset->time - samples_in(self, 2 * MAX_NOTE_WAIT_SECONDS) &&
        before->rise > REPEAT_LEVEL_RATIO && onset->rise < 1)
        onset = before;
    start_note(self, onset->time, key, pyrt_maxf(level, onset->level),
               onset->articulation == PYRT_ONSET_LEGATO);
}

/* Decide the pending onset's note, from the sound since then and up to `end`. */
static void judge_onset(pyrt_note_tracker *self, const pyrt_hearing *now, int64_t end) {
    struct pyrt_tracker_state *state = &self->state;
    const pyrt_onset *onset = pyrt_onsets_at(now->onsets, state->onset);
    const int age = (int)(end - state->onset);
    const bool last = end < now->time || age > samples_in(self, MAX_NOTE_WAIT_SECONDS);
    /* As the note grows older, its sweep is left behind. */
    const int skipped =
        state->sweeps * pyrt_max(age - samples_in(self, 1.4 * PYRT_LOWEST_PERIOD_SECONDS), 0) * 3 / 4;
    const pyrt_periodicity pitch = pyrt_period_find_since(now->period, now->low, state->onset + skipped, end);
    /* The longer the sound, the less a correlation is due to chance. */
    const bool pitched =
        pitch.hz > LOWEST_BASS_HZ &&
        pitch.correlation >
            pyrt_maxf(1 - (float)(age / self->sample_rate / CORRELATION_FALL_SECONDS), MIN_NOTE_CORRELATION);
    /* A slide must come to rest first. */
    const bool legato = onset->articulation == PYRT_ONSET_LEGATO;
    const bool steady = hold(self, end, pitched ? pitch.hz : 0, EARLY_STEADY_SEMITONES) >
                        (legato ? samples_in(self, SLIDE_HOLD_SECONDS) : 0);
    state->pending = !last;
    if (!(steady || (pitched && last && age > samples_in(self, SWEEP_WAIT_SECONDS))) ||
        !is_sure(self, pitch, age))
        return;
    /* A muted string dies at once. */
    const int last_period = pyrt_max((int)(1.1 * self->sample_rate / pitch.hz), age / 4);
    if (pyrt_low_band_crest(now->low, end - last_period, end).level < MUTED_LEVEL_RATIO * onset->level)
        return;
    if (!state->first_guess) {
        state->first_guess = (float)pyrt_midi_note(pitch.hz);
        /* Until a note has shown whether the instrument sweeps, a nearly periodic one that starts like a kick
         * is taken to. */
        state->sweeps |= !state->loudest && onset->kind == PYRT_KIND_KICK &&
                         pitch.correlation > PITCHED_NOTE_CORRELATION &&
                         (pitch.correlation < SURE_NOTE_CORRELATION || pitch.hz < 2 * LOWEST_BASS_HZ);
    }
    const int wait = pyrt_max(self->patience, state->sweeps ? samples_in(self, SWEEP_WAIT_SECONDS) : 0);
    if (age < (last ? wait / 2 : wait))
        return;
    state->pending = false;
    const float key = (float)pyrt_midi_note(pitch.hz) - (self->patience ? 0 : PLUCK_SHARPNESS_SEMITONES);
    const float level = pyrt_low_band_crest(now->low, state->onset, end).level;
    const bool struck =
        onset->rise > (onset->articulation == PYRT_ONSET_RESTART ? RESTART_LEVEL_RATIO : REPEAT_LEVEL_RATIO);
    const bool same = state->note.velocity && fabsf(key - (float)state->note.note) < NEW_NOTE_SEMITONES;
    state->heard = end;
    if (same ? !struck || state->onset < state->note.time + samples_in(self, MIN_REPEAT_SECONDS)
             : level < MIN_NOTE_LEVEL_RATIO * state->loudest)
        return;
    start_at_onset(self, now, key, level);
}

/* Between onsets: the note may end, slide to another, or swell from nothing. */
static void follow_note(pyrt_note_tracker *self, const pyrt_hearing *now) {
    struct pyrt_tracker_state *state = &self->state;
    const int period = samples_in(self, PYRT_LOWEST_PERIOD_SECONDS);
    const float level = pyrt_low_band_crest(now->low, now->time - period, now->time).level;
    const bool pitched = now->pitch.correlation > PITCHED_NOTE_CORRELATION;
    const bool steady = hold(self, now->time, pitched ? now->pitch.hz : 0, STEADY_SEMITONES) >=
                        samples_in(self, HOLD_SECONDS);
    const bool sounding = state->note.velocity;
    state->peak = sounding ? pyrt_maxf(state->peak, level) : pyrt_minf(state->peak, level);
    if (now->pitch.correlation > SOUNDING_CORRELATION)
        state->heard = now->time;
    if (sounding && (level < MIN_NOTE_LEVEL_RATIO * state->peak || now->time > state->heard + 2 * period)) {
        end_note(self, state->heard - period / 2);
        state->peak = level;
        return;
    }
    if (!steady || level < MIN_NOTE_LEVEL_RATIO * state->loudest)
        return;
    const float key = (float)pyrt_midi_note(now->pitch.hz), interval = fabsf(key - (float)state->note.note);
    if (state->first_guess)
        state->sweeps = state->first_guess - key > NEW_NOTE_SEMITONES && state->first_guess - key < 11;
    state->first_guess = 0;
    /* As a note fades, a harmonic may come to pass for it. */
    const bool harmonic = key > (float)state->note.note &&
                          fabsf(remainderf(exp2f(interval / 12), 1)) < HARMONIC_TOLERANCE_RATIO &&
                          interval > 1;
    const bool unanswered = state->onset > state->note.time &&
                            state->guessed < state->onset + samples_in(self, 2 * MAX_NOTE_WAIT_SECONDS);
    if (sounding ? interval > NEW_NOTE_SEMITONES && (!harmonic || unanswered)
                 : level > REPEAT_LEVEL_RATIO * state->peak) {
        /* The listener's pitch leans on the harmonics, and a resonance among them may mislead it. */
        const float plain_hz =
            pyrt_period_find_since(now->period, now->low, now->time - 2 * period, now->time).hz;
        if (!plain_hz || fabsf((float)pyrt_midi_note(plain_hz) - key) > STEADY_SEMITONES)
            return;
        if (unanswered)
            start_at_onset(self, now, key, level);
        else
            start_note(self, state->guessed - period, key, level, true);
    }
}

void pyrt_note_tracker_step(pyrt_note_tracker *self, const pyrt_hearing *now) {
    struct pyrt_tracker_state *state = &self->state;
    double hop = EVENT_HOP_SECONDS;
    if (self->following == PYRT_FOLLOW_KICKS) {
        follow_kicks(self, now);
    } else {
        const int64_t onset = pyrt_onsets_after(now->onsets, state->onset);
        if (state->pending)
            judge_onset(self, now, onset < now->time ? onset : now->time);
        if (onset < now->time) {
            state->onset = onset;
            state->pending = true;
            state->guess = state->first_guess = 0;
        } else if (!state->pending) {
            follow_note(self, now);
            hop *= 2;
        }
    }
    state->loudest *= expf(-(float)hop / LOUDEST_MEMORY_SECONDS);
    state->due = now->time + samples_in(self, hop);
}
