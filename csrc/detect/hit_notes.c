#include "detect/hit_notes.h"
#include <string.h>

static const double DECIMATED_HZ = 6000;
static const double CELL_SECONDS = 0.002, LONGEST_SECONDS = 0.8;
static const double WAIT_SECONDS = 0.014; /* after an onset, for the new hit to show its level */
static const double SPAN_SECONDS = 0.034; /* a period of the lowest note */
static const float RANGE = 0.03f;         /* of the peak: a lower tail is mostly hum and room */
static const float RISE = 1.4f;     /* a hit that lifts the low end by less, such as a hat, ends no note */
static const float DYING = 0.4f;    /* of the peak, at the end */
static const float SETTLING = 0.4f; /* of a hit: as a share, it holds for a sample played at any speed */

void pyrt_hit_notes_init(pyrt_hit_notes *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         double sample_rate, int channels) {
    self->decimator = pyrt_decimator_make(arena, kernels, sample_rate, DECIMATED_HZ, 4);
    const double rate = sample_rate / self->decimator.step;
    self->channels = channels;
    self->cell = (int)(rate * CELL_SECONDS);
    self->longest = (int)(rate * LONGEST_SECONDS);
    self->wait = (int)(rate * WAIT_SECONDS);
    self->span = (int)(rate * SPAN_SECONDS);
    pyrt_note_estimator_init(&self->gauge, arena, kernels, rate, channels,
                             (int)((1 - SETTLING) * (float)(self->longest + self->cell)) + 1);
    for (int channel = 0; channel < channels; channel++)
        self->copy[channel] = PYRT_TAKE(arena, float, self->longest + self->cell);
}

void pyrt_hit_notes_reset(pyrt_hit_notes *self, int64_t time) {
    self->start = time;
    self->onset = time - 1;
    self->count = self->loud_until = 0;
    self->peak = 0;
    self->open = true;
}

/* Half the swing, so that an offset does not count. */
static float level_of(const pyrt_hit_notes *self, int from, int to) {
    float level = 0;
    from = pyrt_max(from, 0);
    for (int channel = 0; from < to && channel < self->channels; channel++) {
        float low = self->copy[channel][from], high = low;
        for (int i = from; i < to; i++) {
            low = pyrt_minf(low, self->copy[channel][i]);
            high = pyrt_maxf(high, self->copy[channel][i]);
        }
        level = pyrt_maxf(level, (high - low) / 2);
    }
    return level;
}

/* Where the hit up to `end` falls below its range for good, to a sample. */
static int audible_end(const pyrt_hit_notes *self, int end) {
    float mean[PYRT_MAX_CHANNELS] = {0};
    const int tail = pyrt_min(self->span, end);
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = end - tail; i < end; i++)
            mean[channel] += self->copy[channel][i] / (float)tail;
    for (; end > 0; end--)
        for (int channel = 0; channel < self->channels; channel++)
            if (fabsf(self->copy[channel][end - 1] - mean[channel]) > RANGE * self->peak)
                return end;
    return 0;
}

/* A hit that dies away is a drum, and worth a guess. If its tail is only rumble, its body decides. */
static pyrt_note settled_note(pyrt_hit_notes *self, int end) {
    const int settled = (int)(SETTLING * (float)end);
    const bool dies = level_of(self, end - end / 6, end) < DYING * self->peak;
    const pyrt_note late = pyrt_note_estimator_run(&self->gauge, self->copy, settled, end, dies);
    if (late.hertz || !dies)
        return late;
    const pyrt_note early = pyrt_note_estimator_run(&self->gauge, self->copy, 0, end - settled, true);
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

/* Keep only what follows this sample. */
static void drop(pyrt_hit_notes *self, int count) {
    self->count -= count;
    self->start += (int64_t)count * self->decimator.step;
    for (int channel = 0; channel < self->channels; channel++)
        memmove(self->copy[channel], self->copy[channel] + count, (size_t)self->count * sizeof(float));
}

static void open_hit(pyrt_hit_notes *self, int at) {
    drop(self, at);
    self->peak = level_of(self, 0, self->count);
    self->loud_until = self->count;
    self->open = true;
}

/* The sample at which a new hit has proved to start, or -1. */
static int new_hit(pyrt_hit_notes *self, const pyrt_onsets *onsets) {
    const int step = self->decimator.step;
    const int64_t onset = pyrt_onsets_after(onsets, self->onset);
    if (onset > self->start + (int64_t)(self->count - self->wait) * step)
        return -1;
    self->onset = onset;
    const int at = onset > self->start ? (int)(onset - self->start) / step : 0;
    const int before = at - self->decimator.taps / step;
    const bool rose = level_of(self, at, self->count) > RISE * level_of(self, before - self->span, before);
    return rose || pyrt_onsets_kind(onsets, onset) != PYRT_ONSET_HIT ? at : -1;
}

/* After each cell. Returns whether a hit is over. */
static bool review(pyrt_hit_notes *self, const pyrt_onsets *onsets, pyrt_hit *hit) {
    const bool was_open = self->open;
    const int at = new_hit(self, onsets);
    if (at >= 0 || self->count >= self->longest) {
        const int end = at >= 0 ? at : self->count - 2 * self->wait;
        if (was_open) {
            self->peak = level_of(self, 0, end);
            *hit = close_hit(self, end);
        }
        open_hit(self, end);
        return was_open && hit->length;
    }
    const float level = level_of(self, self->count - self->span, self->count);
    if (!was_open) {
        /* A note may swell with no onset. */
        if (level > 4 * RANGE * self->peak)
            open_hit(self, pyrt_max(self->count - 2 * self->wait, 0));
        else if (self->count > 3 * self->span)
            drop(self, self->span);
        return false;
    }
    self->peak = pyrt_maxf(self->peak, level);
    if (level > RANGE * self->peak)
        self->loud_until = self->count;
    if (self->count - self->loud_until < self->cell)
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
        if (pyrt_decimated_count(decimator, stems->input_known - from) < self->cell)
            return false;
        PYRT_ASSERT(-from <= stems->past && self->count <= self->longest);
        for (int channel = 0; channel < self->channels; channel++)
            pyrt_decimate(decimator, stems->input[channel] + from, self->cell,
                          self->copy[channel] + self->count);
        self->count += self->cell;
        if (review(self, onsets, hit))
            return true;
    }
}

int64_t pyrt_hit_notes_done(const pyrt_hit_notes *self) { return self->start; }

pyrt_note pyrt_hit_notes_measure(pyrt_hit_notes *self, const pyrt_stems *stems, int n) {
    const pyrt_decimator *decimator = &self->decimator;
    const int count = pyrt_min(pyrt_decimated_count(decimator, n), self->longest / 2);
    const int from = stems->input_known - decimator->taps - (count - 1) * decimator->step;
    for (int channel = 0; count && channel < self->channels; channel++)
        pyrt_decimate(decimator, stems->input[channel] + from, count, self->copy[channel]);
    return pyrt_note_estimator_run(&self->gauge, self->copy, 0, count, false);
}
