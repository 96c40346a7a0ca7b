#include "listen/hit_notes.h"
#include "listen/tuning.h"
#include <string.h>

void pyrt_hit_notes_init(pyrt_hit_notes *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         double sample_rate, int channels) {
    self->decimator = pyrt_decimator_make(arena, kernels, sample_rate, HIT_RATE_HZ, 4);
    const double rate = sample_rate / self->decimator.step;
    self->channels = channels;
    self->hop = (int)(rate * HIT_HOP_SECONDS);
    self->longest = (int)(rate * MAX_HIT_SECONDS);
    self->period = (int)(rate * PYRT_LOWEST_PERIOD_SECONDS);
    const int room = self->longest + self->hop;
    pyrt_note_estimator_init(&self->estimator, arena, kernels, rate, channels,
                             (int)((1 - THUMP_LENGTH_SHARE) * (float)room) + 1);
    pyrt_drum_init(&self->drum, arena, &self->estimator);
    self->slope = PYRT_TAKE(arena, float, room);
    for (int channel = 0; channel < channels; channel++)
        self->decimated[channel] = PYRT_TAKE(arena, float, room);
}

void pyrt_hit_notes_reset(pyrt_hit_notes *self, int64_t time) {
    pyrt_drum_reset(&self->drum);
    self->kick_level = 0;
    pyrt_hit_notes_resume(self, time);
}

void pyrt_hit_notes_resume(pyrt_hit_notes *self, int64_t time) {
    self->start = self->began = time;
    self->onset = time - 1;
    self->count = 0;
    self->peak = 0;
    self->open = true;
}

/* The level is half the peak-to-peak swing, so that a DC offset does not count. */
static float level_of(const pyrt_hit_notes *self, int from, int to) {
    float level = 0;
    from = pyrt_max(from, 0);
    for (int channel = 0; from < to && channel < self->channels; channel++) {
        float low = self->decimated[channel][from], high = low;
        for (int i = from; i < to; i++) {
            low = pyrt_minf(low, self->decimated[channel][i]);
            high = pyrt_maxf(high, self->decimated[channel][i]);
        }
        level = pyrt_maxf(level, (high - low) / 2);
    }
    return level;
}

/* The sample from which the hit stays inaudible up to `end`. */
static int audible_end(const pyrt_hit_notes *self, int end) {
    float mean[PYRT_MAX_CHANNELS] = {0};
    const int tail = pyrt_min(self->period, end);
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = end - tail; i < end; i++)
            mean[channel] += self->decimated[channel][i] / (float)tail;
    for (; end > 0; end--)
        for (int channel = 0; channel < self->channels; channel++)
            if (fabsf(self->decimated[channel][end - 1] - mean[channel]) > AUDIBLE_LEVEL_RATIO * self->peak)
                return end;
    return 0;
}

/* The input's root-mean-square frequency, which is high in a cymbal. */
static double brightness_hz(const pyrt_hit_notes *self, int end) {
    double slope = 0, energy = 0;
    for (int i = 0; i < end; i++)
        slope += self->slope[i];
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = 0; i < end; i++)
            energy += (double)self->decimated[channel][i] * self->decimated[channel][i];
    return sqrt(slope / (energy + 1e-60)) * self->estimator.sample_rate * self->decimator.step /
           (2 * PYRT_PI);
}

/* A slow sweep is nearer its end in the later part of the later part, if that has enough cycles. */
static pyrt_note own_note(pyrt_hit_notes *self, int end, bool decays) {
    int from = (int)(SWEEP_LENGTH_SHARE * (float)end);
    pyrt_note note = pyrt_note_estimator_run(&self->estimator, self->decimated, from, end, false);
    from += (int)(SWEEP_LENGTH_SHARE * (float)(end - from));
    if (decays && note.hertz * (double)(end - from) / self->estimator.sample_rate > CONFIDENT_NOTE_CYCLES) {
        const float hz = pyrt_note_estimator_run(&self->estimator, self->decimated, from, end, false).hertz;
        note.hertz = hz && pyrt_notes_agree(hz, note.hertz) ? hz : note.hertz;
    }
    return note;
}

/* A hit that dies away is a drum's. Unless its own note is clear, it has the drum's, which is a guess. What a
   cymbal has in the low band is its stand's rumble and the room. */
static pyrt_note settled_note(pyrt_hit_notes *self, int end, int known, double brightness, bool kick,
                              bool *guessed) {
    if (brightness > HIGHEST_PARTIAL_HZ)
        return (pyrt_note){0};
    const bool decays = level_of(self, end - end / 6, end) < DECAYED_LEVEL_RATIO * self->peak;
    const pyrt_note own = own_note(self, end, decays);
    const bool clear = pyrt_note_is_clear(own);
    if (!clear && brightness > MAX_GUESS_BRIGHTNESS_HZ)
        return (pyrt_note){0};
    if (!decays)
        return own;
    const pyrt_stroke stroke = {self->decimated, end, known, self->peak, clear ? own.hertz : 0, kick};
    const pyrt_note drum = pyrt_drum_add(&self->drum, &self->estimator, &stroke);
    *guessed = !clear && drum.hertz;
    return clear ? own : (pyrt_note){drum.hertz, pyrt_minf(drum.confidence, MAX_GUESS_CONFIDENCE)};
}

/* A bass's high notes are weak in the low end too, but a tom that rings like one is quiet as well. */
static bool is_bleed(const pyrt_hit_notes *self, const pyrt_onset *record) {
    return record->time == self->began && record->kind != PYRT_KIND_KICK &&
           record->strength < BLEED_LEVEL_RATIO &&
           (record->kind == PYRT_KIND_OTHER || self->peak < BLEED_LEVEL_RATIO * self->kick_level);
}

