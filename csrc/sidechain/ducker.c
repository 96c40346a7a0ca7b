#include "sidechain/ducker.h"
#include "dsp/follower.h"
#include "sidechain/bleed.h"
#include "sidechain/key.h"
#include "sidechain/tuning.h"

static const float SETTLED_GAIN_ERROR = 1e-5f;

static void init(void *stage, pyrt_arena *arena, const pyrt_stage_setup *setup) {
    pyrt_ducker *self = stage;
    const int longest = setup->longest;
    self->channels = setup->config->channels;
    pyrt_change_init(&self->change, arena, PYRT_ADD, 1, self->channels, longest);
    for (int channel = 0; channel < self->channels; channel++) {
        pyrt_low_end_init(self->dry + channel, arena, setup->kernels, setup->config->sample_rate, 0);
        pyrt_low_end_init(self->changed + channel, arena, setup->kernels, setup->config->sample_rate, 0);
    }
    pyrt_low_bands_init(&self->bands, arena, setup->kernels, self->dry);
    const int step = pyrt_low_end_step(self->dry),
              points = longest / step + 2 * PYRT_SPLINE_POINTS + PYRT_SEAM_POINTS;
    const int margin = pyrt_low_bands_half_length(&self->bands) + 2;
    self->difference = PYRT_TAKE(arena, float, longest);
    self->band = PYRT_TAKE(arena, float, points);
    for (int band = 0; band < PYRT_LOW_BANDS; band++)
        self->cuts[band] = PYRT_TAKE(arena, float, points);
    for (int channel = 0; channel < self->channels; channel++) {
        self->lows[channel] = pyrt_history_take(arena, margin, points + margin);
        self->taken[channel] = pyrt_history_take(arena, PYRT_SPLINE_POINTS, points);
    }
    /* A cubic B-spline, whose images lie more than 100 dB down. */
    self->spline = PYRT_TAKE(arena, float, PYRT_SPLINE_POINTS *step);
    for (int i = 0; self->spline && i < step; i++) {
        const float u = ((float)i + 0.5f) / (float)step, v = 1 - u;
        float *weights = self->spline + PYRT_SPLINE_POINTS * i;
        weights[0] = v * v * v / 6;
        weights[1] = (4 + u * u * (3 * u - 6)) / 6;
        weights[2] = (4 + v * v * (3 * v - 6)) / 6;
        weights[3] = u * u * u / 6;
    }
}

static void reset(void *stage) {
    pyrt_ducker *self = stage;
    self->state = (struct pyrt_ducker_state){0};
    self->key_peak = 0;
}

static bool is_cutting(const pyrt_ducker *self) {
    float cut = 0;
    for (int band = 0; band < PYRT_LOW_BANDS; band++)
        cut += (float)self->state.cut[band].value + self->state.wanted[band];
    return cut > SETTLED_GAIN_ERROR;
}

static bool is_changed(const pyrt_plan *plan) {
    for (int i = 0; i < plan->planned; i++)
        if (plan->changes[i])
            return true;
    return false;
}

static void start(pyrt_ducker *self, const pyrt_stems *due) {
    const int history =
        pyrt_min(due->past, 4 * pyrt_low_bands_half_length(&self->bands) * pyrt_low_end_step(self->dry));
    for (int channel = 0; channel < self->channels; channel++) {
        pyrt_low_end_reset(self->dry + channel, due->time - history);
        pyrt_low_end_reset(self->changed + channel, due->time);
        pyrt_history_clear(self->taken[channel], PYRT_SPLINE_POINTS, 0);
    }
    self->state.next = pyrt_low_end_index(self->dry, due->time) + 1;
    self->state.running = true;
}

/* Fill `lows` for the next `count` points, and the seam after them. */
static void gather(pyrt_ducker *self, const pyrt_stems *due, const pyrt_stems *shaped, int n, int count) {
    const int margin = pyrt_low_bands_half_length(&self->bands) + 2;
    const int64_t first = self->state.next - margin,
                  end = self->state.next + count + PYRT_SEAM_POINTS + margin - 2;
    for (int channel = 0; channel < self->channels; channel++) {
        pyrt_low_end *dry = self->dry + channel, *changed = self->changed + channel;
        const int from = (int)(pyrt_low_end_time(dry) - due->time);
        const int to = pyrt_min(due->input_known, n + (margin + PYRT_SPLINE_POINTS + PYRT_SEAM_POINTS) *
                                                          pyrt_low_end_step(dry));
        pyrt_low_end_push(dry, due->input[channel] + from, pyrt_max(to - from, 0));
        memset(self->difference, 0, (size_t)n * sizeof(float));
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++) {
            const float *before = due->stem[stem][channel], *after = shaped->stem[stem][channel];
            for (int i = 0; after != before && i < n; i++)
                self->difference[i] += after[i] - before[i];
        }
        pyrt_low_end_push(changed, self->difference, n);
        pyrt_low_end_extrapolate(dry, end);
        pyrt_low_end_extrapolate_change(changed, dry, end);
        const float *input = pyrt_low_end_at(dry, first), *change = pyrt_low_end_at(changed, first);
        for (int i = 0; i < end - first; i++)
            self->lows[channel][i - margin] = input[i] + change[i];
    }
}

