#include "listen/classifier.h"
#include "dsp/follower.h"
#include "listen/note.h"
#include "listen/tuning.h"

enum { CELLS = PYRT_CLASSIFIER_CELLS, LEVEL = 0, SLOPE, CURVATURE };

static const float TINY_POWER = 1e-36f;

void pyrt_classifier_init(pyrt_classifier *self, const pyrt_low_band *low, double sample_rate) {
    self->sub_filter = pyrt_biquad_low_pass(SUB_BAND_HZ, low->rate);
    self->sample_rate = sample_rate;
    self->kick_centroid_db = (float)(20 * log10(2 * PYRT_PI * KICK_CENTROID_HZ / low->rate));
    self->cell = (int)(low->rate * CLASSIFIER_CELL_SECONDS + 0.5);
    self->period = (int)(sample_rate * PYRT_LOWEST_PERIOD_SECONDS);
}

void pyrt_classifier_reset(pyrt_classifier *self) {
    self->hit = (struct pyrt_classified_hit){0};
    self->recent = (struct pyrt_recent_hits){0};
}

void pyrt_classifier_learn(pyrt_classifier *self, const pyrt_classifier *other, int64_t time) {
    self->recent = (struct pyrt_recent_hits){.time = time, .any = other->recent.any};
    self->recent.deepest = other->deepest;
}

void pyrt_classifier_expect_kicks(pyrt_classifier *self, bool expected) {
    self->prior = expected ? HISTORY_SHARE : 0;
}

static float ratio_db(float power, float other) {
    return (float)(10 / log(10) * log((double)(power + TINY_POWER) / (other + TINY_POWER)));
}

/* Raise the peak powers of the low band and of the sub band by sample i. */
static void follow_peaks(pyrt_classifier *self, const pyrt_low_band *low, int i, float *peak,
                         float *sub_peak) {
    float power = 0, sub_power = 0;
    for (int channel = 0; channel < low->channels; channel++) {
        const float x = low->samples[channel][i];
        const float sub = pyrt_biquad_step(&self->sub_filter, self->hit.sub + channel, x);
        power += x * x;
        sub_power += sub * sub;
    }
    *peak = pyrt_maxf(power, *peak);
    *sub_peak = pyrt_maxf(sub_power, *sub_peak);
}

static void set_kind(struct pyrt_classified_hit *hit, pyrt_kind kind) {
    hit->onset->kind = kind;
    if (hit->lead_in)
        hit->lead_in->kind = kind;
    if (hit->previous)
        hit->previous->end = kind == PYRT_KIND_OTHER || hit->previous_end < hit->onset->time
                                 ? hit->previous_end
                                 : hit->onset->time;
}

void pyrt_classifier_start(pyrt_classifier *self, const pyrt_low_band *low, pyrt_onset *onset,
                           pyrt_periodicity before) {
    struct pyrt_classified_hit *hit = &self->hit;
    pyrt_onset *previous = hit->onset && hit->onset->kind != PYRT_KIND_OTHER ? hit->onset : hit->previous;
    if (hit->onset && hit->onset->kind == PYRT_KIND_OTHER && hit->onset->end > onset->time)
        hit->onset->end = onset->time;
    /* A record that the ring has reused is no longer the one that was meant. */
    if (previous == onset)
        previous = NULL;
    const int step = low->decimator.step;
    pyrt_onset *lead_in = hit->onset && hit->cells < CELLS / 4 ? hit->onset : NULL;
    *hit = (struct pyrt_classified_hit){
        .onset = onset,
        .previous = previous,
        .lead_in = lead_in,
        .previous_end = previous ? previous->end : 0,
        .lag = before.correlation > PYRT_LOCKED_CORRELATION ? (before.lag + step / 2) / step : 0};
    const int at = pyrt_low_band_index(low, onset->time), period = self->period / step;
    float unused = 0;
    for (int i = at - period * 4 / 3; i < at - period; i++) /* The filter settles first. */
        follow_peaks(self, low, i, &unused, &unused);
    for (int i = at - period; i < at; i++)
        follow_peaks(self, low, i, &hit->before, &hit->sub_before);
}

static void measure_cell(pyrt_classifier *self, const pyrt_low_band *low, int first) {
    struct pyrt_classified_hit *hit = &self->hit;
    float sums[3] = {0};
    for (int i = first; i < first + self->cell; i++) {
        follow_peaks(self, low, i, &hit->peak, &hit->sub_peak);
        for (int channel = 0; channel < low->channels; channel++) {
            const float *x = low->samples[channel] + i;
            const float slope = x[0] - x[-1], curvature = slope - (x[-1] - x[-2]),
                        error = x[0] - x[-hit->lag];
            sums[LEVEL] += x[0] * x[0];
            sums[SLOPE] += slope * slope;
            sums[CURVATURE] += curvature * curvature;
            hit->unpredicted += error * error;
        }
    }
    for (int order = 0; order < 3; order++)
        hit->energy[order][hit->cells + 1] = hit->energy[order][hit->cells] + sums[order];
    hit->course.depth_db[hit->cells++] =
        ratio_db(hit->sub_peak, 1) + BALANCE_WEIGHT * ratio_db(hit->sub_peak, hit->peak);
}

