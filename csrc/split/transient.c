#include "split/transient.h"
#include "kernels/signal.h"
#include "wavelet/uwt.h"
#include <math.h>
#include <string.h>

enum {
    RUN = 128,
    CELLS = RUN / PYRT_CELL,
    SMOOTHING = 4,         /* cells in the mean that a gain is taken from */
    AHEAD = 3 * PYRT_CELL, /* samples by which that mean leads the coefficients */
    STRIDE = AHEAD + RUN,
    MAX_BANDS = 11,
    MAX_RUNS = 80, /* of memory, at the highest sample rate */
};

static const double MEMORY_SECONDS = 0.045; /* a period of the lowest bass */
static const double GAP_SECONDS = 0.005;    /* the longest that a transient lasts */
static const float WARINESS = 5; /* away from the input's onsets, a rise is more likely a misfit than a hit */

typedef struct {
    float cells[SMOOTHING - 1]; /* the last energies */
    float energy, floor, gain;
    float peaks[MAX_RUNS]; /* the highest energy in each run, as a ring */
} band_state;

struct pyrt_transient {
    const pyrt_kernels *kernels;
    int channels, bands, memory_runs, gap_runs;
    pyrt_uwt *uwt[PYRT_MAX_CHANNELS];
    float *rows[PYRT_MAX_CHANNELS], *kept, *residual;
    int run;
    band_state state[MAX_BANDS];
};

pyrt_transient *pyrt_transient_make(pyrt_arena *arena, const pyrt_kernels *kernels, const pyrt_config *config,
                                    pyrt_error *error) {
    pyrt_transient *self = PYRT_TAKE(arena, pyrt_transient, 1);
    if (!self)
        return pyrt_fail_memory(error);
    *self = (pyrt_transient){.kernels = kernels,
                             .channels = config->channels,
                             .bands = config->levels + 1,
                             .memory_runs = (int)(config->sample_rate * MEMORY_SECONDS / RUN) + 2,
                             .gap_runs = pyrt_max((int)(config->sample_rate * GAP_SECONDS / RUN + 0.5), 1)};
    for (int channel = 0; channel < self->channels; channel++) {
        if (!(self->uwt[channel] = pyrt_uwt_make(arena, kernels, config->wavelet, config->levels, error)))
            return NULL;
        self->rows[channel] = PYRT_TAKE(arena, float, self->bands *STRIDE);
    }
    self->kept = PYRT_TAKE(arena, float, self->bands *RUN);
    self->residual = PYRT_TAKE(arena, float, RUN);
    return self;
}

int pyrt_transient_latency(const pyrt_transient *self) { return pyrt_uwt_latency(self->uwt[0]) + AHEAD; }

/* How long after an onset its transient may still be coming in, in samples. */
static int reach(const pyrt_transient *self) {
    return pyrt_transient_latency(self) + (self->gap_runs + 1) * RUN;
}

void pyrt_transient_reset(pyrt_transient *self) {
    for (int channel = 0; channel < self->channels; channel++) {
        pyrt_uwt_reset(self->uwt[channel]);
        memset(self->rows[channel], 0, (size_t)self->bands * STRIDE * sizeof(float));
    }
    memset(self->state, 0, sizeof self->state);
    self->run = 0;
}

/* A Wiener gain for each cell of one band: 1 - floor / energy. */
static void decide(pyrt_transient *self, int band, float margin, float gain[CELLS + 1]) {
    band_state *state = self->state + band;
    float cells[SMOOTHING - 1 + CELLS] = {0}, energy[CELLS], floor = 0, peak = 0;
    memcpy(cells, state->cells, sizeof state->cells);
    for (int channel = 0; channel < self->channels; channel++)
        self->kernels->signal->cell_energy(self->rows[channel] + band * STRIDE + AHEAD, CELLS,
                                           cells + SMOOTHING - 1);
    memcpy(state->cells, cells + CELLS, sizeof state->cells);
    /* A slow band's energy is held over its zero crossings. */
    const float hold = 1 - pyrt_minf((float)PYRT_CELL / (float)(2 << band), 1);
    for (int i = 0; i < CELLS; i++) {
        energy[i] = state->energy =
            pyrt_maxf(cells[i] + cells[i + 1] + cells[i + 2] + cells[i + 3], hold * state->energy);
        peak = pyrt_maxf(peak, energy[i]);
    }
    state->peaks[self->run] = peak;
    for (int age = self->gap_runs, at = self->run - age; age < self->memory_runs; age++, at--)
        floor = pyrt_maxf(floor, state->peaks[at < 0 ? at + self->memory_runs : at]);
    gain[0] = state->gain;
    for (int i = 0; i < CELLS; i++) {
        float u = (float)(i + 1) / CELLS, level = margin * (state->floor + u * u * (floor - state->floor));
        gain[i + 1] = pyrt_maxf(energy[i] - level, 0) / (energy[i] + 1e-36f);
    }

    state->floor = floor;
    state->gain = gain[CELLS];
}

static void extract_run(pyrt_transient *self, const pyrt_stems *stems, float sensitivity, bool near_onset) {
    float *const *input = stems->input, *const *tone = stems->stem[PYRT_TONE];
    /* From 12 dB above the recent peaks to 12 dB below them. */
    const float margin = exp2f(4 - 8 * sensitivity) * (near_onset ? 1 : WARINESS);
    float gains[MAX_BANDS][CELLS + 1];
    for (int channel = 0; channel < self->channels; channel++) {
        for (int i = 0; i < RUN; i++)
            self->residual[i] = input[channel][i] - tone[channel][i];
        pyrt_uwt_forward(self->uwt[channel], self->residual, self->rows[channel] + AHEAD, STRIDE, RUN);
    }
    for (int band = 0; band < self->bands; band++)
        decide(self, band, margin, gains[band]);
    for (int channel = 0; channel < self->channels; channel++) {
        for (int band = 0; band < self->bands; band++) {
            float *row = self->rows[channel] + band * STRIDE;
            self->kernels->signal->cell_gain(row, gains[band], CELLS, self->kept + band * RUN);
            memcpy(row, row + RUN, AHEAD * sizeof *row);
        }
        pyrt_uwt_inverse(self->uwt[channel], self->kept, RUN,
                         stems->stem[PYRT_TRANSIENT][channel] - pyrt_transient_latency(self), RUN);
    }
    self->run = (self->run + 1) % self->memory_runs;
}

void pyrt_transient_extract(pyrt_transient *self, const pyrt_stems *stems, int n,
                            const pyrt_detector *detector, float sensitivity) {
    PYRT_ASSERT(n % RUN == 0 && stems->past >= pyrt_transient_latency(self));
    for (int done = 0; done < n; done += RUN) {
        const pyrt_stems run = pyrt_stems_at(stems, stems->time + done);
        const int64_t onset = pyrt_onsets_until(pyrt_detector_onsets(detector), run.time + RUN);
        extract_run(self, &run, sensitivity, onset > run.time - reach(self));
    }
}
