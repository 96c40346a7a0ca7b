#include "split/tone.h"
#include "kernels/signal.h"
#include <string.h>

enum {
    OVERTONE_ATOMS = 16, /* above this budget the overtones fade in, to be whole at twice as many */
    RUMBLE_LOOKS = 8,    /* a bass taken for rumble is worse than rumble taken for a bass */
};

static const double FLOOR_SHARE = 3e-7;  /* of a frame's energy: a misfit below this is not worth an atom */
static const double LOOK_SECONDS = 0.02; /* a little under the default frame */
static const float REPEATING = 0.3f;     /* a likeness; a chord of three notes has about 0.33 */
static const float CERTAIN = 0.6f;
static const float FAINT = 0.16f;       /* a stack of detuned oscillators repeats as little as this */
static const float CLICK_TAIL = 0.003f; /* a click's last milliseconds have less than this of its power */

bool pyrt_tone_init(pyrt_tone *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                    const pyrt_config *config, pyrt_error *error) {
    self->frame = config->frame;
    pyrt_seams_init(&self->seams, arena, config->sample_rate, config->frame);
    const int length = self->seams.length, overlap = 2 * self->seams.guard;
    pyrt_period_init(&self->period, arena, kernels, config->sample_rate, config->channels,
                     (int)(config->sample_rate * LOOK_SECONDS));
    pyrt_overtones_init(&self->overtones, arena, kernels, config, length, overlap);
    for (int channel = 0; channel < config->channels; channel++)
        self->sums[channel] = PYRT_TAKE(arena, float, length);
    self->fitter.frame = (pyrt_frame){.kernels = kernels,
                                      .sample_rate = config->sample_rate,
                                      .channels = config->channels,
                                      .max_span = length,
                                      .max_atoms = (int)pyrt_param_describe(PYRT_ATOMS)->maximum,
                                      .live = true};
    return pyrt_fitter_init(&self->fitter, arena, config->method, length + PYRT_MAX_PIECES * overlap, error);
}

void pyrt_tone_reset(pyrt_tone *self) {
    for (int channel = 0; channel < self->fitter.frame.channels; channel++)
        memset(self->sums[channel], 0, (size_t)self->seams.length * sizeof(float));
    pyrt_overtones_clear(&self->overtones);
    self->repeat = (pyrt_repeat){0};
    self->next_look = self->rumbling = 0;
}

/* Bring the period and the verdict on the bass up to date, from the sound since the last attack. */
static void look_back(pyrt_tone *self, float *const *in, int64_t time, const pyrt_onsets *onsets) {
    pyrt_period *period = &self->period;
    const int end = self->seams.length, history = pyrt_period_history(period);
    const int64_t onset = pyrt_onsets_until(onsets, time + end);
    const int age = onset > time + end - history ? (int)(time + end - onset) : history;
    const int length = pyrt_min(age - self->seams.attack, period->window);
    if (age < history)
        self->rumbling = 0;
    if (length < period->window / 2) {
        self->repeat = (pyrt_repeat){0};
    } else if (time >= self->next_look) {
        self->next_look = time + period->window / 2;
        const pyrt_repeat before = self->repeat,
                          now = self->repeat = pyrt_period_find(period, in, end, length);
        /* The best of many lags flatters noise, so a doubtful one is put to the test on the next frame. */
        self->lag = now.likeness > CERTAIN || !before.lag ? now.lag : before.lag;
        bool rumble = age == history && self->repeat.likeness < REPEATING &&
                      !pyrt_period_bass_is_pitched(period, in, end, self->rumbling == RUMBLE_LOOKS);
        self->rumbling = rumble ? pyrt_min(self->rumbling + 1, RUMBLE_LOOKS) : 0;
    }
}

/* Whether a hit dies away before the attack is over. Atoms could fit a dull click, but it is no tone. */
static bool is_click(const pyrt_tone *self, float *const *in, const pyrt_piece *piece) {
    const pyrt_frame *frame = &self->fitter.frame;
    const int length = piece->length,
              tail = length - pyrt_min(length, self->seams.attack + 2 * self->seams.guard) * 2 / 3;
    float whole = 0, last = 0;
    for (int channel = 0; channel < frame->channels; channel++) {
        whole += frame->kernels->signal->energy(in[channel] + piece->start, length);
        last += frame->kernels->signal->energy(in[channel] + piece->start + length - tail, tail);
    }
    return 3 * last < CLICK_TAIL * whole;
}

