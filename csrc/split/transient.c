#include "split/transient.h"
#include "kernels/channels.h"
#include "kernels/spectrum.h"
#include "split/tuning.h"
#include "wavelet/uwt.h"
#include <math.h>
#include <string.h>

enum { CELL = PYRT_CELL, HALF_WINDOW = 2 }; /* cells on each side of the point that a gain is for */

typedef struct {
    float cells[HALF_WINDOW]; /* the last energies */
    float energy, gain;
    /* The next four are energies of a cell. */
    float background;          /* between hits */
    float attack_floor, floor; /* under the present hit: in its attack, and after it */
    float cap;                 /* a transient only decays, so later peaks are limited to this */
    int end;                   /* the age at which the transient is over */
} band_state;

/* One frame's share of the stream. */
typedef struct {
    int64_t time;
    int length;
    bool new_hit;
    float margin;
} frame_hop;

struct pyrt_transient {
    const pyrt_kernels *kernels;
    int channels, bands, stride;
    double sample_rate;
    int64_t onset;      /* of the last hit */
    int tail;           /* samples until the inverse transform holds nothing but zeros */
    frame_hop deferred; /* a hop that awaits the forward transform, or an empty one */
    pyrt_uwt *uwt[PYRT_MAX_CHANNELS];
    float *rows[PYRT_MAX_CHANNELS], *residual, *cells, *gains, *energies, *caps;
    band_state state[PYRT_MAX_LEVELS + 1];
};

pyrt_transient *pyrt_transient_make(pyrt_arena *arena, const pyrt_kernels *kernels, const pyrt_config *config,
                                    int longest, pyrt_error *error) {
    pyrt_transient *self = PYRT_TAKE(arena, pyrt_transient, 1);
    if (!self)
        return pyrt_fail_memory(error);
    *self = (pyrt_transient){.kernels = kernels,
                             .channels = config->channels,
                             .bands = config->levels + 1,
                             .stride = (longest / CELL + 2) * CELL,
                             .sample_rate = config->sample_rate};
    for (int channel = 0; channel < self->channels; channel++) {
        if (!(self->uwt[channel] = pyrt_uwt_make(arena, kernels, config->wavelet, config->levels, error)))
            return NULL;
        self->rows[channel] = PYRT_TAKE(arena, float, self->bands * self->stride);
    }
    self->residual = PYRT_TAKE(arena, float, longest);
    self->cells = pyrt_history_take(arena, HALF_WINDOW, self->stride / CELL + HALF_WINDOW);
    self->gains = PYRT_TAKE(arena, float, self->stride / CELL + 1);
    self->energies = PYRT_TAKE(arena, float, self->stride / CELL);
    self->caps = PYRT_TAKE(arena, float, self->stride / CELL);
    return self;
}

int pyrt_transient_latency(const pyrt_transient *self) { return pyrt_uwt_latency(self->uwt[0]); }

void pyrt_transient_reset(pyrt_transient *self) {
    for (int channel = 0; channel < self->channels; channel++)
        pyrt_uwt_reset(self->uwt[channel]);
    memset(self->state, 0, sizeof self->state);
    self->onset = INT64_MIN / 2;
    self->tail = self->deferred.length = 0;
}

/* Measure each cell's energy in a band, from cell `first` on. The last hop's cells come before, and the last
   one repeats after. */
static void measure_cells(pyrt_transient *self, int band, int n, int first, int count) {
    float *cells = self->cells;
    memcpy(cells - HALF_WINDOW, self->state[band].cells, sizeof self->state[band].cells);
    memset(cells + first, 0, (size_t)(count - first) * sizeof *cells);
    for (int channel = 0; channel < self->channels; channel++) {
        float *row = self->rows[channel] + band * self->stride;
        memset(row + n, 0, (size_t)(count * CELL - n) * sizeof *row);
        self->kernels->signal->cell_energy(row + first * CELL, count - first, cells + first);
    }
    for (int i = 0; i < HALF_WINDOW; i++)
        cells[count + i] = cells[count - 1];
    memcpy(self->state[band].cells, cells + count - HALF_WINDOW, sizeof self->state[band].cells);
}

