#include "split/attack.h"
#include "kernels/channels.h"
#include "split/sweep_top.h"
#include <math.h>
#include <string.h>

static const double LATER_SECONDS = 0.014;
static const float CLICK_TAIL = 0.003f; /* a click's last milliseconds have less than this of its power */
static const double BODY_HZ = 280;      /* a kick with no fast sweep starts below this */
static const double SWEEP_ROOM = 1.4;   /* a sweep's first half cycles are hidden by the click */
static const float DYING = 0.1f;        /* of the residual, later on */
static const float LASTING = 0.6f;
static const float BEND = 0.1f; /* the most of the body's power that is spread per octave, at BEND_HZ */
static const float MOST_OLD =
    0.25f; /* a pulsing bass's mean power says little about these few milliseconds */
static const float BEND_HZ = 350;
static const float BLIND_HZ = 450; /* what is taken to last, if the frame is too short to show it */
static const float KNOCK_HZ = 1200, PLUCK_HZ = 2000; /* above these, even what lasts starts as a transient */
static const float QUIET = 1e-30f;

void pyrt_attack_init(pyrt_attack *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate) {
    *self = (pyrt_attack){.kernels = kernels,
                          .bands = pyrt_bands_at(sample_rate),
                          .sample_rate = sample_rate,
                          .length = (int)(sample_rate * PYRT_ATTACK_SECONDS),
                          .sweep_length = (int)(sample_rate * PYRT_SWEEP_SECONDS),
                          .later_length = (int)(sample_rate * LATER_SECONDS)};
    self->scratch = PYRT_TAKE(arena, float, self->sweep_length);
    self->window = PYRT_TAKE(arena, float, self->later_length);
    /* Its squares sum to one, so that an energy under it is a power. */
    for (int i = 0, n = self->later_length; self->window && i < n; i++)
        self->window[i] = (float)((1 - cos(2 * PYRT_PI * (i + 0.5) / n)) / sqrt(1.5 * n));
}

static float energy_of(const pyrt_attack *self, const pyrt_stems *hit, int from, int to) {
    return pyrt_channels_energy(self->kernels, hit->input, hit->channels, from, to - from);
}

static double find_sweep(pyrt_attack *self, const pyrt_stems *hit, int n) {
    int loudest = 0;
    float most = 0;
    for (int channel = 0; channel < hit->channels; channel++) {
        const float energy = self->kernels->signal->energy(hit->input[channel], n);
        loudest = energy > most ? channel : loudest;
        most = pyrt_maxf(energy, most);
    }
    memcpy(self->scratch, hit->input[loudest], (size_t)n * sizeof(float));
    return pyrt_sweep_top(self->scratch, n, self->sample_rate);
}

void pyrt_attack_survey(pyrt_attack *self, const pyrt_stems *hit, int n, pyrt_band_filter *filter) {
    PYRT_ASSERT(n <= hit->input_known);
    const int seen = pyrt_min(n, self->length + self->later_length),
              tail = pyrt_min(self->length, 2 * seen / 3);
    self->bare = n > 0 && energy_of(self, hit, tail, seen) * (float)tail <
                              CLICK_TAIL * energy_of(self, hit, 0, tail) * (float)(seen - tail);
    const double sweep = n > 0 ? find_sweep(self, hit, pyrt_min(n, self->sweep_length)) : 0;
    self->body_hz = fmax(BODY_HZ, SWEEP_ROOM * sweep);
    self->foreseen = n >= self->length + self->later_length;
    if (self->foreseen) {
        const pyrt_stems later = pyrt_stems_at(hit, hit->time + self->length);
        pyrt_band_filter_take(filter, later.input, self->window, self->later_length, self->lasting);
    }
}

pyrt_band_shares pyrt_attack_decide(const pyrt_attack *self, const pyrt_overtones *before,
                                    const pyrt_band_powers *powers) {
    const pyrt_bands *bands = &self->bands;
    pyrt_band_shares shares;
    float body = 0;
    for (int band = 0; pyrt_band_edge_hz(bands, band) < BEND_HZ; band++)
        body += powers->atoms[band] + powers->residual[band];
    for (int band = 0; band < bands->count; band++) {
        const float from = pyrt_band_edge_hz(bands, band), to = pyrt_band_edge_hz(bands, band + 1);
        const float hz = (from + to) / 2, residual = powers->residual[band] + QUIET;
        const float lasts = self->foreseen
                                ? pyrt_smooth_between(self->lasting[band] / residual, DYING, LASTING)
                                : hz < BLIND_HZ;
        /* A bend in the body's envelope spreads upwards, falling by 12 dB an octave. */
        const float spread = BEND * body * (to - from) / hz * powf(BEND_HZ / hz, 3);
        const float own = pyrt_maxf(lasts, pyrt_smooth_between(spread / residual, 0.25f, 1)) *
                          (1 - pyrt_smooth_between(hz, KNOCK_HZ, PLUCK_HZ));
        const float old = pyrt_minf(pyrt_overtones_power(before, band) / residual, MOST_OLD);
        const float swept = pyrt_clampf(((float)self->body_hz - from) / (to - from), 0, 1);
        shares.residual[band] = pyrt_maxf(old, self->bare ? 0 : pyrt_maxf(hz < BEND_HZ ? 1 : swept, own));
        shares.atoms[band] = 1;
    }
    return shares;
}
