#include "split/splitter.h"
#include "base/samples.h"
#include <string.h>

bool pyrt_splitter_init(pyrt_splitter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        const pyrt_config *config, int look_back, pyrt_error *error) {
    self->frame = config->frame;
    if (!pyrt_tone_init(&self->tone, arena, kernels, config, error) ||
        !(self->transient = pyrt_transient_make(arena, kernels, config, error)))
        return false;
    const int overlap = pyrt_tone_latency(&self->tone);
    self->latency = self->frame + overlap + pyrt_transient_latency(self->transient);
    pyrt_stems *lines = &self->lines;
    *lines = (pyrt_stems){.channels = config->channels,
                          .past = self->latency + look_back,
                          .tone_known = -overlap,
                          .known = self->frame - self->latency};
    for (int channel = 0; channel < lines->channels; channel++) {
        lines->input[channel] = pyrt_take_line(arena, lines->past, self->frame);
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
            lines->stem[stem][channel] = pyrt_take_line(arena, lines->past, self->frame);
    }
    return true;
}

static void clear(const pyrt_splitter *self, float *line) {
    memset(line - self->lines.past, 0, (size_t)(self->lines.past + self->frame) * sizeof *line);
}

static void slide(const pyrt_splitter *self, float *line) {
    float *oldest = line - self->lines.past;
    memmove(oldest, oldest + self->frame, (size_t)self->lines.past * sizeof *line);
}

static void for_each_line(pyrt_splitter *self, void (*change)(const pyrt_splitter *, float *)) {
    for (int channel = 0; channel < self->lines.channels; channel++) {
        change(self, self->lines.input[channel]);
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
            change(self, self->lines.stem[stem][channel]);
    }
}

void pyrt_splitter_reset(pyrt_splitter *self) {
    for_each_line(self, clear);
    self->lines.time = self->lines.input_known = 0;
    pyrt_tone_reset(&self->tone);
    pyrt_transient_reset(self->transient);
}

void pyrt_splitter_take(pyrt_splitter *self, pyrt_detector *detector, const pyrt_input *input, size_t start,
                        int n) {
    pyrt_stems *lines = &self->lines;
    PYRT_ASSERT(n <= pyrt_splitter_room(self));
    for (int channel = 0; channel < lines->channels; channel++) {
        float *to = lines->input[channel] + lines->input_known;
        if (input->channels[channel])
            pyrt_take_samples(to, input->channels[channel] + start * input->stride, input->stride, n);
        else
            memset(to, 0, (size_t)n * sizeof *to);
    }
    lines->input_known += n;
    pyrt_detector_listen(detector, lines);
}

static void find_noise(const pyrt_stems *stems, int n) {
    for (int channel = 0; channel < stems->channels; channel++) {
        const float *input = stems->input[channel];
        const float *tone = stems->stem[PYRT_TONE][channel];
        const float *transient = stems->stem[PYRT_TRANSIENT][channel];
        float *restrict noise = stems->stem[PYRT_NOISE][channel];
        for (int i = 0; i < n; i++)
            noise[i] = input[i] - tone[i] - transient[i];
    }
}

int pyrt_splitter_split(pyrt_splitter *self, pyrt_detector *detector, int atoms, float sensitivity) {
    pyrt_stems *lines = &self->lines;
    PYRT_ASSERT(!pyrt_splitter_room(self));
    const pyrt_stems frame = pyrt_stems_at(lines, lines->time + lines->tone_known);
    const pyrt_stems finished = pyrt_stems_at(lines, lines->time + lines->known);
    pyrt_detector_end_frame(detector, &frame);
    const int fitted = pyrt_tone_fit(&self->tone, &frame, detector, atoms);
    pyrt_transient_extract(self->transient, &frame, self->frame, detector, sensitivity);
    find_noise(&finished, self->frame);
    for_each_line(self, slide);
    lines->time += self->frame;
    lines->input_known = 0;
    return fitted;
}
