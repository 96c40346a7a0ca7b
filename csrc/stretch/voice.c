#include "stretch/voice.h"
#include <math.h>
#include <string.h>

void pyrt_voice_init(pyrt_voice *self, pyrt_arena *arena, const pyrt_kernels *kernels, int channels,
                     const pyrt_timeline *timeline, pyrt_voicing voicing) {
    *self = (pyrt_voice){
        .voicing = voicing, .channels = channels, .reach = pyrt_transposer_reach(timeline->sample_rate)};
    pyrt_transposer_init(&self->transposer, arena, kernels, timeline->sample_rate, channels);
    const int reach = self->reach, longest = pyrt_timeline_longest(timeline);
    pyrt_hiss_init(&self->hiss, arena, kernels, timeline->sample_rate, channels, timeline->factor);
    self->noise_gains = PYRT_TAKE(arena, float, pyrt_transposer_bands(&self->transposer));
    for (int channel = 0; channel < channels; channel++) {
        self->sound[channel] = pyrt_take_line(arena, reach, reach);
        self->noise[channel] = pyrt_take_line(arena, reach, reach);
        self->grain[channel] = PYRT_TAKE(arena, float, longest);
        self->tail[channel] = PYRT_TAKE(arena, float, longest);
    }
    if (!arena->failed)
        pyrt_transposer_reset(&self->transposer);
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

static view gather(pyrt_voice *self, const pyrt_grain *grain, const pyrt_stems *stems) {
    const int reach = self->reach, end = offset_of(grain, grain->limit, reach);
    if (grain->first) {
        const int begin = (int)(grain->onset - grain->source) - grain->rise;
        const pyrt_stems hit = pyrt_stems_at(stems, grain->source + begin);
        pyrt_transposer_meet_onset(&self->transposer, &hit, end - begin);
    }
    const int start = pyrt_transposer_start(&self->transposer, grain->source);
    PYRT_ASSERT(-start <= stems->past && end <= stems->known);
    const float tone_gain = self->voicing.tone_gain, noise_gain = self->voicing.noise_gain;
    for (int channel = 0; channel < self->channels; channel++) {
        const float *tone = stems->stem[PYRT_TONE][channel], *source_noise = stems->stem[PYRT_NOISE][channel];
        float *restrict noise = self->noise[channel], *restrict sound = self->sound[channel];
        for (int i = start; i < end; i++) {
            noise[i] = noise_gain * source_noise[i];
            sound[i] = tone_gain * tone[i] + noise[i];
        }
    }
    return (view){start, end};
}

static void shift(pyrt_voice *self, const pyrt_grain *grain, view known) {
    pyrt_transposer *transposer = &self->transposer;
    pyrt_transposer_listen(transposer, self->sound, grain->source, known.end, false);
    pyrt_transposer_exclude(transposer, self->noise, known.end);
    if (!grain->attack)
        pyrt_transposer_separate(transposer, self->noise_gains);
    pyrt_transposer_plan(transposer, &(pyrt_segment){.ratio = self->voicing.ratio,
                                                     .below_hz = self->voicing.below_hz,
                                                     .before = grain->before,
                                                     .after = grain->after,
                                                     .before_source = grain->before_source,
                                                     .after_source = grain->after_source,
                                                     .onset = grain->first,
                                                     .thorough = grain->young,
                                                     .stretch = true});
    const int from = (int)(grain->begin - grain->centre), to = (int)(grain->finish - grain->centre);
    pyrt_transposer_render(transposer, from, to, self->grain);
    if (grain->attack)
        pyrt_transposer_add_sound(transposer, from, to, self->grain);
}

static void next_hiss(pyrt_voice *self, const pyrt_timeline *timeline, const pyrt_grain *grain, view known) {
    const int hop = self->hiss.hop, reach = self->reach;
    self->hiss_end += hop;
    const int centre = offset_of(grain, pyrt_timeline_source(timeline, grain, self->hiss_end), reach);
    /* The attack's noise has been played already. */
    const int start = offset_of(grain, grain->onset + (int64_t)(timeline->attack / 2), reach);
    pyrt_hiss_next(&self->hiss, self->noise, pyrt_max(centre - hop, pyrt_max(start, known.start)),
                   pyrt_min(centre + hop, known.end), self->noise_gains,
                   pyrt_transposer_bands(&self->transposer));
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
                     const pyrt_stems *stems, float *const *out) {
    const view known = gather(self, grain, stems);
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