static void close_hit(pyrt_hit_notes *self, pyrt_onsets *onsets, int known) {
    self->open = false;
    self->peak = level_of(self, 0, known);
    const int end = audible_end(self, known);
    if (end < self->period / 2)
        return;
    const pyrt_onset *record = pyrt_onsets_at(onsets, self->began);
    const double brightness = brightness_hz(self, end);
    /* Loud noise is given, with no note, so that it counts against a stray note. */
    const bool loud_noise =
        brightness > HIGHEST_PARTIAL_HZ && self->peak > BLEED_LEVEL_RATIO * self->kick_level;
    if (is_bleed(self, record) && !loud_noise)
        return;
    if (record->kind == PYRT_KIND_KICK)
        self->kick_level = pyrt_maxf(self->kick_level, self->peak);
    bool guessed = false;
    const pyrt_note note =
        settled_note(self, end, known, brightness, record->kind == PYRT_KIND_KICK, &guessed);
    self->hits[self->found++ % PYRT_HITS_KEPT] =
        (pyrt_settled_hit){{self->start, (int64_t)end * self->decimator.step, self->peak, note},
                           {self->began, self->drum.number, guessed}};
    if (record->time == self->began && note.hertz)
        onsets->records[record - onsets->records].note = note;
}

/* Drop the first `count` samples. */
static void drop(pyrt_hit_notes *self, int count) {
    self->count -= count;
    self->start += (int64_t)count * self->decimator.step;
    pyrt_history_slide(self->slope, 0, self->count, count);
    for (int channel = 0; channel < self->channels; channel++)
        pyrt_history_slide(self->decimated[channel], 0, self->count, count);
}

static void open_hit(pyrt_hit_notes *self, pyrt_onsets *onsets, int at, int64_t began) {
    /* What is inaudible against the new hit may be its own first samples. */
    if (self->open &&
        level_of(self, 0, at - self->hop) > AUDIBLE_LEVEL_RATIO * level_of(self, at, self->count))
        close_hit(self, onsets, at);
    drop(self, at);
    self->began = began;
    self->peak = level_of(self, 0, self->count);
    self->open = true;
}

static void take_hop(pyrt_hit_notes *self, const pyrt_stems *stems) {
    const int step = self->decimator.step;
    const int from = (int)(self->start - stems->time) + self->count * step - self->decimator.taps / 2;
    PYRT_ASSERT(-from <= stems->past && self->count <= self->longest);
    float *slope = self->slope + self->count;
    memset(slope, 0, (size_t)self->hop * sizeof *slope);
    for (int channel = 0; channel < self->channels; channel++) {
        const float *x = stems->input[channel] + from;
        pyrt_decimate(&self->decimator, x, self->hop, self->decimated[channel] + self->count);
        for (int i = 0; i < self->hop; i++)
            for (int j = 0; j < step; j++, x++)
                slope[i] += (x[1] - x[0]) * (x[1] - x[0]) / (float)step;
    }
    self->count += self->hop;
}

int64_t pyrt_hit_notes_due(const pyrt_hit_notes *self) {
    return self->start + (int64_t)(self->count + self->hop) * self->decimator.step + self->decimator.taps / 2;
}

void pyrt_hit_notes_step(pyrt_hit_notes *self, const pyrt_stems *stems, pyrt_onsets *onsets) {
    const int step = self->decimator.step;
    take_hop(self, stems);
    /* A record shows its kind within a period. */
    const int64_t onset = pyrt_onsets_after(onsets, self->onset);
    if (onset <= self->start + (int64_t)(self->count - self->period) * step) {
        self->onset = onset;
        if (!self->open || pyrt_onsets_at(onsets, onset)->new_sound)
            open_hit(self, onsets, onset > self->start ? (int)(onset - self->start) / step : 0, onset);
    }
    if (self->count >= self->longest)
        open_hit(self, onsets, self->count - self->period, self->began);
    const float level = level_of(self, self->count - self->period, self->count);
    if (self->open) {
        self->peak = pyrt_maxf(self->peak, level);
        if (self->count > self->period && level <= AUDIBLE_LEVEL_RATIO * self->peak)
            close_hit(self, onsets, self->count);
    } else if (self->count > 3 * self->period) {
        drop(self, self->period);
        /* A note may swell with no onset. */
        if (onset == INT64_MAX && level > 4 * AUDIBLE_LEVEL_RATIO * self->peak)
            open_hit(self, onsets, 0, self->start);
    }
}

const pyrt_settled_hit *pyrt_hit_notes_next(const pyrt_hit_notes *self, int64_t *read) {
    if (*read < self->found - PYRT_HITS_KEPT)
        *read = self->found - PYRT_HITS_KEPT;
    return *read < self->found ? self->hits + (*read)++ % PYRT_HITS_KEPT : NULL;
}

pyrt_note pyrt_hit_notes_measure(pyrt_hit_notes *self, const pyrt_stems *stems, int n) {
    const pyrt_decimator *decimator = &self->decimator;
    const int count = pyrt_min(pyrt_decimated_count(decimator, n), self->longest / 2);
    const int from = stems->input_known - decimator->taps - (count - 1) * decimator->step;
    for (int channel = 0; count && channel < self->channels; channel++)
        pyrt_decimate(decimator, stems->input[channel] + from, count, self->decimated[channel]);
    return pyrt_note_estimator_run(&self->estimator, self->decimated, 0, count, false);
}
