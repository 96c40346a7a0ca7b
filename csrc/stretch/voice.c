#include "stretch/voice.h"
#include <math.h>
#include <string.h>

static void init(void *stage, pyrt_arena *arena, const pyrt_stage_setup *setup) {
    pyrt_voice *self = stage;
    const double rate = setup->config->sample_rate;
    self->channels = setup->config->channels;
    self->half_window = pyrt_transposer_half_window(rate);
    pyrt_transposer_init(&self->transposer, arena, setup->kernels, rate, self->channels);
    pyrt_noise_synth_init(&self->noise, arena, setup->kernels, rate, self->channels, self->timeline->factor);
    pyrt_change_init(&self->change, arena, PYRT_ADD, PYRT_STEM_COUNT, self->channels, setup->longest);
    for (int channel = 0; channel < self->channels; channel++)
        self->tail[channel] = PYRT_TAKE(arena, float, setup->longest);
}

static void reset(void *stage) {
    pyrt_voice *self = stage;
    pyrt_transposer_reset(&self->transposer);
}

static int offset_of(const pyrt_grain *grain, int64_t source, int half_window) {
    return source < grain->source - half_window   ? -half_window
           : source > grain->source + half_window ? half_window
                                                  : (int)(source - grain->source);
}

static void shift(pyrt_voice *self, const pyrt_grain *grain, const pyrt_plan *plan, const pyrt_stems *stems,
                  double ratio, double below_hz) {
    float *const *tone = self->change.added[PYRT_TONE];
    const int end = offset_of(grain, grain->limit, self->half_window);
    const float pluck_gain = grain->attack && ratio != 1 ? self->gains[PYRT_TRANSIENT] : 0;
    const pyrt_source_mix mix = {.stems = stems,
                                 .listener = plan->listener,
                                 .onset = plan->segment.onset,
                                 .gains = {[PYRT_TONE] = self->gains[PYRT_TONE],
                                           [PYRT_TRANSIENT] = pluck_gain,
                                           [PYRT_NOISE] = self->gains[PYRT_NOISE]},
                                 .end = end,
                                 .ends = end < self->half_window,
                                 .stops = end < self->half_window && grain->stops};
    const pyrt_shift_step segment = {.ratio = ratio,
                                     .below_hz = below_hz,
                                     .from = (int)(grain->begin - grain->centre),
                                     .next = (int)(grain->finish - grain->centre) - grain->fall,
                                     .to = (int)(grain->finish - grain->centre),
                                     .before = grain->before,
                                     .after = grain->after,
                                     .before_source = grain->before_source,
                                     .after_source = grain->after_source,
                                     .onset = grain->first,
                                     .may_sweep = grain->may_sweep,
                                     .stretch = true,
                                     .copy_above_cutoff = grain->attack};
    pyrt_transposer_process(&self->transposer, &mix, &segment, tone);
    /* A pluck that has moved with its note must not be heard again among the transients. */
    if (!pluck_gain || !pyrt_transposer_has_pluck(&self->transposer))
        return;
    const pyrt_sound *sound = pyrt_transposer_sound(&self->transposer);
    const int to = pyrt_min(segment.to, pyrt_min(sound->end, stems->known));
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = pyrt_max(segment.from, sound->start); i < to; i++)
            tone[channel][i - segment.from] -= pluck_gain * stems->stem[PYRT_TRANSIENT][channel][i];
}

static void next_noise(pyrt_voice *self, const pyrt_timeline *timeline, const pyrt_grain *grain,
                       const pyrt_stems *stems) {
    const pyrt_sound *sound = pyrt_transposer_sound(&self->transposer);
    const int hop = self->noise.hop, half_window = self->half_window;
    self->noise_end += hop;
    const int centre = offset_of(grain, pyrt_timeline_source(timeline, grain, self->noise_end), half_window);
    /* The attack's noise has been played already. */
    const int start = offset_of(grain, grain->onset + (int64_t)(timeline->attack / 2), half_window);
    pyrt_noise_synth_next(&self->noise, stems->stem[PYRT_NOISE],
                          pyrt_max(centre - hop, pyrt_max(start, sound->start)),
                          pyrt_min(centre + hop, sound->end), self->gains[PYRT_NOISE], sound->cutoff_hz);
}

static float rising(int i, int length) { return ((float)i + 0.5f) * (1 / (float)length); }

/* The noise needs no crossfade from grain to grain, only from the attack, whose noise is unrelated to it. */
static void add_noise(pyrt_voice *self, const pyrt_timeline *timeline, const pyrt_grain *grain,
                      const pyrt_stems *stems) {
    const int hop = self->noise.hop,
              length = (int)((grain->last ? grain->finish : grain->centre) - grain->begin);
    if (self->was_attack) {
        self->noise_end = grain->begin - hop;
        next_noise(self, timeline, grain, stems);
    }
    float *const *noise = self->change.added[PYRT_NOISE];
    for (int done = 0, n; done < length; done += n) {
        if (grain->begin + done == self->noise_end)
            next_noise(self, timeline, grain, stems);
        const int left = (int)(self->noise_end - grain->begin - done);
        n = pyrt_min(left, length - done);
        for (int channel = 0; channel < self->channels; channel++)
            memcpy(noise[channel] + done, self->noise.sum[channel] + hop - left, (size_t)n * sizeof(float));
    }
    for (int channel = 0; self->was_attack && channel < self->channels; channel++)
        for (int i = 0; i < pyrt_min(grain->rise, length); i++) {
            const float attack = 1 - rising(i, grain->rise);
            noise[channel][i] *= sqrtf(1 - attack * attack);
        }
}

static void crossfade(const float *from, int n, float *restrict to) {
    for (int i = 0; i < n; i++)
        to[i] += (1 - rising(i, n)) * (from[i] - to[i]);
}

static const pyrt_change *plan_segment(void *stage, pyrt_plan *plan) {
    pyrt_voice *self = stage;
    const pyrt_grain *grain = self->grain;
    const pyrt_stems stems = pyrt_stems_at(plan->source, grain->source);
    const int length = plan->segment.length;
    float *const *tone = self->change.added[PYRT_TONE], *const *noise = self->change.added[PYRT_NOISE];
    plan->shift = plan->params[PYRT_PITCH] + plan->tuning;
    shift(self, grain, plan, &stems, exp2(plan->shift / 12), plan->params[PYRT_PITCH_BELOW_HZ]);
    for (int channel = 0; channel < self->channels; channel++) {
        crossfade(self->tail[channel], grain->rise, tone[channel]);
        memset(noise[channel], 0, (size_t)(length + grain->fall) * sizeof(float));
    }
    if (!grain->attack)
        add_noise(self, self->timeline, grain, &stems);
    self->was_attack = grain->attack;
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = 0; i < grain->fall; i++)
            self->tail[channel][i] = tone[channel][length + i] + noise[channel][length + i];
    pyrt_transients_take(self->transients, grain->begin, length, self->gains[PYRT_TRANSIENT],
                         self->change.added[PYRT_TRANSIENT]);
    return &self->change;
}

const pyrt_stage PYRT_VOICE_STAGE = {init, reset, plan_segment};
