#include "split/transient.h"
#include "kernels/spectrum.h"
#include "wavelet/uwt.h"
#include <math.h>
#include <string.h>

enum { CELL = PYRT_CELL, SMOOTHING = 2 }; /* cells on each side of the point that a gain is for */

static const double BEFORE_SECONDS = 0.012;  /* over which a band's level is averaged between hits */
static const double REMAINS_SECONDS = 0.016; /* a band's level from this age on is no transient, */
static const double LONGEST_SECONDS = 0.04;  /* and none is left by this age, */
static const double BLIND_SECONDS = 0.014;   /* or by this, in frames too short to show what remains */
static const float FADING = 0.6f;            /* of that age */
static const float BEFORE = 0.5f;            /* in the attack, the old level counts only so much */
static const double CAP_SECONDS = 0.001;     /* how fast the cap follows a band down */
static const float HEADROOM = 4;             /* over the cap, for a click that decays unevenly */
static const float MARGIN = 2;               /* over the mean, for the peaks of noise */

typedef struct {
    float cells[SMOOTHING]; /* the last energies */
    float energy, gain;
    /* Energies of a cell: */
    float usual;         /* between hits */
    float before, floor; /* under the present hit: in its attack, and after it */
    float cap;           /* a transient only dies away, so later peaks are held to this */
    int end;             /* the age at which the transient is over */
} band_state;

/* One frame's share of the stream. */
typedef struct {
    int64_t time;
    int length;
    bool new_hit;
    float margin;
} hop_of_frame;

struct pyrt_transient {
    const pyrt_kernels *kernels;
    int channels, bands, stride;
    double sample_rate;
    int64_t onset;        /* of the last hit */
    int ringing;          /* samples until the inverse transform holds nothing but zeros */
    hop_of_frame waiting; /* for the forward transform, or empty */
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
    self->cells = pyrt_history_take(arena, SMOOTHING, self->stride / CELL + SMOOTHING);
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
    self->ringing = self->waiting.length = 0;
}

/* The energy of each cell of a band, with the last hop's before them and the last one repeated after. */
static void measure(pyrt_transient *self, int band, int n, int count) {
    float *cells = self->cells;
    memcpy(cells - SMOOTHING, self->state[band].cells, sizeof self->state[band].cells);
    memset(cells, 0, (size_t)count * sizeof *cells);
    for (int channel = 0; channel < self->channels; channel++) {
        float *row = self->rows[channel] + band * self->stride;
        memset(row + n, 0, (size_t)(count * CELL - n) * sizeof *row);
        self->kernels->signal->cell_energy(row, count, cells);
    }
    for (int i = 0; i < SMOOTHING; i++)
        cells[count + i] = cells[count - 1];
    memcpy(self->state[band].cells, cells + count - SMOOTHING, sizeof self->state[band].cells);
}

/* `age` is that of the hit at the first cell. */
static void meet_hit(pyrt_transient *self, band_state *state, int age, int count) {
    const int from = pyrt_max(((int)(self->sample_rate * REMAINS_SECONDS) - age) / CELL, 0);
    const int to = pyrt_min(count, from + from / 3 + 1);
    float remains = 0;
    for (int i = from; i < to; i++)
        remains += self->cells[i] / (float)(to - from);
    state->cap = 0;
    state->before = BEFORE * state->usual;
    state->floor = pyrt_maxf(state->usual, remains);
    state->end = (int)(self->sample_rate * (to > from ? LONGEST_SECONDS : BLIND_SECONDS));
}

/* A Wiener gain between each two cells, 1 - floor / energy, which fades out as the hit ages. */
static void decide(pyrt_transient *self, int band, int age, int count, float margin) {
    band_state *state = self->state + band;
    const float *cells = self->cells;
    /* A slow band's energy is held over its zero crossings. */
    const float hold = 1 - pyrt_minf((float)CELL / (float)(2 << band), 1);
    const float fade = (float)state->end * FADING;
    const int attack = (int)(self->sample_rate * PYRT_ATTACK_SECONDS);
    const float release = (float)(CELL / (self->sample_rate * CAP_SECONDS));
    const int live = pyrt_min((state->end - age) / CELL, count),
              young = pyrt_clamp((attack - age - 1) / CELL, 0, live);
    float *restrict energies = self->energies, *restrict caps = self->caps, *restrict gains = self->gains + 1;
    for (int i = 0; i < live; i++) {
        float sum = 0;
        for (int j = -SMOOTHING; j < SMOOTHING; j++)
            sum += cells[i + 1 + j];
        energies[i] = sum / (2 * SMOOTHING);
    }
    float energy = state->energy, cap = state->cap;
    for (int i = 0; i < live; i++) {
        energies[i] = energy = pyrt_maxf(energies[i], hold * energy);
        caps[i] = cap =
            i < young ? pyrt_maxf(cap, energy) : pyrt_minf((1 - release) * cap + release * energy, cap);
    }
    const float before = margin * state->before, rise = margin * state->floor - before,
                end = (float)state->end;
    const float per_fade = 1 / fade, per_attack = 1 / (float)attack;
    for (int i = 0; i < live; i++) {
        const float now = (float)(age + (i + 1) * CELL);
        const float floor = before + rise * pyrt_smooth_step(now * per_attack - 0.5f);
        gains[i] = pyrt_smooth_step((end - now) * per_fade) *
                   pyrt_clampf(energies[i] - floor, 0, HEADROOM * caps[i]) / (energies[i] + 1e-36f);
    }
    memset(gains + live, 0, (size_t)(count - live) * sizeof *gains);
    gains[-1] = state->gain;
    state->gain = gains[count - 1];
    state->energy = energy;
    state->cap = cap;
}

