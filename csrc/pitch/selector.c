#include "pitch/selector.h"
#include "kernels/signal.h"
#include "pitch/tuning.h"

static int samples_in(const pyrt_selector *self, double seconds) {
    return (int)(seconds * self->sample_rate);
}

bool pyrt_selector_is_harmonic(const pyrt_selector *self, pyrt_period_tracker *tracker,
                               const pyrt_sound *sound) {
    const int hop = samples_in(self, SELECTOR_HOP_SECONDS);
    const int from = pyrt_max(sound->attack_end, -hop / 2), to = pyrt_min(sound->end, from + hop);
    return to - from < hop / 2 - 1 ||
           pyrt_period_tracker_harmonic_share(tracker, sound, from, to) > MIN_HARMONIC_SHARE;
}

/* The peak over the RMS, about the centre. */
static float crest_factor(const pyrt_selector *self, const pyrt_sound *sound) {
    const int window = samples_in(self, CREST_WINDOW_SECONDS),
              first = pyrt_max(sound->start, sound->attack_end);
    const int to = pyrt_min(sound->end, pyrt_max(first, -window / 2) + window),
              from = pyrt_max(first, to - window);
    float peak = 0, energy = 1e-30f;
    for (int channel = 0; from < to && channel < sound->channels; channel++) {
        const float channel_peak = self->kernels->signal->peak(sound->samples[channel] + from, to - from);
        peak += channel_peak * channel_peak;
        energy += self->kernels->signal->energy(sound->samples[channel] + from, to - from);
    }
    return sqrtf(peak / energy * (float)pyrt_max(to - from, 0));
}

bool pyrt_selector_keeps_splicer(pyrt_selector *self, const pyrt_sound *sound, pyrt_lag lag, int n) {
    const bool early = !lag.lag && sound->end - sound->start < samples_in(self, NEW_NOTE_GRACE_SECONDS);
    const bool no_lookahead = pyrt_sound_lacks_lookahead(sound, self->sample_rate);
    const bool periodic = early || (no_lookahead ? lag.correlation > STAY_NO_LOOKAHEAD_CORRELATION
                                                 : lag.emphasized > STAY_EMPHASIZED_CORRELATION);
    if (lag.emphasized > RETURN_EMPHASIZED_CORRELATION)
        self->grace = pyrt_min(self->grace + n, samples_in(self, NOTE_CHANGE_GRACE_SECONDS));
    if (!periodic && self->grace > 0) {
        self->grace -= n;
        return true;
    }
    self->aperiodic_for = periodic ? pyrt_max(self->aperiodic_for - 2 * n, 0) : self->aperiodic_for + n;
    return self->aperiodic_for < samples_in(self, MIN_APERIODIC_SECONDS) ||
           (self->aperiodic_for < samples_in(self, MAX_APERIODIC_SECONDS) &&
            (no_lookahead || crest_factor(self, sound) < FLAT_CREST_FACTOR));
}

double pyrt_selector_period(pyrt_selector *self, pyrt_period_tracker *tracker, const pyrt_sound *sound,
                            pyrt_periodicity heard, int n) {
    const int hop = samples_in(self, SELECTOR_HOP_SECONDS);
    if (self->periodic_for) {
        self->lag = pyrt_period_tracker_follow(tracker, sound, self->lag, 0);
    } else {
        self->since_search += n;
        if (self->since_search < hop)
            return 0;
        self->since_search = 0;
        if (heard.correlation < PYRT_LOCKED_CORRELATION || !pyrt_selector_is_harmonic(self, tracker, sound))
            return 0;
        self->lag = pyrt_period_tracker_search(tracker, sound, 0);
    }
    self->periodic_for =
        self->lag.emphasized > RETURN_EMPHASIZED_CORRELATION ? pyrt_min(self->periodic_for + n, hop) : 0;
    return self->periodic_for == hop ? self->lag.lag : 0;
}
