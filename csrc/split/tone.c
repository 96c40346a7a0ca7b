#include "split/tone.h"
#include <math.h>
#include <string.h>

enum { BARE_ATOMS = 4 }; /* so few ask for the strongest partials alone */

static const float SOME_TONE = 0.2f;    /* of a band */
static const double FLOOR_SHARE = 3e-7; /* of a frame's energy: a misfit below this is not worth an atom */
static const double OVERTONES_HZ = 750; /* with each further atom, the overtones reach an octave higher */

bool pyrt_tone_init(pyrt_tone *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                    const pyrt_config *config, const pyrt_framer *seams, pyrt_error *error) {
    const int length = pyrt_framer_length(seams);
    self->seams = seams;
    self->bands = pyrt_bands_at(config->sample_rate);
    pyrt_overtones_init(&self->overtones, arena, kernels, config, length);
    pyrt_attack_init(&self->attack, arena, kernels, config->sample_rate);
    for (int channel = 0; channel < config->channels; channel++)
        self->sums[channel] = PYRT_TAKE(arena, float, 2 * length);
    self->fitter.frame = (pyrt_frame){.kernels = kernels,
                                      .sample_rate = config->sample_rate,
                                      .channels = config->channels,
                                      .max_span = length,
                                      .max_atoms = (int)pyrt_param_describe(PYRT_ATOMS)->maximum,
                                      .live = true,
                                      .fade = seams->guard,
                                      .padding = pyrt_band_filter_padding(&self->bands)};
    if (!pyrt_fitter_init(&self->fitter, arena, config->method, length + 2 * seams->guard, error))
        return false;
    const pyrt_frame *frame = &self->fitter.frame;
    pyrt_band_filter_init(&self->filter, arena, kernels, config, frame->fft,
                          pyrt_frame_live_size(frame, length));
    self->doubts = PYRT_TAKE(arena, float, frame->max_atoms);
    return true;
}

void pyrt_tone_reset(pyrt_tone *self) {
    for (int channel = 0; channel < self->fitter.frame.channels; channel++)
        memset(self->sums[channel], 0, (size_t)pyrt_framer_length(self->seams) * sizeof(float));
    pyrt_overtones_reset(&self->overtones);
    pyrt_attack_reset(&self->attack);
    self->fitter.frame.count = 0;
}

/* The pieces overlap, so each gets its own copy in the residual. An error counts as much as it will be heard:
   unweighted, atoms would chase the misfit at the very edges up through the spectrum. */
static void lay_out(pyrt_tone *self, const pyrt_stems *stems, const pyrt_frame_layout *cut) {
    pyrt_frame *frame = &self->fitter.frame;
    frame->length = frame->pieces = 0;
    for (const pyrt_subframe *piece = cut->pieces; piece < cut->pieces + cut->count; piece++) {
        for (int channel = 0; channel < frame->channels; channel++)
            memcpy(frame->residual[channel] + frame->length, stems->input[channel] + piece->start,
                   (size_t)piece->length * sizeof(float));
        pyrt_framer_weigh(self->seams, piece, frame->weights + frame->length);
        const bool young = stems->time + piece->start + piece->length - cut->onset < 3 * self->seams->attack;
        frame->ages[frame->pieces] = piece->attack ? PYRT_ATTACK : young ? PYRT_YOUNG : PYRT_SETTLED;
        if (!piece->attack || !pyrt_attack_is_bare(&self->attack))
            frame->spans[frame->pieces++] = (pyrt_span){frame->length, piece->length};
        frame->length += piece->length;
    }
    frame->span_count = frame->pieces;
}

static int band_of(const pyrt_tone *self, const pyrt_fitted *atom) {
    return pyrt_band_of(&self->bands,
                        atom->shape.cycles * self->fitter.frame.sample_rate / atom->span.length);
}

static pyrt_band_powers measure(pyrt_tone *self, pyrt_span span) {
    pyrt_frame *frame = &self->fitter.frame;
    const int at = span.start, n = span.length;
    const float per_sample = 1 / frame->kernels->signal->energy(frame->weights + at, n);
    pyrt_band_powers powers = {0};
    pyrt_band_filter_measure(&self->filter, pyrt_frame_spectra(frame, span), powers.residual);
    for (int band = 0; band < self->bands.count; band++)
        powers.residual[band] *= per_sample;
    for (const pyrt_fitted *atom = frame->atoms; atom < frame->atoms + frame->count; atom++)
        if (atom->span.start == at)
            powers.atoms[band_of(self, atom)] += per_sample * (float)atom->energy;
    return powers;
}

/* Leave in the piece's residual what is no tone, of it and of its atoms. */
static void keep_rest(pyrt_tone *self, const pyrt_band_shares *shares, pyrt_span span) {
    pyrt_frame *frame = &self->fitter.frame;
    pyrt_band_filter_remove(&self->filter, shares->residual, pyrt_frame_spectra(frame, span));
    for (int i = 0; i < frame->count; i++) {
        const float doubt = 1 - shares->atoms[band_of(self, frame->atoms + i)];
        self->doubts[i] = frame->atoms[i].span.start == span.start && doubt > 0.01f ? doubt : 0;
    }
    pyrt_fitter_finish(&self->fitter, span, self->doubts);
}

