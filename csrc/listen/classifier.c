#include "listen/classifier.h"
#include "kernels/channels.h"
#include "listen/tuning.h"

void pyrt_classifier_init(pyrt_classifier *self, const pyrt_low_band *low, double sample_rate) {
    (void)low;
    self->period = (int)(sample_rate * PYRT_LOWEST_PERIOD_SECONDS);
}

static float peak_of(const pyrt_low_band *low, int64_t from, int64_t to) {
    const int first = pyrt_low_band_index(low, from);
    return pyrt_channels_peak(low->decimator.kernels, low->samples, low->channels, first,
                              pyrt_low_band_index(low, to) - first);
}

void pyrt_classifier_start(pyrt_classifier *self, const pyrt_low_band *low, pyrt_onset *onset) {
    self->state = (struct pyrt_classifier_state){onset, onset->time,
                                                 peak_of(low, onset->time - self->period, onset->time)};
}

void pyrt_classifier_follow(pyrt_classifier *self, const pyrt_low_band *low, int64_t until) {
    pyrt_onset *onset = self->state.onset;
    if (!onset || self->state.time >= onset->time + self->period)
        return;
    self->state.time = until < onset->time + self->period ? until : onset->time + self->period;
    onset->level = peak_of(low, onset->time, self->state.time);
    onset->rise = onset->level / (self->state.before + 1e-30f);
    const bool starts = onset->articulation != PYRT_ONSET_HIT || onset->rise > NEW_HIT_LEVEL_RATIO;
    onset->kind = starts ? PYRT_KIND_NOTE : PYRT_KIND_OTHER;
}
