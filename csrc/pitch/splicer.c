#include "pitch/splicer.h"
#include "pitch/tuning.h"
#include <math.h>
#include <string.h>

void pyrt_splicer_init(pyrt_splicer *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int channels, int half_window) {
    self->sample_rate = sample_rate;
    self->step_length = (int)(sample_rate * SPLICER_STEP_SECONDS);
    self->hop = (int)(sample_rate * SPLICER_HOP_SECONDS);
    pyrt_resampler_init(&self->resampler, arena, kernels, sample_rate, channels, half_window);
}

void pyrt_splicer_start(pyrt_splicer *self, const pyrt_sound *sound, const pyrt_shift_step *segment,
                        double advance) {
    const double tap = (double)sound->centre + pyrt_source_at(segment, -segment->before) + advance +
                       segment->ratio * (segment->from + segment->before);
    self->pair = (pyrt_tap_pair){tap, tap, 1, 0};
    self->lag = (pyrt_lag){0};
    self->since_analysis = self->hop;
    self->lost = true;
}

/* The same taps, counted from an origin that is `by` samples earlier. */
static pyrt_tap_pair translated(pyrt_tap_pair pair, double by) {
    pair.lead += by;
    pair.trail += by;
    return pair;
}

static bool is_single_tap(const pyrt_tap_pair *pair) { return pair->weight == 0 || pair->weight == 1; }

static void update_lag(pyrt_splicer *self, pyrt_period_tracker *tracker, const pyrt_sound *sound,
                       double middle) {
    const bool single_tap = is_single_tap(&self->pair);
    if (self->lost && single_tap) {
        self->lag = pyrt_period_tracker_search(tracker, sound, middle);
        self->lost = !self->lag.lag;
        return;
    }
    self->lag = pyrt_period_tracker_follow(tracker, sound, self->lag, middle);
    const bool too_short = pyrt_period_tracker_is_too_short(tracker, self->lag);
    if (self->lost || (self->lag.correlation >= TRACKING_CORRELATION && !too_short))
        return;
    const pyrt_lag found = pyrt_period_tracker_search(tracker, sound, middle);
    if (!found.lag || (found.correlation < self->lag.correlation + NEW_LAG_CORRELATION_MARGIN && !too_short))
        return;
    if (single_tap || fabs(found.lag / self->lag.lag - 1) < MAX_CROSSFADE_LAG_CHANGE_RATIO)
        self->lag = found;
    else
        self->lost = true;
}

pyrt_lag pyrt_splicer_track(pyrt_splicer *self, pyrt_period_tracker *tracker, const pyrt_sound *sound,
                            const pyrt_shift_step *segment) {
    const int n = segment->next - segment->from;
    if (self->since_analysis >= self->hop) {
        /* The lag is measured a little beyond where the taps will be after the next hop. */
        const double travel = 1.2 * segment->ratio * pyrt_max(n, self->hop);
        update_lag(self, tracker, sound,
                   (self->pair.lead + self->pair.trail) / 2 - (double)sound->centre + travel);
        self->unreliable = self->lag.correlation < PERIOD_CORRELATION ||
                           pyrt_period_tracker_is_too_short(tracker, self->lag);
        self->since_analysis = 0;
    }
    self->since_analysis += n;
    return self->lag;
}

pyrt_tap_pair pyrt_splicer_offsets(const pyrt_splicer *self, const pyrt_sound *sound,
                                   const pyrt_shift_step *segment) {
    const double shift =
        segment->ratio * (-segment->before - segment->from) - (double)sound->centre + segment->before_source;
    return translated(self->pair, shift);
}

/* The bounds on the taps during one step. Positions count from the sound's centre. */
typedef struct {
    double source;         /* the source's position at the step's end */
    double drift;          /* of the taps against the source, for each sample */
    double earliest;       /* position at which a tap may come in */
    double latest;         /* position that a tap may read */
    double approach_speed; /* of a tap towards `latest`, if a hit starts there; else 0 */
} bounds;

