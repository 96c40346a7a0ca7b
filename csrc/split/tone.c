#include "split/tone.h"
#include "kernels/signal.h"
#include <string.h>

enum { OVERTONE_ATOMS = 16 }; /* above this budget the overtones fade in, to be whole at twice as many */

static const double FLOOR_SHARE = 3e-7; /* of a frame's energy: a misfit below this is not worth an atom */
static const float FAINT = 0.16f;       /* a stack of detuned oscillators repeats as little as this */
static const float CLICK_TAIL = 0.003f; /* a click's last milliseconds have less than this of its power */

bool pyrt_tone_init(pyrt_tone *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                    const pyrt_config *config, pyrt_error *error) {
    self->frame = config->frame;
    pyrt_seams_init(&self->seams, arena, config->sample_rate, config->frame);
    const int length = self->seams.length, overlap = 2 * self->seams.guard;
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
static void add_piece(pyrt_tone *self, float *const *in, const pyrt_piece *piece, int at, bool last,
                      pyrt_repeat repeat) {
    const pyrt_frame *frame = &self->fitter.frame;
    float *x[PYRT_MAX_CHANNELS], *rest[PYRT_MAX_CHANNELS];
    for (int channel = 0; channel < frame->channels; channel++) {
        x[channel] = in[channel] + piece->start;
        rest[channel] = frame->residual[channel] + at;
    }
    if (piece->attack || frame->budget <= OVERTONE_ATOMS || (last && !repeat.lag))
        pyrt_overtones_clear(&self->overtones);
    else if (last && (self->overtones.any || repeat.correlation > FAINT))
        pyrt_overtones_decide(&self->overtones, x, repeat.lag, rest, piece->length,
                              pyrt_minf((float)frame->budget / OVERTONE_ATOMS - 1, 1),
                              repeat.correlation > PYRT_SURE_CORRELATION);
    const float *weights = frame->weights + at;
    for (int channel = 0; channel < frame->channels; channel++) {
        pyrt_overtones_remove(&self->overtones, rest[channel], piece->length);
        float *restrict sum = self->sums[channel] + piece->start;
        for (int i = 0, n = piece->length; i < n; i++)
            sum[i] += weights[i] * (weights[i] * x[channel][i] - rest[channel][i]);
    }
}

int pyrt_tone_fit(pyrt_tone *self, const pyrt_stems *stems, const pyrt_detector *detector, int atoms) {
    PYRT_ASSERT(stems->input_known == self->seams.length);
    float *const *in = stems->input, *const *tone = stems->stem[PYRT_TONE];
    pyrt_frame *frame = &self->fitter.frame;
    pyrt_piece pieces[PYRT_MAX_PIECES];
    const int count =
        pyrt_seams_cut(&self->seams, stems->time, pyrt_detector_onsets(detector), atoms, pieces);
    lay_out(self, in, pieces, count);
    frame->budget = atoms;
    frame->rumble = pyrt_detector_hears_rumble(detector);
    pyrt_fitter_run(&self->fitter, FLOOR_SHARE);
    for (int i = 0, at = 0; i < count; at += pieces[i++].length)
        add_piece(self, in, pieces + i, at, i == count - 1, pyrt_detector_repeat(detector));
    const size_t done = (size_t)self->frame, overlap = 2 * (size_t)self->seams.guard;
    for (int channel = 0; channel < frame->channels; channel++) {
        float *sum = self->sums[channel];
        memcpy(tone[channel], sum, done * sizeof *sum);
        memcpy(sum, sum + done, overlap * sizeof *sum);
        memset(sum + overlap, 0, done * sizeof *sum);
    }
    return frame->count;
}