static void limit_brightness(const pyrt_bands *bands, int atoms, float share[PYRT_MAX_BANDS]) {
    const double top_hz = atoms > BARE_ATOMS ? ldexp(OVERTONES_HZ, atoms - BARE_ATOMS) : 0;
    for (int band = 0; band < bands->count; band++)
        share[band] *= pyrt_band_edge_hz(bands, band) < top_hz;
}

/* The end of the highest band that is tone to speak of. */
static float top_of(const pyrt_bands *bands, const pyrt_band_powers *powers, const pyrt_band_shares *shares) {
    float top = 0;
    for (int band = 0; band < bands->count; band++) {
        const float atoms = powers->atoms[band], residual = powers->residual[band];
        const float tone = shares->atoms[band] * atoms + shares->residual[band] * residual;
        if (tone > SOME_TONE * (atoms + residual))
            top = pyrt_band_edge_hz(bands, band + 1);
    }
    return top;
}

/* Add a piece's tone to the sums, and return its top. `at` is its place in the residual. */
static float add_piece(pyrt_tone *self, const pyrt_stems *stems, const pyrt_subframe *piece, int at,
                       const pyrt_detector *detector, int atoms) {
    const pyrt_frame *frame = &self->fitter.frame;
    const pyrt_stems view = pyrt_stems_at(stems, stems->time + piece->start);
    const int n = piece->length;
    const pyrt_span span = {at, n};
    const pyrt_band_powers powers = measure(self, span);
    pyrt_band_shares shares;
    if (!piece->attack)
        shares = pyrt_overtones_decide(&self->overtones, &view, n, detector, &powers);
    /* In short frames, the attack's rule has to serve until there is enough of the hit to judge. */
    if (piece->attack || !pyrt_overtones_has_looked(&self->overtones))
        shares = pyrt_attack_decide(&self->attack, &self->overtones, &powers);
    limit_brightness(&self->bands, atoms, shares.residual);
    keep_rest(self, &shares, span);
    const float *weights = frame->weights + at;
    for (int channel = 0; channel < frame->channels; channel++) {
        const float *input = view.input[channel], *rest = frame->residual[channel] + at;
        float *restrict sum = self->sums[channel] + piece->start;
        for (int i = 0; i < n; i++)
            sum[i] += weights[i] * (weights[i] * input[i] - rest[i]);
    }
    return top_of(&self->bands, &powers, &shares);
}

static void meet_hit(pyrt_tone *self, const pyrt_stems *stems, const pyrt_frame_layout *cut,
                     pyrt_onset_kind kind) {
    const pyrt_subframe *last = cut->pieces + cut->count - 1;
    const pyrt_stems hit = pyrt_stems_at(stems, cut->onset);
    pyrt_attack_survey(&self->attack, &hit, (int)(stems->time - cut->onset) + last->start + last->length,
                       &self->filter);
    pyrt_overtones_meet_hit(&self->overtones, cut->onset + self->seams->attack, kind == PYRT_ONSET_RESTART);
}

int pyrt_tone_fit(pyrt_tone *self, const pyrt_stems *stems, const pyrt_frame_layout *cut,
                  const pyrt_detector *detector, int atoms, int budget) {
    pyrt_frame *frame = &self->fitter.frame;
    const size_t hop = (size_t)cut->hop, seam = 2 * (size_t)self->seams->guard;
    if (cut->new_hit && cut->struck)
        meet_hit(self, stems, cut, pyrt_onsets_kind(pyrt_detector_onsets(detector), cut->onset));
    lay_out(self, stems, cut);
    frame->budget = budget;
    frame->rumble = pyrt_detector_is_rumble(detector);
    frame->attack_hz = pyrt_attack_body_hz(&self->attack);
    pyrt_fitter_run(&self->fitter, FLOOR_SHARE);
    for (int channel = 0; channel < frame->channels; channel++)
        pyrt_framer_trim(self->seams, cut, self->sums[channel]);
    float top = 0;
    for (int i = 0, at = 0; i < cut->count; at += cut->pieces[i++].length) {
        /* An attack that leads to no tone has none to speak of. */
        const float own = add_piece(self, stems, cut->pieces + i, at, detector, atoms);
        top = own ? pyrt_maxf(top, own) : 0;
    }
    for (size_t i = 0; i < hop; i++)
        stems->tone_top[i] = top;
    for (int channel = 0; channel < frame->channels; channel++) {
        float *sum = self->sums[channel];
        memcpy(stems->stem[PYRT_TONE][channel], sum, hop * sizeof *sum);
        memmove(sum, sum + hop, seam * sizeof *sum);
        memset(sum + seam, 0, hop * sizeof *sum);
    }
    return frame->count;
}