/* The leading tap has all the weight up to `low` ahead of the source, and none from `high`. */
typedef struct {
    double low, high;
    double min_length;  /* samples */
    bool has_lookahead; /* enough for more than a short crossfade */
} crossfade;

static crossfade crossfade_for(const pyrt_splicer *self, const bounds *at, double lag) {
    const double lookahead = at->latest - at->source, high = fmin(lag, USABLE_LOOKAHEAD_SHARE * lookahead);
    const bool has_lookahead = lookahead > FULL_CROSSFADE_LOOKAHEAD_SECONDS * self->sample_rate;
    const double min_length = (has_lookahead ? 1 : 2) * MIN_CROSSFADE_SECONDS * self->sample_rate;
    const double min_width = fmin(0.9 * lag, min_length * fabs(at->drift)) + 1;
    return (crossfade){fmin(0, high - min_width), high, min_length, has_lookahead};
}

/* The weight that the leading tap should have. */
static float target_weight(const pyrt_splicer *self, const pyrt_tap_pair *pair, const bounds *at,
                           crossfade fade) {
    const double advance = pair->lead - at->source, max_drift = SINGLE_TAP_DRIFT_SECONDS * self->sample_rate;
    /* A crossfade over a false period would put all the rest of the note off the beat. */
    if (self->unreliable && pair->weight == 1 && !fade.has_lookahead &&
        at->source - at->earliest < PYRT_LOWEST_PERIOD_SECONDS * self->sample_rate)
        return 1;
    if ((self->unreliable || self->lag.correlation < CROSSFADE_CORRELATION) && is_single_tap(pair)) {
        const double max_advance =
            at->latest - at->source > 2 * max_drift ? max_drift : fmin(max_drift, (fade.low + fade.high) / 2);
        if (pair->weight ? advance < max_advance : at->source - pair->trail < max_drift)
            return pair->weight;
    }
    const float min_weight = pair->trail < at->earliest ? pair->weight : 0;
    if (self->lost)
        return pyrt_maxf(pair->weight > 0.5f && advance < fade.high, min_weight);
    double weight = pair->stall > 0 ? 0 : (fade.high - advance) / (fade.high - fade.low);
    if (at->approach_speed) /* The leading tap must have faded out before it reaches the hit. */
        weight = fmin(weight, (at->latest - pair->lead) / (at->approach_speed * fade.min_length));
    return pyrt_clampf((float)weight, min_weight, 1);
}

/* A gliding note has another pitch at a distance from the source's position, and this factor on the speed
   corrects for it. Without lookahead the taps are far behind, and only a clear glide is worth correcting. */
static double glide_compensation(const pyrt_splicer *self, crossfade fade, double distance, double lag) {
    const float rate = pyrt_lag_rate(self->lag);
    const float confidence = fade.has_lookahead ? 1
                             : self->lag.emphasized > GLIDE_EMPHASIZED_CORRELATION
                                 ? pyrt_soft_threshold(GLIDE_LAG_SLOPE, fabsf(rate))
                                 : 0;
    return lag ? fmin(fmax(1 + confidence * rate * distance / lag, MIN_GLIDE_SPEED_RATIO),
                      MAX_GLIDE_SPEED_RATIO)
               : 1;
}

/* A tap that reaches the end of the input stalls: it reads on at the original pitch. */
static void stall_at_input_end(const pyrt_splicer *self, const pyrt_tap_pair *from, pyrt_tap_pair *to,
                               double latest) {
    to->lead = fmax(to->lead, from->lead);
    const double excess = fmin(to->lead - to->stall - latest, to->lead - from->lead);
    if (excess > 0 && (from->weight > 0 || to->weight > 0)) {
        const double room =
            to->trail > latest ? 0 : fmax(MAX_STALL_SECONDS * self->sample_rate - to->stall, 0);
        const double stall = fmin(excess, room);
        to->stall += stall;
        to->lead -= excess - stall;
        to->trail -= excess - stall;
    }
    to->trail = fmax(to->trail, from->trail);
}

