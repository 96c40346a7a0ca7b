#include "detect/detector.h"
#include "detect/tuning.h"

void pyrt_detector_init(pyrt_detector *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        const pyrt_config *config) {
    pyrt_onsets_init(&self->onsets, arena, kernels, config->sample_rate, config->channels);
    pyrt_period_init(&self->period, arena, kernels, config->sample_rate, config->channels,
                     (int)(config->sample_rate * PYRT_LOWEST_PERIOD_SECONDS), PERIOD_PRE_EMPHASIS);
    self->window = (int)(config->sample_rate * PERIOD_WINDOW_SECONDS);
    self->attack = (int)(config->sample_rate * PYRT_ATTACK_SECONDS);
}

void pyrt_detector_reset(pyrt_detector *self) {
    pyrt_onsets_reset(&self->onsets);
    self->periodicity = (pyrt_periodicity){0};
    self->frame_end = self->next_analysis = self->rumble_hops = 0;
}

void pyrt_detector_clear(pyrt_detector *self) {
    pyrt_onsets_clear(&self->onsets);
    self->periodicity = (pyrt_periodicity){0};
    self->rumble_hops = 0;
}

int pyrt_detector_history(const pyrt_detector *self) {
    return pyrt_max(pyrt_period_history(&self->period), pyrt_onsets_history(&self->onsets));
}

void pyrt_detector_process(pyrt_detector *self, const pyrt_stems *stems) {
    const int64_t end = stems->time + stems->input_known;
    if (stems->silent)
        pyrt_onsets_skip(&self->onsets, end);
    else
        pyrt_onsets_advance(&self->onsets, stems->input, stems->time, end);
}

void pyrt_detector_end_frame(pyrt_detector *self, const pyrt_stems *frame, int end) {
    pyrt_period *period = &self->period;
    const int longest = pyrt_period_longest(period);
    const int64_t now = frame->time + end, onset = pyrt_onsets_until(&self->onsets, now - 1);
    const int age = onset > now - 2 * longest ? (int)(now - onset) : 2 * longest;
    const bool settled = age > self->window + longest;
    const int whole_period =
        self->periodicity.correlation > LOCKED_CORRELATION ? self->periodicity.lag * 9 / 8 : 0;
    const int length = pyrt_min(age - self->attack, pyrt_clamp(whole_period, self->window, longest));
    PYRT_ASSERT(frame->past + end >= pyrt_period_history(period));
    if (!settled)
        self->rumble_hops = 0;
    if (onset >= self->frame_end) {
        self->periodicity = (pyrt_periodicity){0};
        self->next_analysis = frame->time;
    }
    self->frame_end = now;
    if (length < self->window / 2) {
        self->periodicity = (pyrt_periodicity){0};
    } else if (frame->time >= self->next_analysis) {
        self->next_analysis = frame->time + self->window / 2;
        const pyrt_periodicity previous = self->periodicity;
        self->periodicity = pyrt_period_find(period, frame->input, end, length);
        /* The best of many lags overrates noise, so an unlocked lag is tested on the next frame. */
        self->lag = self->periodicity.correlation > LOCKED_CORRELATION || !previous.lag
                        ? self->periodicity.lag
                        : previous.lag;
        const bool rumble = settled && self->periodicity.correlation < LOCKED_CORRELATION &&
                            !pyrt_period_bass_is_pitched(period, self->window, pyrt_detector_is_rumble(self));
        self->rumble_hops = rumble ? pyrt_min(self->rumble_hops + 1, RUMBLE_HOPS) : 0;
    }
    pyrt_onsets_set_period(&self->onsets, self->periodicity.lag,
                           self->periodicity.correlation > LOCKED_CORRELATION);
}

bool pyrt_detector_is_rumble(const pyrt_detector *self) { return self->rumble_hops == RUMBLE_HOPS; }
