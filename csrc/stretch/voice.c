#include "stretch/voice.h"
#include <math.h>
#include <string.h>

void pyrt_voice_init(pyrt_voice *self, pyrt_arena *arena, const pyrt_kernels *kernels, int channels,
                     const pyrt_timeline *timeline, pyrt_voice_gains voicing) {
    *self = (pyrt_voice){.voicing = voicing,
                         .channels = channels,
                         .reach = pyrt_transposer_half_window(timeline->sample_rate)};
    pyrt_transposer_init(&self->transposer, arena, kernels, timeline->sample_rate, channels);
    const int longest = pyrt_timeline_longest(timeline);
    pyrt_noise_synth_init(&self->hiss, arena, kernels, timeline->sample_rate, channels, timeline->factor);
    for (int channel = 0; channel < channels; channel++) {
        self->grain[channel] = PYRT_TAKE(arena, float, longest);
        self->tail[channel] = PYRT_TAKE(arena, float, longest);
    }
    if (!arena->failed)
        pyrt_transposer_reset(&self->transposer);
}

static int offset_of(const pyrt_grain *grain, int64_t source, int reach) {
    return source < grain->source - reach   ? -reach
           : source > grain->source + reach ? reach
                                            : (int)(source - grain->source);
}

static void shift(pyrt_voice *self, const pyrt_grain *grain, const pyrt_stems *stems, double ratio) {
    const int end = offset_of(grain, grain->limit, self->reach);
    const float pluck_gain = grain->attack && ratio != 1 ? self->voicing.transient_gain : 0;
    const pyrt_source_mix material = {.stems = stems,
                                      .gains = {[PYRT_TONE] = self->voicing.tone_gain,
                                                [PYRT_TRANSIENT] = pluck_gain,
                                                [PYRT_NOISE] = self->voicing.noise_gain},
                                      .end = end,
                                      .ends = end < self->reach,
                                      .dies = end < self->reach && grain->dies,
                                      .restart = grain->restart};
    const pyrt_segment segment = {.ratio = ratio,
                                  .below_hz = self->voicing.below_hz,
                                  .from = (int)(grain->begin - grain->centre),
                                  .next = (int)(grain->finish - grain->centre) - grain->fall,
                                  .to = (int)(grain->finish - grain->centre),
                                  .before = grain->before,
                                  .after = grain->after,
                                  .before_source = grain->before_source,
                                  .after_source = grain->after_source,
                                  .onset = grain->first,
                                  .young = grain->young,
                                  .stretch = true,
                                  .whole = grain->attack};
    pyrt_transposer_process(&self->transposer, &material, &segment, self->grain);
    /* A pluck that has moved with its note must not be heard again among the clicks. */
    if (!pluck_gain || !pyrt_transposer_has_pluck(&self->transposer))
        return;
    const pyrt_sound *sound = pyrt_transposer_sound(&self->transposer);
    const int to = pyrt_min(segment.to, pyrt_min(sound->end, stems->known));
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = pyrt_max(segment.from, sound->start); i < to; i++)
            self->grain[channel][i - segment.from] -= pluck_gain * stems->stem[PYRT_TRANSIENT][channel][i];
}

static void next_hiss(pyrt_voice *self, const pyrt_timeline *timeline, const pyrt_grain *grain,
                      const pyrt_stems *stems) {
    const pyrt_sound *sound = pyrt_transposer_sound(&self->transposer);
    const int hop = self->hiss.hop, reach = self->reach;
    self->hiss_end += hop;
    const int centre = offset_of(grain, pyrt_timeline_source(timeline, grain, self->hiss_end), reach);
    /* The attack's noise has been played already. */
    const int start = offset_of(grain, grain->onset + (int64_t)(timeline->attack / 2), reach);
    pyrt_noise_synth_next(&self->hiss, stems->stem[PYRT_NOISE],
                          pyrt_max(centre - hop, pyrt_max(start, sound->start)),
                          pyrt_min(centre + hop, sound->end), self->voicing.noise_gain, sound->top_hz);
}

static float rising(int i, int length) { return ((float)i + 0.5f) / (float)length; }

/* The hiss needs no crossfade from grain to grain, only from the attack, whose noise is unrelated to it. */
static void add_hiss(pyrt_voice *self, const pyrt_timeline *timeline, const pyrt_grain *grain,
                     const pyrt_stems *stems) {
    const int hop = self->hiss.hop,
              length = (int)((grain->last ? grain->finish : grain->centre) - grain->begin);
    if (self->was_attack) {
        self->hiss_end = grain->begin - hop;
        next_hiss(self, timeline, grain, stems);
    }
    for (int i = 0; i < length; i++) {
        if (grain->begin + i == self->hiss_end)
            next_hiss(self, timeline, grain, stems);
        const float attack = self->was_attack && i < grain->rise ? 1 - rising(i, grain->rise) : 0;
        const float gain = sqrtf(1 - attack * attack);
        for (int channel = 0; channel < self->channels; channel++)
            self->grain[channel][i] +=
                gain * self->hiss.sum[channel][grain->begin + i - self->hiss_end + hop];
    }
}

void pyrt_voice_play(pyrt_voice *self, const pyrt_timeline *timeline, const pyrt_grain *grain,
                     const pyrt_stems *stems, const pyrt_voice_shape *shape, float *const *out) {
    shift(self, grain, stems, shape->ratio);
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = 0; i < grain->rise; i++)
            self->grain[channel][i] +=
                (1 - rising(i, grain->rise)) * (self->tail[channel][i] - self->grain[channel][i]);
    const int length = (int)(grain->finish - grain->begin) - grain->fall;
    if (shape->decay)
        pyrt_gain_line_apply(shape->decay, self->grain, self->channels, length);
    if (!grain->attack)
        add_hiss(self, timeline, grain, stems);
    self->was_attack = grain->attack;
    for (int channel = 0; channel < self->channels; channel++) {
        for (int i = 0; i < length; i++)
            out[channel][i] += self->grain[channel][i];
        memcpy(self->tail[channel], self->grain[channel] + length, (size_t)grain->fall * sizeof(float));
    }
}