/* Advance the taps by one step of n samples, with `left` to go in the segment. A single tap gets a new
   partner. */
static pyrt_tap_pair step_taps(const pyrt_splicer *self, pyrt_tap_pair *from, const bounds *at, double centre,
                               double ratio, int n, int left) {
    const double predicted = pyrt_lag_at(self->lag, centre + (from->lead + from->trail) / 2 + ratio * n);
    const double lag = fmin(fmax(predicted, MIN_PREDICTED_LAG_RATIO * self->lag.lag),
                            MAX_PREDICTED_LAG_RATIO * self->lag.lag);
    const crossfade fade = crossfade_for(self, at, lag);
    if (is_single_tap(from)) {
        const double tap = from->weight ? from->lead : from->trail;
        const bool leads = tap + ratio * n - at->source >= fade.low;
        *from = leads ? (pyrt_tap_pair){tap, tap - lag, 1, from->weight ? from->stall : 0}
                      : (pyrt_tap_pair){tap + lag, tap, 0, 0};
    }
    /* The taps' spacing follows the lag, and any error is corrected over a few steps. */
    const double spacing = from->lead - from->trail, glide = pyrt_lag_rate(self->lag) * ratio * n;
    const double spacing_change = glide + (lag - spacing - glide) * n / fmax(left, self->hop);
    const double travel =
        ratio * n *
        glide_compensation(self, fade, from->trail + from->weight * spacing + ratio * n - at->source, lag);
    pyrt_tap_pair to = {from->lead + travel + (1 - from->weight) * spacing_change,
                        from->trail + travel - from->weight * spacing_change, from->weight, from->stall};
    if (lag) {
        const float step =
            (float)(n * fmax(1 / fade.min_length, 1.2 * fabs(at->drift) / (fade.high - fade.low)));
        to.weight = pyrt_clampf(target_weight(self, &to, at, fade), from->weight - step, from->weight + step);
    }
    stall_at_input_end(self, from, &to, at->latest);
    return to;
}

void pyrt_splicer_process(pyrt_splicer *self, const pyrt_sound *sound, const pyrt_shift_step *segment,
                          float *const *out) {
    const double centre = (double)sound->centre;
    const int count = segment->to - segment->from, margin = pyrt_resampler_margin(&self->resampler);
    pyrt_tap_pair pair = translated(self->pair, -centre);
    pyrt_resampler_set_source(&self->resampler, sound, segment->ratio);
    for (int channel = 0; channel < sound->channels; channel++)
        memset(out[channel], 0, (size_t)count * sizeof(float));
    for (int time = segment->from, n; time < segment->to; time += n) {
        const int left = (time < segment->next ? segment->next : segment->to) - time;
        n = left / ((left + self->step_length - 1) / self->step_length);
        const double source = pyrt_source_at(segment, time + n);
        /* The input arrives no faster than the output leaves, so the segment's end sets the lookahead. */
        const double latest =
            sound->end - margin - (sound->ends ? 0 : pyrt_source_at(segment, segment->to) - source);
        const bounds at = {source, segment->ratio - (source - pyrt_source_at(segment, time)) / n,
                           pyrt_max(sound->attack_end, sound->start + margin), fmax(latest, source),
                           sound->ends ? segment->ratio : 0};
        const pyrt_tap_pair to = step_taps(self, &pair, &at, centre, segment->ratio, n, left);
        if (pair.weight > 0 || to.weight > 0)
            pyrt_resampler_add(&self->resampler, pair.lead - pair.stall, to.lead - to.stall, pair.weight,
                               to.weight, n, out, time - segment->from);
        if (pair.weight < 1 || to.weight < 1)
            pyrt_resampler_add(&self->resampler, pair.trail, to.trail, 1 - pair.weight, 1 - to.weight, n, out,
                               time - segment->from);
        pair = to;
        if (time + n == segment->next)
            self->pair = translated(pair, centre);
    }
    if (!segment->stretch || segment->copy_above_cutoff)
        pyrt_resampler_subtract_original(&self->resampler, segment->from, count, out);
}
