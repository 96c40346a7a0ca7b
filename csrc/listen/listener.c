#include "listen/listener.h"
#include "listen/tuning.h"

int pyrt_listener_history(double sample_rate) { return (int)(sample_rate * HISTORY_SECONDS); }

void pyrt_listener_init(pyrt_listener *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        double sample_rate, int channels, int history) {
    pyrt_onset_detector_init(&self->detector, arena, kernels, sample_rate, channels);
    pyrt_low_band_init(&self->low, arena, kernels, sample_rate, channels,
                       pyrt_max(history, pyrt_listener_history(sample_rate)));
    pyrt_period_init(&self->period, arena, &self->low, sample_rate);
    pyrt_classifier_init(&self->classifier, &self->low, sample_rate);

    pyrt_note_tracker_init(&self->tracker, sample_rate);
    self->attack = (int)(sample_rate * PYRT_ATTACK_SECONDS);
    self->window = (int)(sample_rate * PERIOD_WINDOW_SECONDS);
    self->hop = (int)(sample_rate * PITCH_HOP_SECONDS);
}

void pyrt_listener_init_notes(pyrt_listener *self, pyrt_arena *arena) {
    pyrt_hit_notes_init(&self->notes, arena, self->period.kernels, self->period.sample_rate,
                        self->low.channels);
}

static void forget_sound(pyrt_listener *self, int64_t time) {
    pyrt_onset_detector_clear(&self->detector);
    pyrt_low_band_reset(&self->low, time);
    pyrt_hit_notes_resume(&self->notes, time);
    self->state.next_analysis = time + self->hop;
    self->state.pitch_count = self->state.rumble_hops = 0;
}

void pyrt_listener_reset(pyrt_listener *self, int64_t time) {
    pyrt_note_tracker_restart(&self->tracker, self->detector.state.now, time);
    pyrt_onset_detector_reset(&self->detector, time);
    pyrt_classifier_reset(&self->classifier);
    self->state.followed = self->state.next_rumble = 0;
    self->state.silent = self->state.wants_notes = false;
    forget_sound(self, time);
}

void pyrt_listener_want_notes(pyrt_listener *self, bool wanted) {
    if (wanted && !self->state.wants_notes)
        pyrt_hit_notes_reset(&self->notes, self->detector.state.now);
    self->state.wants_notes = wanted;
}

pyrt_pitch pyrt_listener_pitch(const pyrt_listener *self, int64_t time) {
    const struct pyrt_listener_state *state = &self->state;
    const int64_t onset = pyrt_onsets_until(pyrt_listener_onsets(self), time - 1);
    for (int64_t i = state->pitch_count - 1; i >= 0 && i >= state->pitch_count - PYRT_PITCHES_KEPT; i--) {
        const pyrt_pitch *pitch = state->pitches + i % PYRT_PITCHES_KEPT;
        if (pitch->time <= time)
            return pitch->time > onset ? *pitch : (pyrt_pitch){0};
    }
    return (pyrt_pitch){0};
}

static bool is_locked(pyrt_periodicity periodicity) {
    return periodicity.correlation > PYRT_LOCKED_CORRELATION;
}

static void test_for_rumble(pyrt_listener *self, int64_t time, bool suspect) {
    struct pyrt_listener_state *state = &self->state;
    if (suspect && time < state->next_rumble)
        return;
    state->next_rumble = time + self->window;
    const bool rumble = suspect && !pyrt_period_bass_is_pitched(&self->period, self->window,
                                                                state->rumble_hops == RUMBLE_HOPS);
    state->rumble_hops = rumble ? pyrt_min(state->rumble_hops + 1, RUMBLE_HOPS) : 0;
}

