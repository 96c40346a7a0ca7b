#include "pitch/splicer.h"
#include <math.h>
#include <string.h>

static const double STRIDE_SECONDS = 0.0007, INTERVAL_SECONDS = 0.001;
static const double QUICKEST_SECONDS = 0.004; /* of a fade from one head to the other; twice that if blind */
static const double ALONE_SECONDS = 0.008;    /* how far a head goes from the present on a doubtful lag */
static const double SIGHT_USED = 0.95;        /* of the room ahead: the rest is for a fade that runs late */
static const float SURE = 0.9f, DOUBTFUL = 0.85f, HOLLOW = 0.65f, BETTER = 0.1f; /* correlations */
static const double FIRST_SECONDS = 0.035; /* of a note, by which the lowest has shown its period */
static const double MOST_HELD_SECONDS = 0.012;
static const pyrt_knee SLIDING = {0.06f, 0.12f}; /* a rate of the lag that is no mere error */
static const double NEARBY = 0.1; /* a lag within this share of the last can be taken up in mid-fade */

void pyrt_splicer_init(pyrt_splicer *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                       int channels, int reach) {
    self->sample_rate = sample_rate;
    self->stride = (int)(sample_rate * STRIDE_SECONDS);
    self->interval = (int)(sample_rate * INTERVAL_SECONDS);
    pyrt_resampler_init(&self->reader, arena, kernels, sample_rate, channels, reach);
}

void pyrt_splicer_start(pyrt_splicer *self, const pyrt_sound *sound, const pyrt_segment *segment,
                        double ahead) {
    const double head = (double)sound->centre + pyrt_source_at(segment, -segment->before) + ahead +
                        segment->ratio * (segment->from + segment->before);
    self->pair = (pyrt_tap_pair){head, head, 1, 0};
    self->lag = (pyrt_lag){0};
    self->waited = self->interval;
    self->lost = true;
}

/* The same heads, counted from `by` earlier. */
static pyrt_tap_pair moved(pyrt_tap_pair pair, double by) {
    pair.lead += by;
    pair.trail += by;
    return pair;
}

static bool is_alone(const pyrt_tap_pair *pair) { return pair->weight == 0 || pair->weight == 1; }

static void look(pyrt_splicer *self, pyrt_period_tracker *tracker, const pyrt_sound *sound, double middle) {
    const bool alone = is_alone(&self->pair);
    if (self->lost && alone) {
        self->lag = pyrt_lag_find(tracker, sound, middle);
        self->lost = !self->lag.lag;
        return;
    }
    self->lag = pyrt_lag_follow(tracker, sound, self->lag, middle);
    const bool too_short = pyrt_lag_is_short(tracker, self->lag);
    if (self->lost || (self->lag.correlation >= SURE && !too_short))
        return;
    const pyrt_lag found = pyrt_lag_find(tracker, sound, middle);
    if (!found.lag || (found.correlation < self->lag.correlation + BETTER && !too_short))
        return;
    if (alone || fabs(found.lag / self->lag.lag - 1) < NEARBY)
        self->lag = found;
    else
        self->lost = true;
}

pyrt_lag pyrt_splicer_listen(pyrt_splicer *self, pyrt_period_tracker *tracker, const pyrt_sound *sound,
                             const pyrt_segment *segment) {
    const int n = segment->next - segment->from;
    if (self->waited >= self->interval) {
        /* A little beyond where the heads will be by the next look. */
        const double travel = 1.2 * segment->ratio * pyrt_max(n, self->interval);
        look(self, tracker, sound, (self->pair.lead + self->pair.trail) / 2 - (double)sound->centre + travel);
        self->hollow = self->lag.correlation < HOLLOW || pyrt_lag_is_short(tracker, self->lag);
        self->waited = 0;
    }
    self->waited += n;
    return self->lag;
}

pyrt_tap_pair pyrt_splicer_offsets(const pyrt_splicer *self, const pyrt_sound *sound,
                                   const pyrt_segment *segment) {
    const double move =
        segment->ratio * (-segment->before - segment->from) - (double)sound->centre + segment->before_source;
    return moved(self->pair, move);
}

/* What bounds the heads during one stride. All count from the sound's centre. */
typedef struct {
    double source;   /* at its end */
    double drift;    /* of the heads against the source, for each sample */
    double earliest; /* that a head may come in */
    double furthest; /* that it may go */
    double closing;  /* how fast it nears that, if a hit comes there; else 0 */
} bounds;

/* The leading head has all the weight up to `low` ahead of the source, and none from `high`. */
typedef struct {
    double low, high;
    double quickest; /* samples */
    bool sighted;    /* there is room ahead for more than a short fade */
} fade;

static fade fade_for(const pyrt_splicer *self, const bounds *at, double lag) {
    const double room = at->furthest - at->source, high = fmin(lag, SIGHT_USED * room);
    const bool sighted = room > ALONE_SECONDS * self->sample_rate;
    const double quickest = (sighted ? 1 : 2) * QUICKEST_SECONDS * self->sample_rate;
    const double least = fmin(0.9 * lag, quickest * fabs(at->drift)) + 1;
    return (fade){fmin(0, high - least), high, quickest, sighted};
}

