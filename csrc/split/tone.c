#include "split/tone.h"
#include "split/tuning.h"
#include <math.h>
#include <string.h>

bool pyrt_tone_init(pyrt_tone *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                    const pyrt_config *config, const pyrt_framer *framer, pyrt_error *error) {
    const int length = pyrt_framer_length(framer);
    self->framer = framer;
    self->bands = pyrt_bands_at(config->sample_rate);
    pyrt_overtones_init(&self->overtones, arena, kernels, config, length);
    pyrt_attack_init(&self->attack, arena, kernels, config->sample_rate);
    for (int channel = 0; channel < config->channels; channel++)
        self->overlap_add[channel] = PYRT_TAKE(arena, float, 2 * length);
    self->fitter.frame = (pyrt_frame){.kernels = kernels,
                                      .sample_rate = config->sample_rate,
                                      .channels = config->channels,
                                      .max_span = length,
                                      .max_atoms = (int)pyrt_param_describe(PYRT_ATOMS)->maximum,
                                      .live = true,
                                      .fade = framer->overlap,
                                      .padding = pyrt_band_filter_padding(&self->bands)};
    if (!pyrt_fitter_init(&self->fitter, arena, config->method, length + 2 * framer->overlap, error))
        return false;
    const pyrt_frame *frame = &self->fitter.frame;
    pyrt_band_filter_init(&self->filter, arena, kernels, config, self->attack.sustain_length);
    self->noise_shares = PYRT_TAKE(arena, float, frame->max_atoms);
    return true;
}

void pyrt_tone_reset(pyrt_tone *self) {
    for (int channel = 0; channel < self->fitter.frame.channels; channel++)
        memset(self->overlap_add[channel], 0, (size_t)pyrt_framer_length(self->framer) * sizeof(float));
    pyrt_overtones_reset(&self->overtones);
    pyrt_attack_reset(&self->attack);
    self->fitter.frame.count = 0;
}

/* The subframes overlap, so each gets its own copy in the residual. The window weights an error by how much
   it will be heard. Unweighted, atoms would chase the misfit at the very edges up through the spectrum. */
static void load_frame(pyrt_tone *self, const pyrt_stems *stems, const pyrt_frame_layout *layout) {
    pyrt_frame *frame = &self->fitter.frame;
    frame->length = frame->subframes = 0;
    for (const pyrt_subframe *subframe = layout->subframes; subframe < layout->subframes + layout->count;
         subframe++) {
        for (int channel = 0; channel < frame->channels; channel++)
            memcpy(frame->residual[channel] + frame->length, stems->input[channel] + subframe->start,
                   (size_t)subframe->length * sizeof(float));
        pyrt_framer_window(self->framer, subframe, frame->weights + frame->length);
        const bool young =
            stems->time + subframe->start + subframe->length - layout->onset < 3 * self->framer->attack;
        frame->ages[frame->subframes] = subframe->attack ? PYRT_ATTACK : young ? PYRT_YOUNG : PYRT_SETTLED;
        if (!subframe->attack || !pyrt_attack_is_click_only(&self->attack))
            frame->spans[frame->subframes++] = (pyrt_span){frame->length, subframe->length};
        frame->length += subframe->length;
    }
    frame->span_count = frame->subframes;
}

static int band_of(const pyrt_tone *self, const pyrt_fitted *atom) {
    return pyrt_band_of(&self->bands,
                        atom->shape.cycles * self->fitter.frame.sample_rate / atom->span.length);
}

