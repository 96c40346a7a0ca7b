#include "split/attack.h"
#include "kernels/channels.h"
#include "split/sweep.h"
#include "split/tuning.h"
#include <math.h>
#include <string.h>

static const float TINY_POWER = 1e-30f;

void pyrt_attack_init(pyrt_attack *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate) {
    *self = (pyrt_attack){.kernels = kernels,
                          .bands = pyrt_bands_at(sample_rate),
                          .sample_rate = sample_rate,
                          .length = (int)(sample_rate * PYRT_ATTACK_SECONDS),
                          .sweep_length = (int)(sample_rate * SWEEP_WINDOW_SECONDS),
                          .sustain_length = (int)(sample_rate * SUSTAIN_WINDOW_SECONDS)};
    self->scratch = PYRT_TAKE(arena, float, self->sweep_length);
    self->window = PYRT_TAKE(arena, float, self->sustain_length);
    /* The window's squares sum to one, so that an energy under it is a power. */
    for (int i = 0, n = self->sustain_length; self->window && i < n; i++)
        self->window[i] = (float)((1 - cos(2 * PYRT_PI * (i + 0.5) / n)) / sqrt(1.5 * n));
}

static float energy_of(const pyrt_attack *self, const pyrt_stems *hit, int from, int to) {
    return pyrt_channels_energy(self->kernels, hit->input, hit->channels, from, to - from);
}

static double find_sweep(pyrt_attack *self, const pyrt_stems *hit, int n) {
    int loudest = 0;
    float max_energy = 0;
    for (int channel = 0; channel < hit->channels; channel++) {
        const float energy = self->kernels->signal->energy(hit->input[channel], n);
        loudest = energy > max_energy ? channel : loudest;
        max_energy = pyrt_maxf(energy, max_energy);
    }
    memcpy(self->scratch, hit->input[loudest], (size_t)n * sizeof(float));
    return pyrt_sweep_start_hz(self->scratch, n, self->sample_rate);
}

void pyrt_attack_analyze(pyrt_attack *self, const pyrt_stems *hit, int n, pyrt_band_filter *filter) {
    PYRT_ASSERT(n <= hit->input_known);
    const int known = pyrt_min(n, self->length + self->sustain_length),
              tail = pyrt_min(self->length, 2 * known / 3);
    self->click_only =
        n > 0 && energy_of(self, hit, tail, known) * (float)tail <
                     CLICK_TAIL_POWER_RATIO * energy_of(self, hit, 0, tail) * (float)(known - tail);
    const double sweep = n > 0 ? find_sweep(self, hit, pyrt_min(n, self->sweep_length)) : 0;
    self->body_hz = fmax(BODY_CUTOFF_HZ, SWEEP_CUTOFF_RATIO * sweep);
    self->sustain_known = n >= self->length + self->sustain_length;
    if (self->sustain_known) {
        const pyrt_stems sustain = pyrt_stems_at(hit, hit->time + self->length);
        pyrt_band_filter_measure_samples(filter, sustain.input, self->window, self->sustain_length,
                                         self->sustain_power);
    }
}

/* A dull attack's transient starts lower. This is 1 for a bright click, and 2 for a finger's pluck. */
static float dullness_of(const pyrt_bands *bands, const pyrt_band_powers *powers) {
    const float top = ALWAYS_TRANSIENT_HZ.to;
    float below = 0, all = TINY_POWER;
    for (int band = pyrt_band_of(bands, top / 2); band < bands->count; band++) {
        below += pyrt_band_edge_hz(bands, band) < top ? powers->residual[band] : 0;
        all += powers->residual[band];
    }
    return 1 + pyrt_soft_threshold(DULL_POWER_SHARE, below / all);
}

pyrt_band_shares pyrt_attack_tone_shares(const pyrt_attack *self, const pyrt_overtones *overtones,
                                         const pyrt_band_powers *powers) {
    const pyrt_bands *bands = &self->bands;
    pyrt_band_shares shares;
    const float dullness = dullness_of(bands, powers);
    float body = 0;
    for (int band = 0; pyrt_band_edge_hz(bands, band) < SPLATTER_HZ; band++)
        body += powers->atoms[band] + powers->residual[band];
    for (int band = 0; band < bands->count; band++) {
        const float from = pyrt_band_edge_hz(bands, band), to = pyrt_band_edge_hz(bands, band + 1);
        const float hz = (from + to) / 2, residual = powers->residual[band] + TINY_POWER;
        /* Above the lowered knee, a dull attack's band must last at its full level to count as sustained. */
        const float reference = residual * (hz * dullness > ALWAYS_TRANSIENT_HZ.from ? 2 * dullness - 1 : 1);
        const float sustained =
            self->sustain_known
                ? pyrt_soft_threshold(SUSTAINED_POWER_RATIO, self->sustain_power[band] / reference)
                : hz < ASSUMED_SUSTAIN_HZ;
        /* A bend in the body's envelope splatters upwards, falling by 12 dB an octave. */
        const float splatter = SPLATTER_POWER_RATIO * body * (to - from) / hz * powf(SPLATTER_HZ / hz, 3);
        const float tonal = pyrt_maxf(sustained * (1 - pyrt_soft_threshold(ALWAYS_TRANSIENT_HZ, hz)),
                                      pyrt_smooth_between(splatter / residual, 0.25f, 1) *
                                          (1 - pyrt_soft_threshold(ALWAYS_TRANSIENT_HZ, hz * dullness)));
        const float previous =
            pyrt_minf(pyrt_overtones_power(overtones, band) / residual, MAX_PREVIOUS_TONE_SHARE);
        float below_cutoff = pyrt_clampf(((float)self->body_hz - from) / (to - from), 0, 1);
        /* A sweep slows as it falls, so the start that the click hides has less power than the band below. */
        if (from * SWEEP_CUTOFF_RATIO > self->body_hz)
            below_cutoff =
                pyrt_minf(below_cutoff, (powers->atoms[band - 1] + powers->residual[band - 1]) / residual);
        shares.residual[band] =
            pyrt_maxf(previous, self->click_only ? 0 : pyrt_maxf(hz < SPLATTER_HZ ? 1 : below_cutoff, tonal));
        shares.atoms[band] = 1;
    }
    return shares;
}
