#include "stretch/rest.h"

void pyrt_rest_init(pyrt_rest *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                    const pyrt_config *config, int latency, int history, pyrt_gains gains) {
    const int fade = pyrt_framer_overlap(config->sample_rate, config->frame);
    pyrt_segmenter_init(&self->segmenter, config, fade);
    pyrt_segmenter_reset(&self->segmenter);
    const int longest = pyrt_segmenter_longest(&self->segmenter);
    pyrt_focus_init(&self->focus, arena, kernels, config, latency, history, pyrt_min(latency, history), fade,
                    longest);
    pyrt_stem_buffer_init(&self->rest, arena,
                          (pyrt_stems){.channels = config->channels, .time = -latency, .past = history},
                          longest);
    self->whole_gain = (float)(gains.dry + gains.rest);
    self->kick_gain = (float)-gains.rest;
}

static void combine(const pyrt_rest *self, const float *whole, const float *kick, int n,
                    float *restrict out) {
    for (int i = 0; i < n; i++)
        out[i] = self->whole_gain * whole[i] + self->kick_gain * kick[i];
}

int64_t pyrt_rest_advance(pyrt_rest *self, const pyrt_splitter *splitter, const pyrt_onsets *onsets) {
    pyrt_stems *rest = &self->rest.view;
    while (rest->time <= pyrt_splitter_due(splitter).time) {
        const pyrt_stems whole = pyrt_splitter_stems(splitter, rest->time);
        pyrt_segment segment = pyrt_segmenter_next(&self->segmenter, &whole, onsets, false, true);
        pyrt_focus_process(&self->focus, &whole, onsets, &segment, true);
        const pyrt_stems kick = pyrt_focus_stems(&self->focus, &whole);
        const int n = rest->input_known = segment.length;
        memcpy(rest->tone_cutoff_hz, whole.tone_cutoff_hz, (size_t)n * sizeof(float));
        for (int channel = 0; channel < rest->channels; channel++) {
            combine(self, whole.input[channel], kick.input[channel], n, rest->input[channel]);
            for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
                combine(self, whole.stem[stem][channel], kick.stem[stem][channel], n,
                        rest->stem[stem][channel]);
        }
        pyrt_stem_buffer_advance(&self->rest, n);
    }
    return rest->time;
}