/* Under bleed the key's bands can only fall, so a kick still rings out. What swells to the size of a kick is
   no bleed. */
static void remove_bleed(pyrt_ducker *self, bool bleed, float seconds, float *power) {
    struct pyrt_ducker_state *state = &self->state;
    const bool held = bleed && power[0] < MAX_BLEED_POWER_RATIO * self->key_peak;
    self->key_peak = pyrt_maxf(self->key_peak * (1 - seconds / KEY_PEAK_SECONDS), bleed ? 0 : power[0]);
    for (int band = 0; band < PYRT_LOW_BANDS; band++)
        state->key_power[band] = power[band] =
            held ? pyrt_minf(power[band], state->key_power[band]) : power[band];
}

/* How far the key competes in each band, from 0 to 1. A kick masks all that lies below it, and little above.
 */
static void find_masks(pyrt_ducker *self, const pyrt_key *sidechain, int count, float seconds, float *masks) {
    struct pyrt_ducker_state *state = &self->state;
    pyrt_band_reading key[PYRT_LOW_BANDS] = {0};
    pyrt_low_bands_read_at(&self->bands, pyrt_key_low_end(sidechain), state->next + count, key);
    const float share = seconds / (seconds + INPUT_SMOOTHING_SECONDS);
    float key_hz[PYRT_LOW_BANDS], key_power[PYRT_LOW_BANDS], total = 0;
    for (int band = 0; band < PYRT_LOW_BANDS; band++) {
        state->input[band].re *= 1 - share;
        state->input[band].im *= 1 - share;
    }
    for (int channel = 0; channel < self->channels; channel++)
        pyrt_low_bands_read(&self->bands, self->lows[channel] + count - 1, share / (float)self->channels,
                            state->input);
    for (int band = 0; band < PYRT_LOW_BANDS; band++) {
        key_hz[band] = pyrt_maxf(pyrt_band_hz(&self->bands, key[band]), PYRT_LOW_BAND_HZ / 2);
        key_power[band] = pyrt_band_power(key[band]) * (1 - pyrt_soft_threshold(KEY_CUTOFF_HZ, key_hz[band]));
        total += pyrt_band_power(state->input[band]);
    }
    const int64_t newest = state->next + count + pyrt_low_bands_half_length(&self->bands);
    remove_bleed(self, pyrt_is_bleed(pyrt_key_listener(sidechain), newest * pyrt_low_end_step(self->dry)),
                 seconds, key_power);
    for (int band = 0; band < PYRT_LOW_BANDS; band++) {
        const float hz = pyrt_band_hz(&self->bands, state->input[band]);
        float masker = 0;
        for (int other = 0; other < PYRT_LOW_BANDS; other++) {
            const float ratio = pyrt_maxf(hz, PYRT_LOW_BAND_HZ * (float)band) / key_hz[other];
            masker +=
                key_power[other] * pyrt_minf(ratio, 1 - pyrt_soft_threshold(SPARED_FREQUENCY_RATIO, ratio));
        }
        /* A partial that lies between two bands has all its power counted in both. */
        float own = LEAKAGE_POWER_SHARE * total + 1e-20f;
        for (int other = pyrt_max(band - 1, 0); other <= pyrt_min(band + 1, PYRT_LOW_BANDS - 1); other++)
            if (fabsf(pyrt_band_hz(&self->bands, state->input[other]) - hz) < PYRT_LOW_BAND_HZ / 4)
                own += pyrt_band_power(state->input[other]);
        masks[band] = masker / (masker + HALF_DUCK_POWER_RATIO * own);
    }
}