/* The weight that the leading head should have. */
static float aim(const pyrt_splicer *self, const pyrt_tap_pair *pair, const bounds *at, fade span) {
    const double ahead = pair->lead - at->source, patience = ALONE_SECONDS * self->sample_rate;
    /* A fade by a false period would put all the rest of the note off the beat. */
    if (self->hollow && pair->weight == 1 && !span.sighted &&
        at->source - at->earliest < FIRST_SECONDS * self->sample_rate)
        return 1;
    if ((self->hollow || self->lag.correlation < DOUBTFUL) && is_alone(pair)) {
        const double furthest =
            at->furthest - at->source > 2 * patience ? patience : fmin(patience, (span.low + span.high) / 2);
        if (pair->weight ? ahead < furthest : at->source - pair->trail < patience)
            return pair->weight;
    }
    const float least = pair->trail < at->earliest ? pair->weight : 0;
    if (self->lost)
        return pyrt_maxf(pair->weight > 0.5f && ahead < span.high, least);
    double weight = pair->held > 0 ? 0 : (span.high - ahead) / (span.high - span.low);
    if (at->closing) /* it must be gone by the time that it gets there */
        weight = fmin(weight, (at->furthest - pair->lead) / (at->closing * span.quickest));
    return pyrt_clampf((float)weight, least, 1);
}

/* Away from the present, a sliding note has another pitch. Far behind it, only a clear slide is worth making
   up for. */
static double pace(const pyrt_splicer *self, fade span, double away, double lag) {
    const float rate = pyrt_lag_rate(self->lag);
    const float trust = span.sighted                ? 1
                        : self->lag.sameness > SURE ? pyrt_soft_threshold(SLIDING, fabsf(rate))
                                                    : 0;
    return lag ? fmin(fmax(1 + trust * rate * away / lag, 0.7), 1.4) : 1;
}

/* A head that can go no further waits for the input, at the old pitch. */
static void keep_in_sight(const pyrt_splicer *self, const pyrt_tap_pair *from, pyrt_tap_pair *to,
                          double furthest) {
    to->lead = fmax(to->lead, from->lead);
    const double excess = fmin(to->lead - to->held - furthest, to->lead - from->lead);
    if (excess > 0 && (from->weight > 0 || to->weight > 0)) {
        const double room =
            to->trail > furthest ? 0 : fmax(MOST_HELD_SECONDS * self->sample_rate - to->held, 0);
        const double held = fmin(excess, room);
        to->held += held;
        to->lead -= excess - held;
        to->trail -= excess - held;
    }
    to->trail = fmax(to->trail, from->trail);
}

/* One stride of n samples, of which `left` remain to the segment. A head that is alone gets a new partner. */
static pyrt_tap_pair move(const pyrt_splicer *self, pyrt_tap_pair *from, const bounds *at, double centre,
                          double ratio, int n, int left) {
    const double coming = pyrt_lag_at(self->lag, centre + (from->lead + from->trail) / 2 + ratio * n);
    const double lag = fmin(fmax(coming, 0.7 * self->lag.lag), 1.3 * self->lag.lag);
    const fade span = fade_for(self, at, lag);
    if (is_alone(from)) {
        const double head = from->weight ? from->lead : from->trail;
        const bool leads = head + ratio * n - at->source >= span.low;
        *from = leads ? (pyrt_tap_pair){head, head - lag, 1, from->weight ? from->held : 0}
                      : (pyrt_tap_pair){head + lag, head, 0, 0};
    }
    /* The heads part as the lag does, and make up any error in a few strides. */
    const double apart = from->lead - from->trail, sliding = pyrt_lag_rate(self->lag) * ratio * n;
    const double parting = sliding + (lag - apart - sliding) * n / fmax(left, self->interval);
    const double travel =
        ratio * n * pace(self, span, from->trail + from->weight * apart + ratio * n - at->source, lag);
    pyrt_tap_pair to = {from->lead + travel + (1 - from->weight) * parting,
                        from->trail + travel - from->weight * parting, from->weight, from->held};
    if (lag) {
        const float step =
            (float)(n * fmax(1 / span.quickest, 1.2 * fabs(at->drift) / (span.high - span.low)));
        to.weight = pyrt_clampf(aim(self, &to, at, span), from->weight - step, from->weight + step);
    }
    keep_in_sight(self, from, &to, at->furthest);
    return to;
}

void pyrt_splicer_play(pyrt_splicer *self, const pyrt_sound *sound, const pyrt_segment *segment,
                       float *const *out) {
    const double centre = (double)sound->centre;
    const int count = segment->to - segment->from, margin = pyrt_resampler_margin(&self->reader);
    pyrt_tap_pair pair = moved(self->pair, -centre);
    pyrt_resampler_open(&self->reader, sound, segment->ratio);
    for (int channel = 0; channel < sound->channels; channel++)
        memset(out[channel], 0, (size_t)count * sizeof(float));
    for (int time = segment->from, n; time < segment->to; time += n) {
        const int left = (time < segment->next ? segment->next : segment->to) - time;
        n = left / ((left + self->stride - 1) / self->stride);
        const double source = pyrt_source_at(segment, time + n);
        /* The input comes no faster than the output goes, so the room ahead is that of the segment's end. */
        const double furthest =
            sound->end - margin - (sound->ends ? 0 : pyrt_source_at(segment, segment->to) - source);
        const bounds at = {source, segment->ratio - (source - pyrt_source_at(segment, time)) / n,
                           pyrt_max(sound->settled, sound->start + margin), fmax(furthest, source),
                           sound->ends ? segment->ratio : 0};
        const pyrt_tap_pair to = move(self, &pair, &at, centre, segment->ratio, n, left);
        if (pair.weight > 0 || to.weight > 0)
            pyrt_resampler_add(&self->reader, pair.lead - pair.held, to.lead - to.held, pair.weight,
                               to.weight, n, out, time - segment->from);
        if (pair.weight < 1 || to.weight < 1)
            pyrt_resampler_add(&self->reader, pair.trail, to.trail, 1 - pair.weight, 1 - to.weight, n, out,
                               time - segment->from);
        pair = to;
        if (time + n == segment->next)
            self->pair = moved(pair, centre);
    }
    if (!segment->stretch || segment->whole)
        pyrt_resampler_subtract_present(&self->reader, segment->from, count, out);
}
