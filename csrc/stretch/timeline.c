#include "stretch/timeline.h"
#include "chain/segments.h"
#include "stretch/tuning.h"
#include <math.h>

/* No hop is longer than this in the source either, or a wrong frequency would add up to a jump in phase. */
static int hop_of(const pyrt_timeline *self, bool may_sweep) {
    return (int)(self->sample_rate * (may_sweep ? PYRT_SWEEP_HOP_SECONDS : PYRT_HOP_SECONDS) *
                 fmin(self->factor, 1));
}

int pyrt_timeline_max_grain(const pyrt_timeline *self) { return 3 * hop_of(self, false) + 2 * self->fade; }

double pyrt_timeline_attack(const pyrt_timeline *self) {
    return UNSTRETCHED_ATTACK_SECONDS * self->sample_rate;
}

int64_t pyrt_timeline_scale(const pyrt_timeline *self, int64_t source) {
    return llrint((double)source * self->factor);
}

void pyrt_timeline_init(pyrt_timeline *self, double sample_rate, double factor, int fade, int lookahead) {
    *self = (pyrt_timeline){
        .factor = factor, .sample_rate = sample_rate, .fade = fade, .lookahead = lookahead, .end = INT64_MAX};
    /* A silent hit comes first, so that one at sample 0 is like any other. */
    const int64_t onset = -lookahead;
    self->next = (pyrt_grain){.onset = onset, .source = onset, .first = true};
    self->handover = (double)pyrt_timeline_scale(self, onset);
    self->handover_source = (double)onset;
}

int64_t pyrt_timeline_source(const pyrt_timeline *self, const pyrt_grain *grain, int64_t time) {
    const double age = (double)(time - pyrt_timeline_scale(self, grain->onset)), attack = self->attack;
    const double caught_up = CATCH_UP_ATTACKS * attack * fmax(self->factor, 1);
    const double read = age <= attack     ? age
                        : age < caught_up ? attack + (age - attack) * (caught_up / self->factor - attack) /
                                                         (caught_up - attack)
                                          : age / self->factor;
    const int64_t source = grain->onset + llrint(read);
    return source < grain->limit ? source : grain->limit;
}

/* The next onset within the lookahead, or INT64_MAX. Of two onsets that are too close for their crossfades
   the later is kept, since it is far louder. */
static int64_t next_onset(const pyrt_timeline *self, const pyrt_onsets *onsets) {
    const int64_t min_gap = (int64_t)(2 * self->fade / fmin(self->factor, 1)) + 4;
    const int64_t horizon = self->next.source + self->lookahead;
    int64_t onset = pyrt_onsets_next_hit(onsets, self->next.onset + min_gap);
    while (onset <= horizon && pyrt_onsets_next_hit(onsets, onset) <= onset + min_gap)
        onset = pyrt_onsets_next_hit(onsets, onset);
    return onset <= horizon && onset < self->end - min_gap ? onset : INT64_MAX;
}

pyrt_grain pyrt_timeline_advance(pyrt_timeline *self, const pyrt_onsets *onsets) {
    pyrt_grain grain = self->next;
    const int fade = self->fade;
    const int64_t following = next_onset(self, onsets), start = pyrt_timeline_scale(self, grain.onset);
    const int64_t stop = following == INT64_MAX ? INT64_MAX : pyrt_timeline_scale(self, following);
    grain.limit = following == INT64_MAX ? self->end : following - fade;
    grain.restart = pyrt_onsets_articulation(onsets, grain.onset) == PYRT_ONSET_RESTART;
    grain.stops = following == INT64_MAX || pyrt_onsets_articulation(onsets, following) == PYRT_ONSET_RESTART;
    if (grain.first) {
        self->attack =
            fmin(pyrt_timeline_attack(self), ((double)following - (double)grain.onset) / CATCH_UP_ATTACKS);
        grain.begin = start - fade;
        grain.rise = fade;
        grain.centre = start + (int64_t)(fmin(hop_of(self, true), (double)stop - (double)(start + fade)) / 2);
    }
    grain.source = pyrt_timeline_source(self, &grain, grain.centre);
    grain.attack = grain.first || (double)(grain.centre - start) <= self->attack;
    grain.may_sweep = (double)(grain.source - grain.onset) < PYRT_SWEEP_AGE_SECONDS * self->sample_rate;
    const int hop = hop_of(self, grain.may_sweep);
    grain.last = grain.centre + hop + hop / 2 > stop - fade;
    grain.finish = grain.last ? stop : grain.centre + hop;
    grain.fall = grain.last ? fade : hop;
    grain.before = (double)grain.centre - self->handover;
    grain.before_source = (double)grain.source - self->handover_source;

    if (grain.last) {
        self->next = (pyrt_grain){.onset = following, .source = following, .first = true};
        self->handover_source = (double)following - fade / 2.0;
    } else {
        self->next = (pyrt_grain){.onset = grain.onset,
                                  .begin = grain.centre,
                                  .rise = hop,
                                  .centre = grain.finish,
                                  .source = pyrt_timeline_source(self, &grain, grain.finish)};
        self->handover_source = (double)(grain.source + self->next.source) / 2;
    }
    self->handover = (double)grain.finish - grain.fall / 2.0;
    grain.after = self->handover - (double)grain.centre;
    grain.after_source = self->handover_source - (double)grain.source;
    return grain;
}