static void smooth_cuts(pyrt_ducker *self, const float *masks, int count, const double *params) {
    struct pyrt_ducker_state *state = &self->state;
    const float rate = (float)pyrt_low_end_rate(self->dry);
    const double smoothing = pyrt_smoother_coefficient(DUCK_SMOOTHING_SECONDS * rate);
    const float release =
        pyrt_one_pole(1000 * RELEASE_TIME_CONSTANTS, (float)params[PYRT_DUCK_RELEASE_MS] * rate);
    for (int band = 0; band < PYRT_LOW_BANDS; band++) {
        const float cut = 1 - powf(10, -(float)params[PYRT_DUCK_DB] * masks[band] / 20);
        for (int i = 0; i < count; i++) {
            state->wanted[band] = pyrt_follow_peak(state->wanted[band], cut, release);
            self->cuts[band][i] =
                (float)pyrt_smoother_step(state->cut + band, state->wanted[band], smoothing);
        }
    }
}

/* Fill `band`. What was not yet known has changed it since the last segment, so it fades over from that. */
static void pass_band(pyrt_ducker *self, int channel, int band, int count) {
    float *forecast = self->state.forecast[channel][band];
    pyrt_low_bands_pass(&self->bands, band, self->lows[channel], count + PYRT_SEAM_POINTS, self->band);
    for (int i = 0; i < PYRT_SEAM_POINTS; i++)
        self->band[i] +=
            pyrt_smooth_step(1 - (float)(i + 1) / (PYRT_SEAM_POINTS + 1)) * (forecast[i] - self->band[i]);
    memcpy(forecast, self->band + count, PYRT_SEAM_POINTS * sizeof *forecast);
}

static void subtract_cuts(pyrt_ducker *self, int channel, int64_t time, int n, int count) {
    float *taken = self->taken[channel];
    memset(taken, 0, (size_t)count * sizeof *taken);
    for (int band = 0; count && band < PYRT_LOW_BANDS; band++) {
        pass_band(self, channel, band, count);
        for (int i = 0; i < count; i++)
            taken[i] -= self->cuts[band][i] * self->band[i];
    }
    const int step = pyrt_low_end_step(self->dry);
    const int64_t index = pyrt_low_end_index(self->dry, time);
    const float *points = taken + (index - 1 - self->state.next);
    for (int i = 0, phase = (int)(time - index * step); i < n; i++) {
        const float *weights = self->spline + PYRT_SPLINE_POINTS * phase;
        self->change.added[PYRT_TONE][channel][i] =
            weights[0] * points[0] + weights[1] * points[1] + weights[2] * points[2] + weights[3] * points[3];
        if (++phase == step) {
            phase = 0;
            points++;
        }
    }
    pyrt_history_slide(taken, PYRT_SPLINE_POINTS, 0, count);
}

static const pyrt_change *plan_segment(void *stage, pyrt_plan *plan) {
    pyrt_ducker *self = stage;
    const bool keyed = plan->params[PYRT_DUCK_DB] > 0 && !pyrt_low_end_is_silent(pyrt_key_low_end(plan->key));
    /* What the earlier stages change cannot be read back, so it is followed through the key's silences. */
    const bool following = plan->params[PYRT_DUCK_DB] > 0 && is_changed(plan);
    if (!keyed && !following && !is_cutting(self)) {
        self->state = (struct pyrt_ducker_state){0};
        return NULL;
    }
    const pyrt_stems *due = plan->source;
    const int n = plan->segment.length;
    if (!self->state.running)
        start(self, due);
    const int count = (int)(pyrt_low_end_index(self->dry, due->time + n - 1) + 3 - self->state.next);
    gather(self, due, pyrt_plan_stems(plan), n, count);
    float masks[PYRT_LOW_BANDS] = {0};
    if (count && keyed)
        find_masks(self, plan->key, count, (float)(count / pyrt_low_end_rate(self->dry)), masks);
    smooth_cuts(self, masks, count, plan->params);
    for (int channel = 0; channel < self->channels; channel++)
        subtract_cuts(self, channel, due->time, n, count);
    self->state.next += count;

    return &self->change;
}

float pyrt_ducker_gain(const pyrt_ducker *self) {
    float before = 1e-20f, after = 1e-20f;
    for (int band = 0; band < PYRT_LOW_BANDS; band++) {
        const float power = pyrt_band_power(self->state.input[band]),
                    gain = pyrt_ducker_band_gain(self, band);
        before += power;
        after += power * gain * gain;
    }
    return sqrtf(after / before);
}

const pyrt_stage PYRT_DUCK_STAGE = {init, reset, plan_segment};
