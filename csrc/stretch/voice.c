#include "stretch/voice.h"
#include <math.h>
#include <string.h>

void pyrt_voice_init(pyrt_voice *self, pyrt_arena *arena, const pyrt_kernels *kernels, int channels,
                     const pyrt_timeline *timeline, pyrt_voicing voicing) {
    *self = (pyrt_voice){.voicing = voicing, .channels = channels, .forgotten = INT64_MIN};
    pyrt_shifter_init(&self->shifter, arena, kernels, timeline->sample_rate, channels);
    const int reach = self->shifter.reach, longest = pyrt_timeline_longest(timeline);
    pyrt_context_init(&self->context, arena, kernels, timeline->sample_rate, channels, reach);
    pyrt_hiss_init(&self->hiss, arena, kernels, timeline->sample_rate, channels, timeline->factor);
    self->noise_gains = PYRT_TAKE(arena, float, self->shifter.bands);
    for (int channel = 0; channel < channels; channel++) {
        float *noise = PYRT_TAKE(arena, float, 2 * reach);
        self->noise[channel] = noise ? noise + reach : NULL;
        self->grain[channel] = PYRT_TAKE(arena, float, longest);
        self->tail[channel] = PYRT_TAKE(arena, float, longest);
    }
    if (!arena->failed)
        pyrt_shifter_reset(&self->shifter);
}

/* The part of the source that a grain may use, counted from its centre. */
typedef struct {
    int start, end;
} view;

static int offset_of(const pyrt_grain *grain, int64_t source, int reach) {
    return source < grain->source - reach   ? -reach
           : source > grain->source + reach ? reach
                                            : (int)(source - grain->source);
}

static view gather(pyrt_voice *self, const pyrt_grain *grain, const pyrt_lines *lines) {
    const int reach = self->shifter.reach, end = offset_of(grain, grain->limit, reach);
    if (grain->first) {
        const int begin = (int)(grain->onset - grain->source) - grain->rise;
        float *input[PYRT_MAX_CHANNELS];
        for (int channel = 0; channel < self->channels; channel++)
            input[channel] = lines->input[channel] + begin;
        if (pyrt_context_is_new(&self->context, input, end - begin)) {
            self->forgotten = grain->source + begin;
            pyrt_shifter_reset(&self->shifter);
        }
    }
    const int start = offset_of(grain, self->forgotten, reach);
    const float tone_gain = self->voicing.tone_gain, noise_gain = self->voicing.noise_gain;
    for (int channel = 0; channel < self->channels; channel++) {
        const float *input = lines->input[channel], *tone = lines->tone[channel],
                    *transient = lines->transient[channel];
        float *restrict noise = self->noise[channel], *restrict sound = self->context.centre[channel];
        for (int i = start; i < end; i++) {
            noise[i] = noise_gain * (input[i] - tone[i] - transient[i]);
            sound[i] = tone_gain * tone[i] + noise[i];
        }
    }
    pyrt_context_complete(&self->context, start, end, false);
    return (view){start, end};
}

static void shift(pyrt_voice *self, const pyrt_grain *grain, view known) {
    pyrt_shifter *shifter = &self->shifter;
    pyrt_shifter_listen(shifter, self->context.centre);
    pyrt_shifter_exclude(shifter, self->noise, known.start, known.end, known.end);
    if (!grain->attack)
        pyrt_shifter_separate(shifter, self->noise_gains);
    pyrt_shifter_plan(shifter, &(pyrt_segment){.ratio = self->voicing.ratio,
                                               .below_hz = self->voicing.below_hz,
                                               .before = grain->before,
                                               .after = grain->after,
                                               .before_source = grain->before_source,
                                               .after_source = grain->after_source,
                                               .onset = grain->first,
                                               .thorough = grain->young,
                                               .stretch = true});
    const int from = (int)(grain->begin - grain->centre), to = (int)(grain->finish - grain->centre);
    pyrt_shifter_render(shifter, from, to, self->grain);
    for (int channel = 0; grain->attack && channel < self->channels; channel++)
        for (int i = from; i < to; i++)
            self->grain[channel][i - from] += self->context.centre[channel][i];
}

static void next_hiss(pyrt_voice *self, const pyrt_timeline *timeline, const pyrt_grain *grain, view known) {
    const int hop = self->hiss.hop, reach = self->shifter.reach;
    self->hiss_end += hop;
    const int centre = offset_of(grain, pyrt_timeline_source(timeline, grain, self->hiss_end), reach);
    /* The attack's noise has been played already. */
    const int start = offset_of(grain, grain->onset + (int64_t)(timeline->attack / 2), reach);
    pyrt_hiss_next(&self->hiss, self->noise, pyrt_max(centre - hop, pyrt_max(start, known.start)),
                   pyrt_min(centre + hop, known.end), self->noise_gains, self->shifter.bands);
}

static float rising(int i, int length) { return ((float)i + 0.5f) / (float)length; }

/* The hiss needs no crossfade from grain to grain, only from the attack, whose noise is unrelated to it. */
static void add_hiss(pyrt_voice *self, const pyrt_timeline *timeline, const pyrt_grain *grain, view known) {
    const int hop = self->hiss.hop,
              length = (int)((grain->last ? grain->finish : grain->centre) - grain->begin);
    if (self->was_attack) {
        self->hiss_end = grain->begin - hop;
        next_hiss(self, timeline, grain, known);
    }
    for (int i = 0; i < length; i++) {
        if (grain->begin + i == self->hiss_end)
            next_hiss(self, timeline, grain, known);
        const float attack = self->was_attack && i < grain->rise ? 1 - rising(i, grain->rise) : 0;
        const float gain = sqrtf(1 - attack * attack);
        for (int channel = 0; channel < self->channels; channel++)
            self->grain[channel][i] +=
                gain * self->hiss.sum[channel][grain->begin + i - self->hiss_end + hop];
    }
}

void pyrt_voice_play(pyrt_voice *self, const pyrt_timeline *timeline, const pyrt_grain *grain,
                     const pyrt_lines *lines, float *const *out) {
    const view known = gather(self, grain, lines);
    shift(self, grain, known);
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = 0; i < grain->rise; i++)
            self->grain[channel][i] +=
                (1 - rising(i, grain->rise)) * (self->tail[channel][i] - self->grain[channel][i]);
    if (!grain->attack)
        add_hiss(self, timeline, grain, known);
    self->was_attack = grain->attack;
    const int length = (int)(grain->finish - grain->begin) - grain->fall;
    for (int channel = 0; channel < self->channels; channel++) {
        for (int i = 0; i < length; i++)
            out[channel][i] += self->grain[channel][i];
        memcpy(self->tail[channel], self->grain[channel] + length, (size_t)grain->fall * sizeof(float));
    }
}