/* How the energy of the hit so far changes from its first half to its second. */
static float trend_db(const struct pyrt_classified_hit *hit, int order) {
    const float *sum = hit->energy[order];
    const int half = hit->cells / 2;
    return ratio_db(sum[hit->cells] - sum[hit->cells - half], sum[half]);
}

/* The deepest hit is forgotten slowly, so that a quieter passage comes to count in full. */
static float strength_db(const pyrt_classifier *self) {
    const struct pyrt_classified_hit *hit = &self->hit;
    const float seconds = (float)((double)(hit->onset->time - self->recent.time) / self->sample_rate);
    const float deepest =
        self->recent.deepest.depth_db[hit->cells - 1] - STRENGTH_RELEASE_DB_PER_SECOND * seconds;
    return self->recent.any ? pyrt_minf(hit->course.depth_db[hit->cells - 1] - deepest, 0) : 0;
}

/* Earlier kicks speak for a hit that is like the deepest of them, or that is deep itself. If it is also about
   as strong it is a kick, even if a crash makes it bright. */
static bool is_kick(const pyrt_classifier *self, float evidence_db) {
    const struct pyrt_classified_hit *hit = &self->hit;
    const struct pyrt_recent_hits *recent = &self->recent;
    const bool deep = ratio_db(hit->sub_peak, hit->peak) > KICK_BALANCE_DB;
    const bool alike = !recent->any || hit->kick_db > recent->deepest.kick_db[pyrt_max(hit->cells - 1, 0)] -
                                                          HISTORY_EVIDENCE_DB / 2;
    const bool strong = 20 * log10f(hit->onset->strength) > MIN_KICK_STRENGTH_DB / 2;
    const float history = recent->kicks + self->prior * (1 - fabsf(recent->kicks));
    const float history_db = HISTORY_EVIDENCE_DB * (deep || alike ? history : -fabsf(history));
    return hit->may_be_kick &&
           ((deep && strong && recent->kicks > HISTORY_SHARE) || evidence_db + history_db > 0);
}

/* The evidence for a kick at the hit's present age. */
static void weigh_start(pyrt_classifier *self) {
    struct pyrt_classified_hit *hit = &self->hit;
    const float known = pyrt_minf(2 * (float)hit->cells / CELLS, 1);
    const float centroid = trend_db(hit, SLOPE) - trend_db(hit, LEVEL);
    /* Treble that only grows with the level is no sign of a note: a kick may follow the hat that dated it. */
    const float treble = trend_db(hit, CURVATURE) - pyrt_maxf(trend_db(hit, LEVEL), 0);
    const float darkening_db = -pyrt_clampf(centroid + treble, -MAX_EVIDENCE_DB, MAX_EVIDENCE_DB);
    const int half = hit->cells / 2;
    const float brightness_db = ratio_db(hit->energy[SLOPE][hit->cells] - hit->energy[SLOPE][half],
                                         hit->energy[LEVEL][hit->cells] - hit->energy[LEVEL][half]) -
                                self->kick_centroid_db;
    hit->kick_db = hit->course.kick_db[hit->cells - 1] =
        known * (darkening_db + (ratio_db(hit->sub_peak, hit->peak) - KICK_BALANCE_DB - brightness_db) / 2);
}

static void judge_start(pyrt_classifier *self) {
    struct pyrt_classified_hit *hit = &self->hit;
    pyrt_onset *onset = hit->onset;
    const float strength = strength_db(self);
    onset->level = sqrtf(hit->peak);
    onset->rise = onset->level / (sqrtf(hit->before) + sqrtf(TINY_POWER));
    onset->strength = powf(10, strength / 20);
    const bool restart = onset->articulation == PYRT_ONSET_RESTART;
    const bool sub_rises = hit->sub_peak > NEW_SOUND_POWER_RATIO * hit->sub_before;
    onset->new_sound =
        onset->articulation != PYRT_ONSET_HIT || sub_rises ||
        hit->peak > NEW_SOUND_POWER_RATIO * hit->before ||
        (hit->lag && hit->unpredicted > NEW_SOUND_ERROR_SHARE * hit->energy[LEVEL][hit->cells]);
    hit->may_be_kick =
        onset->articulation != PYRT_ONSET_LEGATO && (restart || sub_rises) && strength > MIN_KICK_STRENGTH_DB;
    /* Among kicks, a hit that is none is another drum until it shows a pitch. */
    const bool kick = is_kick(self, hit->kick_db);
    set_kind(hit, kick                                          ? PYRT_KIND_KICK
                  : onset->new_sound && self->recent.kicks <= 0 ? PYRT_KIND_NOTE
                                                                : PYRT_KIND_OTHER);
    if (hit->cells == CELLS && (restart || sub_rises) && strength == 0) {
        if (!self->recent.any || hit->course.depth_db[CELLS - 1] > self->deepest.depth_db[CELLS - 1])
            self->deepest = hit->course;
        self->recent.deepest = hit->course;
        self->recent.time = onset->time;
        self->recent.any = true;
    }
}