static void analyze(pyrt_listener *self, const pyrt_stems *stems, int64_t time) {
    struct pyrt_listener_state *state = &self->state;
    const int longest = pyrt_period_longest(&self->period);
    const int64_t onset = pyrt_onsets_until(pyrt_listener_onsets(self), time - 1);
    const int age = onset > time - 2 * longest ? (int)(time - onset) : 2 * longest;
    const pyrt_periodicity last = pyrt_listener_pitch(self, time).periodicity;
    const int length = pyrt_min(age - self->attack,
                                pyrt_clamp(is_locked(last) ? last.lag * 9 / 8 : 0, self->window, longest));
    pyrt_pitch pitch = {.time = time};
    if (length >= self->window / 2)
        pitch.periodicity = pyrt_period_find(&self->period, &self->low, stems, time, length);
    if (self->wants_pitch)
        pitch.note =
            pyrt_period_find_since(&self->period, &self->low, time - pyrt_min(age, 3 * longest / 2), time);
    test_for_rumble(self, time, age > self->window + longest && !is_locked(pitch.periodicity));
    pitch.rumble = state->rumble_hops == RUMBLE_HOPS;
    state->pitches[state->pitch_count++ % PYRT_PITCHES_KEPT] = pitch;
    pyrt_classifier_review(&self->classifier, &self->low, time, pitch.periodicity);
    const pyrt_onset *record = pyrt_onsets_at(pyrt_listener_onsets(self), time);
    pyrt_onset_detector_set_new_sound(&self->detector, record->new_sound);
    state->next_analysis = time + (age < 2 * longest ? self->hop : 2 * self->hop);
    /* A loose match that reaches back past a restart is with a note that has stopped. */
    const bool locked = is_locked(pitch.periodicity);
    const bool stale =
        !locked && record->articulation == PYRT_ONSET_RESTART && length + pitch.periodicity.lag > age;
    pyrt_onset_detector_set_period(&self->detector, stale ? 0 : pitch.periodicity.lag, locked);
}

static void follow(pyrt_listener *self, const pyrt_stems *stems, int64_t until) {
    pyrt_low_band_extend(&self->low, stems, until);
    pyrt_classifier_follow(&self->classifier, &self->low, until);
}

static void start_onset(pyrt_listener *self, const pyrt_stems *stems, pyrt_onset *onset) {
    follow(self, stems, self->detector.state.now);
    pyrt_low_band_align(&self->low, onset->time, pyrt_period_history(&self->period) - self->window);
    pyrt_low_band_extend(&self->low, stems, onset->time);
    pyrt_classifier_start(&self->classifier, &self->low, onset,
                          pyrt_listener_pitch(self, onset->time).periodicity);
    self->state.followed = self->detector.onsets.count;
    self->state.next_analysis = onset->time + self->attack + self->window / 2;
}

void pyrt_listener_process(pyrt_listener *self, const pyrt_stems *stems) {
    struct pyrt_listener_state *state = &self->state;
    pyrt_onset_detector *detector = &self->detector;
    const int64_t end = stems->time + stems->input_known;
    if (stems->silent) {
        if (!state->silent) {
            pyrt_note_tracker_restart(&self->tracker, detector->state.now, end);
            forget_sound(self, end);
            state->silent_since = detector->state.now;
        }
        state->silent = true;
        pyrt_onset_detector_skip(detector, end);
        return;
    }
    if (state->silent) {
        forget_sound(self, detector->state.now);
        pyrt_note_tracker_restart(&self->tracker, detector->state.now, detector->state.now);
        if ((double)(detector->state.now - state->silent_since) > FORGET_SECONDS * self->period.sample_rate)
            pyrt_classifier_reset(&self->classifier);
    }
    state->silent = false;
    while (pyrt_onset_detector_step(detector, stems->input, stems->time, end)) {
        if (state->followed < detector->onsets.count)
            start_onset(self, stems, pyrt_onsets_newest(&detector->onsets));
        while (state->next_analysis <= detector->state.now) {
            follow(self, stems, state->next_analysis);
            analyze(self, stems, state->next_analysis);
        }
        if (self->tracker.following && self->tracker.state.due <= detector->state.now) {
            const int64_t now = detector->state.now;
            follow(self, stems, now);
            pyrt_note_tracker_step(&self->tracker,
                                   &(pyrt_hearing){now, &detector->onsets, &self->low, &self->period,
                                                   pyrt_listener_pitch(self, now).periodicity});
        }
        while (state->wants_notes && pyrt_hit_notes_due(&self->notes) <= detector->state.now) {
            follow(self, stems, detector->state.now);
            pyrt_hit_notes_step(&self->notes, stems, &detector->onsets);
        }
    }
    follow(self, stems, detector->state.now);
}
