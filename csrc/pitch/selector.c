#include "pitch/selector.h"
#include "kernels/signal.h"

static const double LOOK_SECONDS = 0.024; /* at a sound's richness, and between looks for its period */
static const double CREST_SECONDS = 0.03;
static const double EARLY_SECONDS = 0.055; /* of a note: the lowest may not have shown their period yet */
static const double HASTY_SECONDS = 0.004, PATIENT_SECONDS = 0.2;
static const double CHANGE_SECONDS = 0.04; /* for which a change of note hides the period */
static const float RICH = 0.15f;
static const float SAME = 0.9f, SAME_AGAIN = 0.985f, BLINDLY_SAME = 0.8f;
static const float FLAT_CREST = 1.6f; /* a flatter waveform has the most to lose if its phases scatter */

static int samples_in(const pyrt_selector *self, double seconds) {
    return (int)(seconds * self->sample_rate);
}

bool pyrt_selector_is_rich(const pyrt_selector *self, pyrt_period_tracker *tracker, const pyrt_sound *sound) {
    const int look = samples_in(self, LOOK_SECONDS);
    const int from = pyrt_max(sound->settled, -look / 2), to = pyrt_min(sound->end, from + look);
    return to - from < look / 2 - 1 || pyrt_lag_richness(tracker, sound, from, to) > RICH;
}

/* The peak over the RMS, about the centre. */
static float crest_of(const pyrt_selector *self, const pyrt_sound *sound) {
    const int span = samples_in(self, CREST_SECONDS), first = pyrt_max(sound->start, sound->settled);
    const int to = pyrt_min(sound->end, pyrt_max(first, -span / 2) + span), from = pyrt_max(first, to - span);
    float peak = 0, energy = 1e-30f;
    for (int channel = 0; from < to && channel < sound->channels; channel++) {
        const float top = self->kernels->signal->peak(sound->samples[channel] + from, to - from);
        peak += top * top;
        energy += self->kernels->signal->energy(sound->samples[channel] + from, to - from);
    }
    return sqrtf(peak / energy * (float)pyrt_max(to - from, 0));
}

bool pyrt_selector_keeps_heads(pyrt_selector *self, const pyrt_sound *sound, pyrt_lag lag, int n) {
    const bool early = !lag.lag && sound->end - sound->start < samples_in(self, EARLY_SECONDS);
    const bool blind = pyrt_sound_lacks_lookahead(sound, self->sample_rate);
    const bool suits = early || (blind ? lag.correlation > BLINDLY_SAME : lag.sameness > SAME);
    if (lag.sameness > SAME_AGAIN)
        self->credit = pyrt_min(self->credit + n, samples_in(self, CHANGE_SECONDS));
    if (!suits && self->credit > 0) {
        self->credit -= n;
        return true;
    }
    self->doubted = suits ? pyrt_max(self->doubted - 2 * n, 0) : self->doubted + n;
    return self->doubted < samples_in(self, HASTY_SECONDS) ||
           (self->doubted < samples_in(self, PATIENT_SECONDS) &&
            (blind || crest_of(self, sound) < FLAT_CREST));
}

double pyrt_selector_period(pyrt_selector *self, pyrt_period_tracker *tracker, const pyrt_sound *sound,
                            int n) {
    const int look = samples_in(self, LOOK_SECONDS);
    if (self->trusted) {
        self->lag = pyrt_lag_follow(tracker, sound, self->lag, 0);
    } else {
        self->waited += n;
        if (self->waited < look)
            return 0;
        self->waited = 0;
        if (!pyrt_selector_is_rich(self, tracker, sound))
            return 0;
        self->lag = pyrt_lag_find(tracker, sound, 0);
    }
    self->trusted = self->lag.sameness > SAME_AGAIN ? pyrt_min(self->trusted + n, look) : 0;
    return self->trusted == look ? self->lag.lag : 0;
}
