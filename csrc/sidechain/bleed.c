#include "sidechain/bleed.h"
#include "listen/tuning.h"
#include "sidechain/tuning.h"

bool pyrt_is_bleed(const pyrt_listener *listener, int64_t time) {
    const pyrt_onsets *onsets = pyrt_listener_onsets(listener);
    const pyrt_classifier *classifier = &listener->classifier;
    const pyrt_onset *hit = pyrt_onsets_at(onsets, time),
                     *deepest = pyrt_onsets_at(onsets, classifier->recent.time);
    /* The tail of a kick that starts high can be deeper than its start, and is no measure for the next. */
    const bool loud = deepest->level && hit->level > MAX_BLEED_LEVEL_RATIO * deepest->level;
    const double wait = hit->kind == PYRT_KIND_KICK ? MIN_KICK_AGE_SECONDS : MIN_HIT_AGE_SECONDS;
    const bool young = hit->time > listener->detector.state.now - (int64_t)(wait * classifier->sample_rate);
    const bool weak = hit->strength < powf(10, MIN_KICK_STRENGTH_DB / 20);
    return classifier->recent.kicks > 0 && !loud && (young || weak);
}
