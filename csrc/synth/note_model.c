#include "synth/note_model.h"
#include "synth/tuning.h"

void pyrt_smooth_partials_update(pyrt_smooth_partials *self, const pyrt_partials *found, double turn,
                                 double share) {
    const double complex step = pyrt_phasor(turn);
    double complex back = step;
    for (int k = 0; k < PYRT_HARMONICS_COUNT; k++, back = pyrt_turn(back, step)) {
        self->first_pole[k] += share * (pyrt_turn(found->harmonics[k], back) - self->first_pole[k]);
        self->value[k] += share * (self->first_pole[k] - self->value[k]);
    }
}

/* The window is centred on the segment's end, as far as that keeps it within the note and the lookahead. */
pyrt_partials pyrt_note_model_measure(const pyrt_note_model *self, pyrt_partial_meter *meter,
                                      const pyrt_plan *plan) {
    const pyrt_stems *source = plan->source;
    const int length = pyrt_partial_meter_length(meter, self->hz),
              centred = plan->segment.source_length + length / 2;
    const int wanted =
        self->onset + length > source->time + centred ? (int)(self->onset - source->time) + length : centred;
    const int end = pyrt_max(pyrt_min(wanted, plan->segment.end), 0);
    PYRT_ASSERT(length - end <= source->past && end <= source->input_known);
    return pyrt_partial_meter_run(meter, source->input, source->channels, end, self->hz);
}

static bool is_beating(const pyrt_note_model *self) { return self->beats > 1; }

static void take_pitch(pyrt_note_model *self, const pyrt_plan *plan, double sample_rate, double seconds) {
    const pyrt_segment *segment = &plan->segment;
    const int ahead =
        pyrt_min(segment->source_length + (int)(NOTE_LOOKAHEAD_SECONDS * sample_rate), segment->end);
    const pyrt_pitch heard = pyrt_listener_pitch(plan->listener, plan->source->time + ahead);
    const pyrt_periodicity pitch = heard.note;
    if (pitch.hz < LOWEST_NOTE_HZ)
        return;
    const double age = (double)(heard.time - self->onset) / sample_rate;
    if (!self->hz) {
        if (pitch.correlation > fmax(1 - age / CORRELATION_FALL_SECONDS, MIN_NOTE_CORRELATION))
            self->hz = pitch.hz;
        return;
    }
    const bool old = age > ROUGH_AGE_SECONDS,
               smooth = pitch.correlation > (old ? SMOOTH_CORRELATION : MIN_NOTE_CORRELATION);
    self->rough =
        old && (!smooth || is_beating(self)) ? 1 : fmax(self->rough - seconds / ROUGH_RECOVERY_SECONDS, 0);
    const bool jumps = fabs(12 * log2(pitch.hz / self->hz)) > MAX_GLIDE_SEMITONES;
    self->jumped = smooth && jumps ? self->jumped + seconds : 0;
    if (smooth && !is_beating(self) && (jumps ? !old || self->jumped > JUMP_SECONDS : !self->rough)) {
        self->hz = pitch.hz;
        self->rough = 0;
    }
}

/* One note does not fall and rise again by itself. Two close partials do. */
static void follow_beats(pyrt_note_model *self, double power, double seconds) {
    self->crest = fmax(power, self->crest * exp(-seconds / BEAT_MEMORY_SECONDS));
    self->since_beat += seconds;
    if (power < self->crest / BEAT_POWER_RATIO)
        self->trough = self->trough ? fmin(self->trough, power) : power;
    if (self->trough && power > BEAT_POWER_RATIO * self->trough && power > self->crest / BEAT_POWER_RATIO) {
        self->beats++;
        self->trough = self->since_beat = 0;
    }
    if (self->since_beat > BEAT_MEMORY_SECONDS / 2)
        self->beats = 0;
}

/* Onsets that follow each other faster than notes are played are beats too. */
void pyrt_note_model_start(pyrt_note_model *self, int64_t onset, double sample_rate) {
    const bool beat = self->time && (double)(onset - self->onset) < ROUGH_AGE_SECONDS * sample_rate;
    *self = (pyrt_note_model){
        .onset = onset, .beats = beat ? self->beats + 1 : 0, .crest = beat ? self->crest : 0};
}

bool pyrt_note_model_ends_at(const pyrt_note_model *self, const pyrt_onset *onset) {
    return onset->new_sound &&
           (!is_beating(self) || onset->level * onset->level > BEAT_POWER_RATIO * self->crest);
}

void pyrt_note_model_update(pyrt_note_model *self, pyrt_partial_meter *meter, const pyrt_plan *plan) {
    const int n = plan->segment.source_length;
    const int64_t time = plan->source->time + n;
    const double rate = meter->sample_rate, seconds = fmax((double)(time - self->time), 1) / rate;
    self->phase = remainder(self->phase + 2 * PYRT_PI * self->hz * seconds, 2 * PYRT_PI);
    self->time = time;
    const double last_hz = self->hz;
    take_pitch(self, plan, rate, seconds);
    if (!self->hz)
        return;
    /* A kick sweeps faster than the listener's window follows. */
    const bool sweeps = plan->segment.onset->kind == PYRT_KIND_KICK && !self->rough;
    pyrt_partials found = pyrt_note_model_measure(self, meter, plan);
    if (sweeps && fabs(found.hz / self->hz - 1) < 0.5 && 2 * pyrt_norm(found.harmonics[0]) > found.power) {
        self->hz = fmax(found.hz, LOWEST_NOTE_HZ);
        found = pyrt_note_model_measure(self, meter, plan);
    }
    follow_beats(self, found.power, seconds);
    const double follow =
        SMOOTH_FOLLOW_SECONDS + self->rough * (ROUGH_FOLLOW_SECONDS - SMOOTH_FOLLOW_SECONDS);
    const double complex before = self->partials.value[0];
    self->share = last_hz ? 1 - exp(-seconds / follow) : 1;
    pyrt_smooth_partials_update(&self->partials, &found, 2 * PYRT_PI * self->hz * n / rate - self->phase,
                                self->share);
    self->power[0] += self->share * (found.power - self->power[0]);
    self->power[1] += self->share * (self->power[0] - self->power[1]);
    if (self->rough) {
        const double complex gained = pyrt_turn(self->partials.value[0], conj(before));
        self->hz += atan2(cimag(gained), creal(gained)) / (2 * PYRT_PI * FREQUENCY_LOCK_SECONDS);
        self->hz = fmin(fmax(self->hz, LOWEST_NOTE_HZ), HIGHEST_HARMONIC_HZ.from / 2);
    }
    double power = 0;
    for (int k = 0; k < PYRT_HARMONICS_COUNT; k++)
        power += pyrt_norm(self->partials.value[k]);
    self->sureness = pyrt_soft_threshold(PARTIALS_POWER_SHARE, (float)(power / (self->power[1] + 1e-60)));
    /* The narrow band must not ring on once the sound has stopped. */
    self->sureness *= (float)sqrt(fmin(RING_POWER_RATIO * found.power / (power + 1e-60), 1));
}