static pyrt_band_powers measure_bands(pyrt_tone *self, pyrt_span span) {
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

/* Leave in the subframe's residual only what is not tone, of the residual and of the atoms. */
static void remove_tone(pyrt_tone *self, const pyrt_band_shares *shares, pyrt_span span) {
    pyrt_frame *frame = &self->fitter.frame;
    pyrt_band_filter_remove(&self->filter, shares->residual, pyrt_frame_spectra(frame, span));
    for (int i = 0; i < frame->count; i++) {
        const float noise_share = 1 - shares->atoms[band_of(self, frame->atoms + i)];
        self->noise_shares[i] =
            frame->atoms[i].span.start == span.start && noise_share > 0.01f ? noise_share : 0;
    }
    pyrt_fitter_finish(&self->fitter, span, self->noise_shares);
}

static void limit_brightness(const pyrt_bands *bands, int atoms, float share[PYRT_MAX_BANDS]) {
    const double cutoff_hz =
        atoms > PARTIALS_ONLY_ATOMS ? ldexp(OVERTONE_CUTOFF_HZ, atoms - PARTIALS_ONLY_ATOMS) : 0;
    for (int band = 0; band < bands->count; band++)
        share[band] *= pyrt_band_edge_hz(bands, band) < cutoff_hz;
}

/* The upper edge of the highest band that has a significant share of tone. */
static float cutoff_of(const pyrt_bands *bands, const pyrt_band_powers *powers,
                       const pyrt_band_shares *shares) {
    float cutoff = 0;
    for (int band = 0; band < bands->count; band++) {
        const float atoms = powers->atoms[band], residual = powers->residual[band];
        const float tone = shares->atoms[band] * atoms + shares->residual[band] * residual;
        if (tone > TONAL_BAND_SHARE * (atoms + residual))
            cutoff = pyrt_band_edge_hz(bands, band + 1);
    }
    return cutoff;
}

/* Overlap-add a subframe's tone, and return its cutoff. `at` is its place in the residual. */
static float add_subframe(pyrt_tone *self, const pyrt_stems *stems, const pyrt_subframe *subframe, int at,
                          const pyrt_listener *listener, int atoms, bool slurred) {
    const pyrt_frame *frame = &self->fitter.frame;
    const pyrt_stems view = pyrt_stems_at(stems, stems->time + subframe->start);
    const int n = subframe->length;
    const pyrt_span span = {at, n};
    const pyrt_band_powers powers = measure_bands(self, span);
    pyrt_band_shares shares;
    if (!subframe->attack)
        shares = pyrt_overtones_tone_shares(&self->overtones, &view, n, listener, &powers);
    /* In short frames, the attack's rule has to serve until there is enough of the hit to judge. */
    if (subframe->attack || !pyrt_overtones_has_analyzed(&self->overtones))
        shares = pyrt_attack_tone_shares(&self->attack, &self->overtones, &powers);
    /* A legato note has had no time to repeat yet, so its first atoms are tone, as an attack's are. */
    for (int band = 0; slurred && band < self->bands.count; band++)
        shares.atoms[band] = 1;
    limit_brightness(&self->bands, atoms, shares.residual);
    remove_tone(self, &shares, span);
    for (int channel = 0; channel < frame->channels; channel++)
        frame->kernels->signal->overlap_add(view.input[channel], frame->residual[channel] + at,
                                            frame->weights + at, n,
                                            self->overlap_add[channel] + subframe->start);
    return cutoff_of(&self->bands, &powers, &shares);
}

static void start_hit(pyrt_tone *self, const pyrt_stems *stems, const pyrt_frame_layout *layout,
                      pyrt_articulation kind) {
    const pyrt_subframe *last = layout->subframes + layout->count - 1;
    const pyrt_stems hit = pyrt_stems_at(stems, layout->onset);
    pyrt_attack_analyze(&self->attack, &hit, (int)(stems->time - layout->onset) + last->start + last->length,
                        &self->filter);
    pyrt_overtones_start_hit(&self->overtones, layout->onset + self->framer->attack,
                             kind == PYRT_ONSET_RESTART);
}

int pyrt_tone_fit(pyrt_tone *self, const pyrt_stems *stems, const pyrt_frame_layout *layout,
                  const pyrt_listener *listener, int atoms, int budget) {
    pyrt_frame *frame = &self->fitter.frame;
    const int hop = layout->hop, crossfade = 2 * self->framer->overlap;
    if (layout->new_hit && layout->has_attack)
        start_hit(self, stems, layout,
                  pyrt_onsets_articulation(pyrt_listener_onsets(listener), layout->onset));
    load_frame(self, stems, layout);
    frame->budget = budget;
    frame->rumble = pyrt_listener_pitch(listener, stems->time + hop + self->framer->overlap).rumble;
    frame->attack_cutoff_hz = pyrt_attack_body_hz(&self->attack);
    pyrt_fitter_run(&self->fitter, FIT_FLOOR_ENERGY_RATIO);
    for (int channel = 0; channel < frame->channels; channel++)
        pyrt_framer_trim_crossfade(self->framer, layout, self->overlap_add[channel]);
    const bool slurred = !layout->has_attack && stems->time < layout->onset + self->overtones.window;
    float cutoff = 0;
    for (int i = 0, at = 0; i < layout->count; at += layout->subframes[i++].length) {
        /* If no tone follows an attack, the attack's own is negligible. */
        const float subframe_cutoff =
            add_subframe(self, stems, layout->subframes + i, at, listener, atoms, slurred);
        cutoff = subframe_cutoff ? pyrt_maxf(cutoff, subframe_cutoff) : 0;
    }
    for (int i = 0; i < hop; i++)
        stems->tone_cutoff_hz[i] = cutoff;
    for (int channel = 0; channel < frame->channels; channel++) {
        float *sum = self->overlap_add[channel];
        memcpy(stems->stem[PYRT_TONE][channel], sum, (size_t)hop * sizeof *sum);
        pyrt_history_slide(sum, 0, crossfade, hop);
        memset(sum + crossfade, 0, (size_t)hop * sizeof *sum);
    }
    return frame->count;
}
