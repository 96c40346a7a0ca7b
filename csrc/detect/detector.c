#include "detect/detector.h"

enum { RUMBLE_LOOKS = 6 }; /* a bass taken for rumble is worse than rumble taken for a bass */

static const double LOOK_SECONDS = 0.02;          /* a little under the default frame */
static const double LONGEST_LOOK_SECONDS = 0.037; /* a look at a low note must hold a whole period */
static const float LIFT = 0.85f;                  /* makes the harmonics above 80 Hz count alike */

void pyrt_detector_init(pyrt_detector *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        const pyrt_config *config) {
    pyrt_onsets_init(&self->onsets, arena, kernels, config->sample_rate, config->channels);
    pyrt_period_init(&self->period, arena, kernels, config->sample_rate, config->channels,
                     (int)(config->sample_rate * LONGEST_LOOK_SECONDS), LIFT);
    self->window = (int)(config->sample_rate * LOOK_SECONDS);
    self->attack = (int)(config->sample_rate * PYRT_ATTACK_SECONDS);
}

void pyrt_detector_reset(pyrt_detector *self) {
    pyrt_onsets_reset(&self->onsets);
    self->repeat = (pyrt_periodicity){0};
    self->looked = self->next_look = self->rumbling = 0;
}

void pyrt_detector_rest(pyrt_detector *self) {
    pyrt_onsets_rest(&self->onsets);
    self->repeat = (pyrt_periodicity){0};
    self->rumbling = 0;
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
    const int wanted = self->repeat.correlation > PYRT_LOCKED_CORRELATION ? self->repeat.lag * 9 / 8 : 0;
    const int length = pyrt_min(age - self->attack, pyrt_clamp(wanted, self->window, longest));
    PYRT_ASSERT(frame->past + end >= pyrt_period_history(period));
    if (!settled)
        self->rumbling = 0;
    if (onset >= self->looked) {
        self->repeat = (pyrt_periodicity){0};
        self->next_look = frame->time;
    }
    self->looked = now;
    if (length < self->window / 2) {
        self->repeat = (pyrt_periodicity){0};
    } else if (frame->time >= self->next_look) {
        self->next_look = frame->time + self->window / 2;
        const pyrt_periodicity before = self->repeat;
        self->repeat = pyrt_period_find(period, frame->input, end, length);
        /* The best of many lags flatters noise, so a doubtful one is put to the test on the next frame. */
        self->lag =
            self->repeat.correlation > PYRT_LOCKED_CORRELATION || !before.lag ? self->repeat.lag : before.lag;
        const bool rumble = settled && self->repeat.correlation < PYRT_LOCKED_CORRELATION &&
                            !pyrt_period_bass_is_pitched(period, self->window, pyrt_detector_is_rumble(self));
        self->rumbling = rumble ? pyrt_min(self->rumbling + 1, RUMBLE_LOOKS) : 0;
    }
    pyrt_onsets_expect(&self->onsets, self->repeat.lag, self->repeat.correlation > PYRT_LOCKED_CORRELATION);
}

bool pyrt_detector_is_rumble(const pyrt_detector *self) { return self->rumbling == RUMBLE_LOOKS; }