/* The pieces overlap, so each gets its own copy in the residual. An error counts as much as it will be heard:
   unweighted, atoms would chase the misfit at the very edges up through the spectrum. */
static void lay_out(pyrt_tone *self, float *const *in, const pyrt_piece *pieces, int count) {
    pyrt_frame *frame = &self->fitter.frame;
    frame->length = frame->pieces = 0;
    for (const pyrt_piece *piece = pieces; piece < pieces + count; frame->length += piece++->length) {
        for (int channel = 0; channel < frame->channels; channel++)
            memcpy(frame->residual[channel] + frame->length, in[channel] + piece->start,
                   (size_t)piece->length * sizeof(float));
        pyrt_seams_weigh(&self->seams, piece, frame->weights + frame->length);
        const bool brief = piece->length < 3 * self->seams.attack;
        frame->ages[frame->pieces] = piece->attack && brief                       ? PYRT_ATTACK
                                     : piece->attack || (brief && piece > pieces) ? PYRT_YOUNG
                                                                                  : PYRT_SETTLED;
        if (!piece->attack || !is_click(self, in, piece))
            frame->spans[frame->pieces++] = (pyrt_span){frame->length, piece->length};
    }
    frame->span_count = frame->pieces;
}

/* Add a piece's tone to the sums. `at` is its place in the residual. */
static void add_piece(pyrt_tone *self, float *const *in, const pyrt_piece *piece, int at, bool last) {
    const pyrt_frame *frame = &self->fitter.frame;
    float *x[PYRT_MAX_CHANNELS], *rest[PYRT_MAX_CHANNELS];
    for (int channel = 0; channel < frame->channels; channel++)
        x[channel] = in[channel] + piece->start, rest[channel] = frame->residual[channel] + at;
    if (piece->attack || frame->budget <= OVERTONE_ATOMS || (last && !self->repeat.lag))
        pyrt_overtones_clear(&self->overtones);
    else if (last && (self->overtones.any || self->repeat.likeness > FAINT))
        pyrt_overtones_decide(&self->overtones, x, self->lag, rest, piece->length,
                              pyrt_minf((float)frame->budget / OVERTONE_ATOMS - 1, 1),
                              self->repeat.likeness > CERTAIN);
    const float *weights = frame->weights + at;
    for (int channel = 0; channel < frame->channels; channel++) {
        pyrt_overtones_remove(&self->overtones, rest[channel], piece->length);
        float *restrict sum = self->sums[channel] + piece->start;
        for (int i = 0, n = piece->length; i < n; i++)
            sum[i] += weights[i] * (weights[i] * x[channel][i] - rest[channel][i]);
    }
}

void pyrt_tone_fit(pyrt_tone *self, float *const *in, int64_t time, const pyrt_onsets *onsets, int atoms,
                   float *const *tone) {
    pyrt_frame *frame = &self->fitter.frame;
    pyrt_piece pieces[PYRT_MAX_PIECES];
    const int count = pyrt_seams_cut(&self->seams, time, onsets, atoms, pieces);
    look_back(self, in, time, onsets);
    lay_out(self, in, pieces, count);
    frame->budget = atoms;
    frame->rumble = self->rumbling == RUMBLE_LOOKS;
    pyrt_fitter_run(&self->fitter, FLOOR_SHARE);
    for (int i = 0, at = 0; i < count; at += pieces[i++].length)
        add_piece(self, in, pieces + i, at, i == count - 1);
    const size_t done = (size_t)self->frame, overlap = 2 * (size_t)self->seams.guard;
    for (int channel = 0; channel < frame->channels; channel++) {
        float *sum = self->sums[channel];
        memcpy(tone[channel], sum, done * sizeof *sum);
        memcpy(sum, sum + done, overlap * sizeof *sum);
        memset(sum + overlap, 0, done * sizeof *sum);
    }
}