/* `age` is that of the hit at the first cell. */
static void start_hit(pyrt_transient *self, band_state *state, int age, int count) {
    const int from = pyrt_max(((int)(self->sample_rate * SUSTAIN_AGE_SECONDS) - age) / CELL, 0);
    const int to = pyrt_min(count, from + from / 3 + 1);
    float sustain = 0;
    for (int i = from; i < to; i++)
        sustain += self->cells[i] / (float)(to - from);
    state->cap = 0;
    state->attack_floor = ATTACK_BACKGROUND_WEIGHT * state->background;
    state->floor = pyrt_maxf(state->background, sustain);
    state->end = (int)(self->sample_rate * (to > from ? TRANSIENT_SECONDS : SHORT_TRANSIENT_SECONDS));
}

/* A Wiener gain between each two cells, 1 - floor / energy, which fades out as the hit ages. */
static void compute_gains(pyrt_transient *self, int band, int age, int count, float margin) {
    band_state *state = self->state + band;
    const float *cells = self->cells;
    /* A slow band's energy is held over its zero crossings. */
    const float hold = 1 - pyrt_minf((float)CELL / (float)(2 << band), 1);
    const float fade = (float)state->end * TRANSIENT_FADE_SHARE;
    const int attack = (int)(self->sample_rate * PYRT_ATTACK_SECONDS);
    const float release = (float)(CELL / (self->sample_rate * CAP_RELEASE_SECONDS));
    const int active_cells = pyrt_min((state->end - age) / CELL, count),
              attack_cells = pyrt_clamp((attack - age - 1) / CELL, 0, active_cells);
    float *restrict energies = self->energies, *restrict caps = self->caps, *restrict gains = self->gains + 1;
    for (int i = 0; i < active_cells; i++) {
        float sum = 0;
        for (int j = -HALF_WINDOW; j < HALF_WINDOW; j++)
            sum += cells[i + 1 + j];
        energies[i] = sum / (2 * HALF_WINDOW);
    }
    float energy = state->energy, cap = state->cap;
    for (int i = 0; i < active_cells; i++) {
        energies[i] = energy = pyrt_maxf(energies[i], hold * energy);
        caps[i] = cap = i < attack_cells ? pyrt_maxf(cap, energy)
                                         : pyrt_minf((1 - release) * cap + release * energy, cap);
    }
    const float attack_floor = margin * state->attack_floor, rise = margin * state->floor - attack_floor,
                end = (float)state->end;
    const float per_fade = 1 / fade, per_attack = 1 / (float)attack;
    for (int i = 0; i < active_cells; i++) {
        const float now = (float)(age + (i + 1) * CELL);
        const float floor = attack_floor + rise * pyrt_smooth_step(now * per_attack - 0.5f);
        gains[i] = pyrt_smooth_step((end - now) * per_fade) *
                   pyrt_clampf(energies[i] - floor, 0, CAP_HEADROOM_POWER_RATIO * caps[i]) /
                   (energies[i] + 1e-36f);
    }
    memset(gains + active_cells, 0, (size_t)(count - active_cells) * sizeof *gains);
    gains[-1] = state->gain;
    state->gain = gains[count - 1];
    state->energy = energy;
    state->cap = cap;
}

/* `energy` is that of `count` cells. */
static void follow_background(pyrt_transient *self, band_state *state, float energy, int count) {
    const float kept = expf((float)(-count * CELL / (self->sample_rate * BACKGROUND_SECONDS)));
    state->background = kept * state->background + (1 - kept) * energy / (float)count;
}

/* Apply the gains to a band in which a hit has not ended. Its later half counts as background. */
static void keep_transient(pyrt_transient *self, int band, int age, int count, float margin) {
    band_state *state = self->state + band;
    compute_gains(self, band, age, count, margin);
    for (int channel = 0; channel < self->channels; channel++) {
        float *row = self->rows[channel] + band * self->stride;
        self->kernels->signal->cell_gain(row, self->gains, count, row);
    }
    const int from = pyrt_max((state->end / 2 - age) / CELL, 0);
    if (from < count) {
        float energy;
        self->kernels->spectrum->totals(self->cells + from, count - from, 1, &energy);
        follow_background(self, state, energy, count - from);
    }
}

