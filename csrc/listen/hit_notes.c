#include "listen/hit_notes.h"
#include "listen/tuning.h"

void pyrt_hit_notes_init(pyrt_hit_notes *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         double sample_rate, int channels) {
    self->decimator = pyrt_decimator_make(arena, kernels, sample_rate, HIT_RATE_HZ, 4);
    const double rate = sample_rate / self->decimator.step;
    self->channels = channels;
    self->hop = (int)(rate * HIT_HOP_SECONDS);
    self->longest = (int)(rate * MAX_HIT_SECONDS);
    self->level_delay = (int)(rate * HIT_LEVEL_DELAY_SECONDS);
    self->level_window = (int)(rate * HIT_LEVEL_WINDOW_SECONDS);
    pyrt_note_estimator_init(&self->estimator, arena, kernels, rate, channels,
                             (int)((1 - SWEEP_LENGTH_SHARE) * (float)(self->longest + self->hop)) + 1);
    for (int channel = 0; channel < channels; channel++)
        self->decimated[channel] = PYRT_TAKE(arena, float, self->longest + self->hop);
}

void pyrt_hit_notes_reset(pyrt_hit_notes *self, int64_t time) {
    self->start = time;
    self->onset = time - 1;
    self->count = self->audible_until = 0;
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
    const int tail = pyrt_min(self->level_window, end);
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = end - tail; i < end; i++)
            mean[channel] += self->decimated[channel][i] / (float)tail;
    for (; end > 0; end--)
        for (int channel = 0; channel < self->channels; channel++)
            if (fabsf(self->decimated[channel][end - 1] - mean[channel]) > AUDIBLE_LEVEL_RATIO * self->peak)
                return end;
    return 0;
}

/* A hit that dies away is a drum, and worth a guess. If its tail is only rumble, its body decides. */
static pyrt_note settled_note(pyrt_hit_notes *self, int end) {
    const int settled = (int)(SWEEP_LENGTH_SHARE * (float)end);
    const bool decays = level_of(self, end - end / 6, end) < DECAYED_LEVEL_RATIO * self->peak;
    const pyrt_note late = pyrt_note_estimator_run(&self->estimator, self->decimated, settled, end, decays);
    if (late.hertz || !decays)
        return late;
    const pyrt_note early =
        pyrt_note_estimator_run(&self->estimator, self->decimated, 0, end - settled, true);
    return (pyrt_note){early.hertz, early.confidence / 2};
}

static pyrt_hit close_hit(pyrt_hit_notes *self, int end) {
    end = audible_end(self, end);
    self->open = false;
    return (pyrt_hit){.start = self->start,
                      .length = (int64_t)end * self->decimator.step,
                      .level = self->peak,
                      .note = settled_note(self, end)};
}

/* Drop the first `count` samples. */
static void drop(pyrt_hit_notes *self, int count) {
    self->count -= count;
    self->start += (int64_t)count * self->decimator.step;
    for (int channel = 0; channel < self->channels; channel++)
        pyrt_history_slide(self->decimated[channel], 0, self->count, count);
}

static void open_hit(pyrt_hit_notes *self, int at) {
    drop(self, at);
    self->peak = level_of(self, 0, self->count);
    self->audible_until = self->count;
    self->open = true;
}

/* The sample at which a new hit has proved to start, or -1. */
static int new_hit(pyrt_hit_notes *self, const pyrt_onsets *onsets) {
    const int step = self->decimator.step;
    const int64_t onset = pyrt_onsets_after(onsets, self->onset);
    if (onset > self->start + (int64_t)(self->count - self->level_delay) * step)
        return -1;
    self->onset = onset;
    const int at = onset > self->start ? (int)(onset - self->start) / step : 0;
    const int before = at - self->decimator.taps / step;
    const bool rose = level_of(self, at, self->count) >
                      NEW_HIT_LEVEL_RATIO * level_of(self, before - self->level_window, before);
    return rose || pyrt_onsets_articulation(onsets, onset) != PYRT_ONSET_HIT ? at : -1;
}

/* Runs after each hop, and returns whether a hit is over. */
static bool update_hit(pyrt_hit_notes *self, const pyrt_onsets *onsets, pyrt_hit *hit) {
    const bool was_open = self->open;
    const int at = new_hit(self, onsets);
    if (at >= 0 || self->count >= self->longest) {
        const int end = at >= 0 ? at : self->count - 2 * self->level_delay;
        if (was_open) {
            self->peak = level_of(self, 0, end);
            *hit = close_hit(self, end);
        }
        open_hit(self, end);
        return was_open && hit->length;
    }
    const float level = level_of(self, self->count - self->level_window, self->count);
    if (!was_open) {
        /* A note may swell with no onset. */
        if (level > 4 * AUDIBLE_LEVEL_RATIO * self->peak)
            open_hit(self, pyrt_max(self->count - 2 * self->level_delay, 0));
        else if (self->count > 3 * self->level_window)
            drop(self, self->level_window);
        return false;
    }
    self->peak = pyrt_maxf(self->peak, level);
    if (level > AUDIBLE_LEVEL_RATIO * self->peak)
        self->audible_until = self->count;
    if (self->count - self->audible_until < self->hop)
        return false;
    *hit = close_hit(self, self->count);
    return hit->length;
}

bool pyrt_hit_notes_next(pyrt_hit_notes *self, const pyrt_stems *stems, const pyrt_onsets *onsets,
                         pyrt_hit *hit) {
    const pyrt_decimator *decimator = &self->decimator;
    for (;;) {
        const int from =
            (int)(self->start - stems->time) + self->count * decimator->step - decimator->taps / 2;
        if (pyrt_decimated_count(decimator, stems->input_known - from) < self->hop)
            return false;
        PYRT_ASSERT(-from <= stems->past && self->count <= self->longest);
        for (int channel = 0; channel < self->channels; channel++)
            pyrt_decimate(decimator, stems->input[channel] + from, self->hop,
                          self->decimated[channel] + self->count);
        self->count += self->hop;
        if (update_hit(self, onsets, hit))
            return true;
    }
}

int64_t pyrt_hit_notes_done(const pyrt_hit_notes *self) { return self->start; }

pyrt_note pyrt_hit_notes_measure(pyrt_hit_notes *self, const pyrt_stems *stems, int n) {
    const pyrt_decimator *decimator = &self->decimator;
    const int count = pyrt_min(pyrt_decimated_count(decimator, n), self->longest / 2);
    const int from = stems->input_known - decimator->taps - (count - 1) * decimator->step;
    for (int channel = 0; count && channel < self->channels; channel++)
        pyrt_decimate(decimator, stems->input[channel] + from, count, self->decimated[channel]);
    return pyrt_note_estimator_run(&self->estimator, self->decimated, 0, count, false);
}
