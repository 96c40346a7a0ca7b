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

/* With no note beneath them, pulses are crackle, and sparse ones repeat by chance. */
static float note_presence_of(const pyrt_overtones *self, const pyrt_band_features *features) {
    const pyrt_band_powers *sums = &self->state.sums;
    float note = 0, all = TINY_POWER;
    for (int band = 0; band < self->bands.count; band++) {
        const bool bass = pyrt_band_edge_hz(&self->bands, band) < BASS_HZ;
        note += sums->atoms[band] +
                bass * sums->residual[band] * pyrt_maxf(features[band].pulse_share, features[band].coherence);
        all += sums->atoms[band] + sums->residual[band];
    }
    return pyrt_soft_threshold(NOTE_POWER_SHARE, note / all);
}

/* How coherent the treble is within an octave of this band. */
static float brightness_at(const pyrt_bands *bands, const pyrt_band_features *features, int band) {
    float coherence = 0;
    for (int neighbour = pyrt_max(band - 2, pyrt_band_of(bands, TREBLE_HZ));
         neighbour <= band + 2 && neighbour < bands->count; neighbour++)
        coherence = pyrt_maxf(coherence, features[neighbour].coherence);
    return pyrt_soft_threshold(BRIGHT_COHERENCE, coherence);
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
    pyrt_periodicity periodicity = pitch.periodicity;
    /* The best of many lags overrates noise, so a lag that is not locked is taken from the sound before. */
    const int earlier_lag =
        pyrt_listener_pitch(
            listener,
            pyrt_onsets_until(pyrt_listener_onsets(listener), end - 1) < end - length ? end - length : end)
            .periodicity.lag;
    if (periodicity.lag && earlier_lag && periodicity.correlation <= PYRT_LOCKED_CORRELATION)
        periodicity.lag = earlier_lag;
    pyrt_band_features features[PYRT_MAX_BANDS];
    pyrt_harmonicity_measure(&self->harmonicity, subframe->input, n - length, n, periodicity.lag, features);
    /* The listener has already waited long enough before it says that the bass is rumble. */
    const double speed = pitch.rumble ? RUMBLE_SPEED_RATIO : 1;
    pyrt_band_observation now = {
        .seconds = (float)(speed * (double)(end - state->analyzed_until) / self->sample_rate),
        .note_presence = note_presence_of(self, features),
        .stability =
            periodicity.lag ? pyrt_soft_threshold(STABLE_PERIOD_CORRELATION, periodicity.correlation) : 0};
    for (int band = 0; band < self->bands.count; band++) {
        now.features = features[band];
        now.brightness = brightness_at(&self->bands, features, band);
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
        shares.atoms[band] = 1 - pyrt_maxf(noise - residual, 0) / (atoms + TINY_POWER);
    }
    return shares;
}