void pyrt_classifier_follow(pyrt_classifier *self, const pyrt_low_band *low, int64_t until) {
    struct pyrt_classified_hit *hit = &self->hit;
    if (!hit->onset || hit->cells == CELLS)
        return;
    const int first = pyrt_low_band_index(low, hit->onset->time);
    const int cells = pyrt_min((pyrt_low_band_index(low, until) - first) / self->cell, CELLS);
    if (hit->cells >= cells)
        return;
    while (hit->cells < cells) {
        measure_cell(self, low, first + hit->cells * self->cell);
        weigh_start(self);
    }
    judge_start(self);
}

/* The spectral centroid of the last period, as the energy of the first difference over that of the samples.
 */
static float centroid_db(const pyrt_classifier *self, const pyrt_low_band *low, int64_t time) {
    float level = 0, slope = 0;
    const int first = pyrt_low_band_index(low, time - self->period), end = pyrt_low_band_index(low, time);
    for (int channel = 0; channel < low->channels; channel++)
        for (const float *x = low->samples[channel] + first; x < low->samples[channel] + end; x++) {
            level += x[0] * x[0];
            slope += (x[0] - x[-1]) * (x[0] - x[-1]);
        }
    return ratio_db(slope, level);
}

static void settle(pyrt_classifier *self, float level, float centroid, pyrt_periodicity now) {
    struct pyrt_classified_hit *hit = &self->hit;
    pyrt_onset *onset = hit->onset;
    const float decay_db = 2 * ratio_db(onset->level, level);
    const float darkening_db = ratio_db(hit->energy[SLOPE][CELLS], hit->energy[LEVEL][CELLS]) - centroid;
    /* A drum keeps its pitch. Hits that hold a pitch and change it are a line of 808s. */
    const float hz = now.correlation > PYRT_LOCKED_CORRELATION && decay_db < KICK_DECAY_DB / 2 ? now.hz : 0;
    if (onset->new_sound && (!hz || !self->recent.hz || !pyrt_notes_agree(hz, self->recent.hz)))
        self->recent.melodic = hz && self->recent.hz;
    if (onset->new_sound)
        self->recent.hz = hz;
    const float evidence = self->recent.melodic ? -MAX_EVIDENCE_DB
                                                : hit->kick_db + darkening_db +
                                                      pyrt_minf(decay_db, MAX_EVIDENCE_DB) - KICK_DECAY_DB;
    const bool note = onset->new_sound && decay_db < MAX_NOTE_DECAY_DB && now.correlation > NOTE_CORRELATION;
    const bool kick = is_kick(self, evidence);
    set_kind(hit, kick ? PYRT_KIND_KICK : note ? PYRT_KIND_NOTE : PYRT_KIND_OTHER);
    const float vote = hit->may_be_kick && evidence > 0 ? 1 : note ? -1 : self->recent.kicks;
    self->recent.kicks = pyrt_follow(self->recent.kicks, vote, HISTORY_SHARE * onset->strength);
    hit->settled = true;
}

void pyrt_classifier_review(pyrt_classifier *self, const pyrt_low_band *low, int64_t time,
                            pyrt_periodicity now) {
    struct pyrt_classified_hit *hit = &self->hit;
    if (!hit->onset)
        return;
    pyrt_onset *sounding = hit->onset->kind == PYRT_KIND_OTHER && hit->previous && hit->previous->end > time
                               ? hit->previous
                               : hit->onset;
    if (hit->settled && sounding->end <= time)
        return;
    const int64_t age = time - hit->onset->time,
                  from = age < self->period ? hit->onset->time : time - self->period;
    const float level = pyrt_low_band_crest(low, from, time).level;
    hit->onset->level = pyrt_maxf(hit->onset->level, level);
    if (!hit->settled && (double)age >= SETTLED_AGE_SECONDS * self->sample_rate)
        settle(self, level, centroid_db(self, low, time), now);
    if (age >= self->period && sounding->end > time && level < AUDIBLE_LEVEL_RATIO * sounding->level)
        sounding->end = from;
    if (sounding == hit->previous && sounding->end < hit->previous_end)
        hit->previous_end = sounding->end;
}
