#include "analysis/tone.h"
#include <math.h>
#include <string.h>

enum { MAX_PIECES = 8 };

static const double GUARD_SECONDS = 1 / 750.0; /* a fade this long spreads a misfit by under 1 kHz */
static const double ATTACK_SECONDS = 0.005;    /* holds the click and the bend of the envelope */
static const double FLOOR_SHARE = 1e-7; /* of a frame's energy: a misfit below this is not worth an atom */

static float *make_fade(pyrt_arena *arena, int length) {
    float *fade = PYRT_TAKE(arena, float, length);
    for (int i = 0; fade && i < length; i++)
        fade[i] = pyrt_smooth_step(((float)i + 0.5f) / (float)length);
    return fade;
}

bool pyrt_tone_init(pyrt_tone *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                    const pyrt_config *config, pyrt_error *error) {
    self->frame = config->frame;
    self->guard =
        pyrt_clamp(pyrt_next_pow2((int)(config->sample_rate * GUARD_SECONDS * 0.7)), 8, self->frame / 4);
    self->attack = (int)(config->sample_rate * ATTACK_SECONDS);
    self->fade = make_fade(arena, 2 * self->guard);
    self->short_fade = make_fade(arena, self->guard);
    int length = self->frame + 2 * self->guard;
    self->fitted = PYRT_TAKE(arena, float, length);
    for (int channel = 0; channel < config->channels; channel++)
        self->tails[channel] = PYRT_TAKE(arena, float, 2 * self->guard);
    self->fitter.frame = (pyrt_frame){.kernels = kernels,
                                      .sample_rate = config->sample_rate,
                                      .channels = config->channels,
                                      .max_span = length,
                                      .max_atoms = (int)pyrt_param_describe(PYRT_ATOMS)->maximum,
                                      .live = true};
    return pyrt_fitter_init(&self->fitter, arena, config->method, length + MAX_PIECES * 2 * self->guard,
                            error);
}

void pyrt_tone_reset(pyrt_tone *self) {
    for (int channel = 0; channel < self->fitter.frame.channels; channel++)
        memset(self->tails[channel], 0, 2 * (size_t)self->guard * sizeof(float));
}

/* A piece of the frame starts by fading in over the end of the one before. */
typedef struct {
    int start, fade;
} seam;

static int find_seams(const pyrt_tone *self, int64_t time, const pyrt_onsets *onsets, int atoms,
                      seam *seams) {
    const int length = self->frame + 2 * self->guard, guard = self->guard;
    const int most =
        pyrt_clamp(atoms, 2, MAX_PIECES); /* each piece needs an atom, but for silence before a hit */
    int count = 1;
    seams[0] = (seam){0, 0};
    for (int64_t onset = pyrt_onsets_after(onsets, time - self->attack); onset <= time + length;) {
        int at = (int)(onset - time), settled = at + self->attack;
        if (count < most && at - guard >= seams[count - 1].start + seams[count - 1].fade + (count == 1))
            seams[count++] = (seam){at - guard, guard};
        onset = pyrt_onsets_after(onsets, onset);
        int end = onset < time + length ? (int)(onset - time) : length;
        if (count < most && atoms >= 8 && settled >= seams[count - 1].start + 3 * guard &&
            settled + 5 * guard <= end)
            seams[count++] = (seam){settled - guard, 2 * guard};
    }
    seams[count] = (seam){length, 0};
    return count;
}

static const float *fade_of(const pyrt_tone *self, int length) {
    return length == self->guard ? self->short_fade : self->fade;
}

/* An error counts as much as it will be heard. Unweighted, atoms would chase the misfit at the very edges
   up through the spectrum. */
static void weigh_piece(const pyrt_tone *self, float *weights, int length, int fade_in, int fade_out) {
    for (int i = 0; i < length; i++)
        weights[i] = 1;
    for (int i = 0; i < pyrt_min(fade_in, length); i++)
        weights[i] = sqrtf(fade_of(self, fade_in)[i]);
    for (int i = 0; i < pyrt_min(fade_out, length); i++)
        weights[length - 1 - i] = pyrt_minf(weights[length - 1 - i], sqrtf(fade_of(self, fade_out)[i]));
}

void pyrt_tone_fit(pyrt_tone *self, float *const *in, int64_t time, const pyrt_onsets *onsets, int atoms,
                   float *const *tone) {
    pyrt_frame *frame = &self->fitter.frame;
    const int overlap = 2 * self->guard;
    seam seams[MAX_PIECES + 1];
    /* The pieces overlap, so each gets its own copy in the residual. */
    frame->span_count = frame->pieces = find_seams(self, time, onsets, atoms, seams);
    frame->length = 0;
    for (int i = 0; i < frame->pieces; i++) {
        int length = seams[i + 1].start + seams[i + 1].fade - seams[i].start;
        frame->spans[i] = (pyrt_span){frame->length, length};
        for (int channel = 0; channel < frame->channels; channel++)
            memcpy(frame->residual[channel] + frame->length, in[channel] + seams[i].start,
                   (size_t)length * sizeof(float));
        weigh_piece(self, frame->weights + frame->length, length, i ? seams[i].fade : overlap,
                    i + 1 < frame->pieces ? seams[i + 1].fade : overlap);
        frame->length += length;
    }
    frame->budget = atoms;
    pyrt_fitter_run(&self->fitter, FLOOR_SHARE);

    for (int channel = 0; channel < frame->channels; channel++) {
        for (int i = 0; i < frame->pieces; i++) {
            const float *x = in[channel] + seams[i].start,
                        *rest = frame->residual[channel] + frame->spans[i].start;
            const float *fade = fade_of(self, seams[i].fade);
            float *y = self->fitted + seams[i].start;
            for (int j = 0; j < seams[i].fade; j++)
                y[j] += fade[j] * (x[j] - rest[j] - y[j]);
            for (int j = seams[i].fade; j < frame->spans[i].length; j++)
                y[j] = x[j] - rest[j];
        }
        float *tail = self->tails[channel];
        for (int j = 0; j < overlap; j++)
            self->fitted[j] = tail[j] + self->fade[j] * (self->fitted[j] - tail[j]);
        memcpy(tone[channel], self->fitted, (size_t)self->frame * sizeof(float));
        memcpy(tail, self->fitted + self->frame, (size_t)overlap * sizeof(float));
    }
}
