#include "detect/detector.h"

enum { RUMBLE_LOOKS = 8 }; /* a bass taken for rumble is worse than rumble taken for a bass */

static const double LOOK_SECONDS = 0.02; /* a little under the default frame */
static const float REPEATING = 0.3f;     /* a correlation; a chord of three notes has about 0.33 */

void pyrt_detector_init(pyrt_detector *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        const pyrt_config *config) {
    pyrt_onsets_init(&self->onsets, kernels, config->sample_rate, config->channels);
    pyrt_period_init(&self->period, arena, kernels, config->sample_rate, config->channels,
                     (int)(config->sample_rate * LOOK_SECONDS), 1);
    self->attack = (int)(config->sample_rate * PYRT_ATTACK_SECONDS);
}

void pyrt_detector_reset(pyrt_detector *self) {
    pyrt_onsets_reset(&self->onsets);
    self->repeat = (pyrt_repeat){0};
    self->next_look = self->rumbling = 0;
}

int pyrt_detector_history(const pyrt_detector *self) { return pyrt_period_history(&self->period); }

void pyrt_detector_listen(pyrt_detector *self, const pyrt_stems *stems) {
    pyrt_onsets_advance(&self->onsets, stems->input, stems->time, stems->time + stems->input_known);
}

void pyrt_detector_end_frame(pyrt_detector *self, const pyrt_stems *frame) {
    pyrt_period *period = &self->period;
    const int end = frame->input_known, history = pyrt_period_history(period);
    const int64_t now = frame->time + end, onset = pyrt_onsets_until(&self->onsets, now);
    const int age = onset > now - history ? (int)(now - onset) : history;
    const int length = pyrt_min(age - self->attack, period->window);
    PYRT_ASSERT(frame->past + end >= history);
    if (age < history)
        self->rumbling = 0;
    if (length < period->window / 2) {
        self->repeat = (pyrt_repeat){0};
    } else if (frame->time >= self->next_look) {
        self->next_look = frame->time + period->window / 2;
        const pyrt_repeat before = self->repeat;
        self->repeat = pyrt_period_find(period, frame->input, end, length);
        /* The best of many lags flatters noise, so a doubtful one is put to the test on the next frame. */
        self->lag =
            self->repeat.correlation > PYRT_SURE_CORRELATION || !before.lag ? self->repeat.lag : before.lag;
        const bool rumble =
            age == history && self->repeat.correlation < REPEATING &&
            !pyrt_period_bass_is_pitched(period, frame->input, end, pyrt_detector_hears_rumble(self));
        self->rumbling = rumble ? pyrt_min(self->rumbling + 1, RUMBLE_LOOKS) : 0;
    }
}

bool pyrt_detector_hears_rumble(const pyrt_detector *self) { return self->rumbling == RUMBLE_LOOKS; }