static void follow_level(pyrt_transient *self, band_state *state, int age, int count) {
    const int from = pyrt_clamp((state->end / 2 - age) / CELL, 0, count);
    const float kept = expf((float)((from - count) * CELL / (self->sample_rate * BEFORE_SECONDS)));
    float sum;
    self->kernels->spectrum->totals(self->cells + from, count - from, 1, &sum);
    if (from < count)
        state->usual = kept * state->usual + (1 - kept) * sum / (float)(count - from);
}

/* Between hits there is nothing to transform back. */
static void synthesize(pyrt_transient *self, const pyrt_stems *stems, const bool *active, int n) {
    const int sounding = pyrt_min(self->ringing, n);
    self->ringing -= sounding;
    for (int channel = 0; channel < self->channels; channel++) {
        float *out = stems->stem[PYRT_TRANSIENT][channel] - pyrt_transient_latency(self);
        for (int band = 0; band < self->bands; band++)
            if (!active[band])
                memset(self->rows[channel] + band * self->stride, 0, (size_t)sounding * sizeof(float));
        pyrt_uwt_inverse(self->uwt[channel], self->rows[channel], (size_t)self->stride, out,
                         (size_t)sounding);
        memset(out + sounding, 0, (size_t)(n - sounding) * sizeof *out);
    }
}

static int age_at(const pyrt_transient *self, int64_t time) {
    return time - self->onset < INT32_MAX / 2 ? (int)(time - self->onset) : INT32_MAX / 2;
}

static void run(pyrt_transient *self, const pyrt_stems *stems, hop_of_frame hop) {
    const int n = hop.length, count = (n + CELL - 1) / CELL, latency = pyrt_transient_latency(self);
    const int hit_age = age_at(self, hop.time);
    PYRT_ASSERT(stems->past >= latency && count * CELL <= self->stride);
    for (int channel = 0; channel < self->channels; channel++) {
        const float *input = stems->input[channel], *tone = stems->stem[PYRT_TONE][channel];
        float *restrict residual = self->residual;
        for (int i = 0; i < n; i++)
            residual[i] = input[i] - tone[i];
        pyrt_uwt_forward(self->uwt[channel], residual, self->rows[channel], (size_t)self->stride, (size_t)n);
    }
    bool active[PYRT_MAX_LEVELS + 1];
    for (int band = 0; band < self->bands; band++) {
        band_state *state = self->state + band;
        const int age = hit_age - pyrt_uwt_band_delay(self->uwt[0], band);
        measure(self, band, n, count);
        if (hop.new_hit)
            meet_hit(self, state, age, count);
        if ((active[band] = age < state->end)) {
            decide(self, band, age, count, hop.margin);
            self->ringing = pyrt_max(self->ringing, pyrt_min(state->end - age + CELL, n) + latency);
            for (int channel = 0; channel < self->channels; channel++) {
                float *row = self->rows[channel] + band * self->stride;
                self->kernels->signal->cell_gain(row, self->gains, count, row);
            }
        } else {
            state->gain = state->energy = 0;
        }
        follow_level(self, state, age, count);
    }
    synthesize(self, stems, active, n);
}

void pyrt_transient_catch_up(pyrt_transient *self, const pyrt_stems *stems) {
    if (!self->waiting.length)
        return;
    const pyrt_stems then = pyrt_stems_at(stems, self->waiting.time);
    run(self, &then, self->waiting);
    self->waiting.length = 0;
}

void pyrt_transient_extract(pyrt_transient *self, const pyrt_stems *stems, const pyrt_frame_layout *cut,
                            float sensitivity) {
    pyrt_transient_catch_up(self, stems);
    /* From 12 dB above what noise may reach to 12 dB below it. */
    const hop_of_frame hop = {stems->time, cut->hop, cut->new_hit && cut->struck,
                              MARGIN * exp2f(4 - 8 * sensitivity)};
    const int latency = pyrt_transient_latency(self);
    if (hop.new_hit)
        self->onset = cut->onset;
    if (hop.new_hit || self->ringing ||
        age_at(self, hop.time) - latency < self->sample_rate * LONGEST_SECONDS) {
        run(self, stems, hop);
        return;
    }
    self->waiting = hop;
    for (int channel = 0; channel < self->channels; channel++)
        memset(stems->stem[PYRT_TRANSIENT][channel] - latency, 0, (size_t)hop.length * sizeof(float));
}