/* Between hits there is nothing to transform back. */
static void synthesize(pyrt_transient *self, const pyrt_stems *stems, const bool *active, int n) {
    const int nonzero = pyrt_min(self->tail, n);
    self->tail -= nonzero;
    for (int channel = 0; channel < self->channels; channel++) {
        float *out = stems->stem[PYRT_TRANSIENT][channel] - pyrt_transient_latency(self);
        for (int band = 0; band < self->bands; band++)
            if (!active[band])
                memset(self->rows[channel] + band * self->stride, 0, (size_t)nonzero * sizeof(float));
        pyrt_uwt_inverse(self->uwt[channel], self->rows[channel], (size_t)self->stride, out, (size_t)nonzero);
        memset(out + nonzero, 0, (size_t)(n - nonzero) * sizeof *out);
    }
}

static int age_at(const pyrt_transient *self, int64_t time) {
    return time - self->onset < INT32_MAX / 2 ? (int)(time - self->onset) : INT32_MAX / 2;
}

static void run(pyrt_transient *self, const pyrt_stems *stems, frame_hop hop) {
    const int n = hop.length, count = (n + CELL - 1) / CELL, latency = pyrt_transient_latency(self);
    const int hit_age = age_at(self, hop.time);
    PYRT_ASSERT(stems->past >= latency && count * CELL <= self->stride);
    for (int channel = 0; channel < self->channels; channel++) {
        const float *input = stems->input[channel], *tone = stems->stem[PYRT_TONE][channel];
        self->kernels->signal->mix((const float *[]){input, tone, tone}, (const float[]){1, -1, 0}, n,
                                   self->residual);
        pyrt_uwt_forward(self->uwt[channel], self->residual, self->rows[channel], (size_t)self->stride,
                         (size_t)n);
    }
    bool active[PYRT_MAX_LEVELS + 1];
    for (int band = 0; band < self->bands; band++) {
        band_state *state = self->state + band;
        const int age = hit_age - pyrt_uwt_band_delay(self->uwt[0], band);
        /* Between hits only the last cells are needed, for a hit that starts with the next hop. */
        const bool idle = !hop.new_hit && age >= state->end;
        measure_cells(self, band, n, idle ? pyrt_max(count - HALF_WINDOW, 0) : 0, count);
        if (hop.new_hit)
            start_hit(self, state, age, count);
        if ((active[band] = age < state->end)) {
            keep_transient(self, band, age, count, hop.margin);
            self->tail = pyrt_max(self->tail, pyrt_min(state->end - age + CELL, n) + latency);
        } else {
            state->gain = state->energy = 0;
            follow_background(
                self, state,
                pyrt_channels_energy(self->kernels, self->rows, self->channels, band * self->stride, n),
                count);
        }
    }
    synthesize(self, stems, active, n);
}

void pyrt_transient_do_deferred_work(pyrt_transient *self, const pyrt_stems *stems) {
    if (!self->deferred.length)
        return;
    const pyrt_stems view = pyrt_stems_at(stems, self->deferred.time);
    run(self, &view, self->deferred);
    self->deferred.length = 0;
}

void pyrt_transient_extract(pyrt_transient *self, const pyrt_stems *stems, const pyrt_frame_layout *layout,
                            float sensitivity) {
    pyrt_transient_do_deferred_work(self, stems);
    /* The sensitivity moves the threshold from 12 dB above the peaks of noise to 12 dB below them. */
    const frame_hop hop = {stems->time, layout->hop, layout->new_hit && layout->has_attack,
                           NOISE_PEAK_POWER_RATIO * exp2f(4 - 8 * sensitivity)};
    const int latency = pyrt_transient_latency(self);
    if (hop.new_hit)
        self->onset = layout->onset;
    if (hop.new_hit || self->tail ||
        age_at(self, hop.time) - latency < self->sample_rate * TRANSIENT_SECONDS) {
        run(self, stems, hop);
        return;
    }
    self->deferred = hop;
    for (int channel = 0; channel < self->channels; channel++)
        memset(stems->stem[PYRT_TRANSIENT][channel] - latency, 0, (size_t)hop.length * sizeof(float));
}
