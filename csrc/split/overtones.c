#include "split/overtones.h"
#include <math.h>

static const double LOOK_SECONDS = 0.024, INTERVAL_SECONDS = 0.005;
static const float RUMBLE_HASTE = 10;
static const float BASS_HZ = 700, TREBLE_HZ = 1700;
static const pyrt_knee NOTE = {0.1f, 0.25f};  /* the share of the whole sound that is plainly pitched */
static const pyrt_knee SURE = {0.93f, 0.99f}; /* the period's correlation */
static const pyrt_knee BRIGHT = {0.5f, 0.8f}; /* the share that repeats, in some band of the treble */
static const float QUIET = 1e-30f;

void pyrt_overtones_init(pyrt_overtones *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                         const pyrt_config *config, int longest) {
    self->bands = pyrt_bands_at(config->sample_rate);
    self->sample_rate = config->sample_rate;
    self->look_back = (int)(config->sample_rate * LOOK_SECONDS);
    self->interval = (int)(config->sample_rate * INTERVAL_SECONDS);
    pyrt_harmonicity_init(&self->harmonicity, arena, kernels, config, pyrt_max(longest, self->look_back));
}

void pyrt_overtones_reset(pyrt_overtones *self) {
    self->state = (struct pyrt_overtones_state){0};
    for (int band = 0; band < self->bands.count; band++)
        self->state.beliefs[band].noise_share = 1;
    pyrt_harmonicity_forget(&self->harmonicity);
}

static void start_gathering(struct pyrt_overtones_state *state, int64_t time) {
    state->looked = time;
    state->gathered = 0;
    state->sums = (pyrt_band_powers){0};
}

void pyrt_overtones_meet_hit(pyrt_overtones *self, int64_t settled, bool restart) {
    for (int band = 0; restart && band < self->bands.count; band++)
        self->state.beliefs[band].power = self->state.beliefs[band].overtones = 0;
    self->state.settled = settled;
    start_gathering(&self->state, settled);
    pyrt_harmonicity_forget(&self->harmonicity);
}

/* With no note beneath them, pulses are crackle, and sparse ones repeat by chance. */
static float trust_in(const pyrt_overtones *self, const pyrt_evidence *evidence) {
    const pyrt_band_powers *sums = &self->state.sums;
    float note = 0, all = QUIET;
    for (int band = 0; band < self->bands.count; band++) {
        const bool bass = pyrt_band_edge_hz(&self->bands, band) < BASS_HZ;
        note += sums->atoms[band] +
                bass * sums->residual[band] * pyrt_maxf(evidence[band].pulsing, evidence[band].repeating);
        all += sums->atoms[band] + sums->residual[band];
    }
    return pyrt_soft_threshold(NOTE, note / all);
}

/* Whether the treble repeats within an octave of this band. */
static float brightness_at(const pyrt_bands *bands, const pyrt_evidence *evidence, int band) {
    float most = 0;
    for (int near = pyrt_max(band - 2, pyrt_band_of(bands, TREBLE_HZ));
         near <= band + 2 && near < bands->count; near++)
        most = pyrt_maxf(most, evidence[near].repeating);
    return pyrt_soft_threshold(BRIGHT, most);
}

static bool is_silent(const pyrt_overtones *self) {
    for (int band = 0; band < self->bands.count; band++)
        if (self->state.sums.atoms[band] + self->state.sums.residual[band] > 0)
            return false;
    return true;
}

static void look(pyrt_overtones *self, const pyrt_stems *piece, int n, const pyrt_detector *detector) {
    struct pyrt_overtones_state *state = &self->state;
    const int64_t end = piece->time + n, age = end - state->settled + self->bands.window / 2;
    const int longest = pyrt_max(self->look_back, n), length = age < longest ? (int)age : longest;
    if (end - state->looked < self->interval || length < 2 * self->bands.window)
        return;
    if (is_silent(self)) { /* which says nothing of the next sound */
        start_gathering(state, end);
        return;
    }
    const pyrt_periodicity repeat = pyrt_detector_periodicity(detector);
    pyrt_evidence evidence[PYRT_MAX_BANDS];
    pyrt_harmonicity_weigh(&self->harmonicity, piece->input, n - length, n, repeat.lag, evidence);
    /* The detector has already waited long enough before it says that the bass is rumble. */
    const double haste = pyrt_detector_is_rumble(detector) ? RUMBLE_HASTE : 1;
    pyrt_band_observation now = {.seconds =
                                     (float)(haste * (double)(end - state->looked) / self->sample_rate),
                                 .trust = trust_in(self, evidence),
                                 .sureness = repeat.lag ? pyrt_soft_threshold(SURE, repeat.correlation) : 0};
    for (int band = 0; band < self->bands.count; band++) {
        now.evidence = evidence[band];
        now.brightness = brightness_at(&self->bands, evidence, band);
        now.residual = state->sums.residual[band] / (float)state->gathered + QUIET;
        now.whole = now.residual + state->sums.atoms[band] / (float)state->gathered;
        pyrt_voicing_update(state->beliefs + band, &now);
    }
    start_gathering(state, end);
}

pyrt_band_shares pyrt_overtones_decide(pyrt_overtones *self, const pyrt_stems *piece, int n,
                                       const pyrt_detector *detector, const pyrt_band_powers *powers) {
    struct pyrt_overtones_state *state = &self->state;
    state->gathered += n;
    for (int band = 0; band < self->bands.count; band++) {
        state->sums.atoms[band] += (float)n * powers->atoms[band];
        state->sums.residual[band] += (float)n * powers->residual[band];
    }
    look(self, piece, n, detector);
    /* The noise takes its share from the residual first. */
    pyrt_band_shares shares;
    for (int band = 0; band < self->bands.count; band++) {
        pyrt_voicing *belief = state->beliefs + band;
        const float atoms = powers->atoms[band], residual = powers->residual[band];
        const float noise = pyrt_maxf(belief->noise_share, belief->burst) * (atoms + residual);
        belief->overtones = pyrt_maxf(residual - noise, 0);
        shares.residual[band] = belief->overtones / (residual + QUIET);
        shares.atoms[band] = 1 - pyrt_maxf(noise - residual, 0) / (atoms + QUIET);
    }
    return shares;
}
