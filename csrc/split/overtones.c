#include "split/overtones.h"
#include "split/tuning.h"
#include <math.h>

static const float TINY_POWER = 1e-30f;

void pyrt_overtones_init(pyrt_overtones *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         const pyrt_config *config, int longest) {
    self->bands = pyrt_bands_at(config->sample_rate);
    self->sample_rate = config->sample_rate;
    self->window = (int)(config->sample_rate * HARMONICITY_WINDOW_SECONDS);
    self->hop = (int)(config->sample_rate * HARMONICITY_HOP_SECONDS);
    pyrt_harmonicity_init(&self->harmonicity, arena, kernels, config, pyrt_max(longest, self->window));
}

void pyrt_overtones_reset(pyrt_overtones *self) {
    self->state = (struct pyrt_overtones_state){0};
    for (int band = 0; band < self->bands.count; band++)
        self->state.voicing[band].noise_share = 1;
    pyrt_harmonicity_reset(&self->harmonicity);
}

static void restart_sums(struct pyrt_overtones_state *state, int64_t time) {
    state->analyzed_until = time;
    state->summed = 0;
    state->sums = (pyrt_band_powers){0};
}

void pyrt_overtones_start_hit(pyrt_overtones *self, int64_t attack_end, bool restart) {
    for (int band = 0; restart && band < self->bands.count; band++)
        self->state.voicing[band].power = self->state.voicing[band].overtones = 0;
    self->state.attack_end = attack_end;
    restart_sums(&self->state, attack_end);
    pyrt_harmonicity_reset(&self->harmonicity);
}

/* A note's edges reach the treble only by way of the midrange, so that is where a note must show: by
   repeating or pulsing there, or by atoms if the listener says that they are a note's. Hum has no midrange,
   and a drum's does not repeat. */
static float note_presence_of(const pyrt_overtones *self, const pyrt_band_features *features, bool is_note) {
    const pyrt_band_powers *sums = &self->state.sums;
    float note = 0, all = TINY_POWER;
    for (int band = FIRST_OVERTONE_BAND; band < self->bands.count; band++) {
        const float power = sums->atoms[band] + sums->residual[band], partials = is_note * sums->atoms[band];
        note += partials;
        if (pyrt_band_edge_hz(&self->bands, band) < TREBLE_HZ)
            note += (power - partials) * pyrt_maxf(features[band].pulse_share, features[band].coherence);
        all += power;
    }
    return pyrt_soft_threshold(NOTE_POWER_SHARE, note / all);
}

static bool is_silent(const pyrt_overtones *self) {
    for (int band = 0; band < self->bands.count; band++)
        if (self->state.sums.atoms[band] + self->state.sums.residual[band] > 0)
            return false;
    return true;
}

static void analyze(pyrt_overtones *self, const pyrt_stems *subframe, int n, const pyrt_listener *listener) {
    struct pyrt_overtones_state *state = &self->state;
    const int64_t end = subframe->time + n, age = end - state->attack_end + self->bands.window / 2;
    const int longest = pyrt_max(self->window, n), length = age < longest ? (int)age : longest;
    if (end - state->analyzed_until < self->hop || length < 2 * self->bands.window)
        return;
    if (is_silent(self)) { /* Silence says nothing about the next sound. */
        restart_sums(state, end);
        return;
    }
    const pyrt_pitch pitch = pyrt_listener_pitch(listener, end);
    const pyrt_onset *onset = pyrt_onsets_at(pyrt_listener_onsets(listener), end - 1);
    const bool is_note = onset->kind == PYRT_KIND_NOTE && onset->end >= end;
    pyrt_periodicity periodicity = pitch.periodicity;
    /* The best of many lags overrates noise, so a lag that is not locked is taken from the sound before. */
    const int earlier_lag =
        pyrt_listener_pitch(listener, onset->time < end - length ? end - length : end).periodicity.lag;
    if (periodicity.lag && earlier_lag && periodicity.correlation <= PYRT_LOCKED_CORRELATION)
        periodicity.lag = earlier_lag;
    pyrt_band_features features[PYRT_MAX_BANDS];
    pyrt_harmonicity_measure(&self->harmonicity, subframe->input, n - length, n, periodicity.lag, features);
    /* The listener has already waited long enough before it says that the bass is rumble. */
    const double speed = pitch.rumble ? RUMBLE_SPEED_RATIO : 1;
    pyrt_band_observation now = {
        .steps = pyrt_voicing_steps_for(
            (float)(speed * (double)(end - state->analyzed_until) / self->sample_rate)),
        .note_presence = note_presence_of(self, features, is_note),
        .is_note = is_note,
        .stability =
            periodicity.lag ? pyrt_soft_threshold(STABLE_PERIOD_CORRELATION, periodicity.correlation) : 0};
    for (int band = 0; band < self->bands.count; band++) {
        now.features = features[band];
        now.is_treble = pyrt_band_edge_hz(&self->bands, band) >= TREBLE_HZ;
        now.residual = state->sums.residual[band] / (float)state->summed + TINY_POWER;
        now.total = now.residual + state->sums.atoms[band] / (float)state->summed;
        pyrt_voicing_update(state->voicing + band, &now);
    }
    restart_sums(state, end);
}

pyrt_band_shares pyrt_overtones_tone_shares(pyrt_overtones *self, const pyrt_stems *subframe, int n,
                                            const pyrt_listener *listener, const pyrt_band_powers *powers) {
    struct pyrt_overtones_state *state = &self->state;
    state->summed += n;
    for (int band = 0; band < self->bands.count; band++) {
        state->sums.atoms[band] += (float)n * powers->atoms[band];
        state->sums.residual[band] += (float)n * powers->residual[band];
    }
    analyze(self, subframe, n, listener);
    /* The noise takes its share from the residual first. */
    pyrt_band_shares shares;
    for (int band = 0; band < self->bands.count; band++) {
        pyrt_voicing *voicing = state->voicing + band;
        const float atoms = powers->atoms[band], residual = powers->residual[band];
        const float noise = pyrt_maxf(voicing->noise_share, voicing->burst) * (atoms + residual);
        voicing->overtones = pyrt_maxf(residual - noise, 0);
        shares.residual[band] = voicing->overtones / (residual + TINY_POWER);
        /* Atoms that have swept in since the last analysis are none of the noise that it found. */
        shares.atoms[band] = pyrt_maxf(1 - pyrt_maxf(noise - residual, 0) / (atoms + TINY_POWER),
                                       pyrt_voicing_novelty(voicing, atoms));
    }
    return shares;
}
