#include "split/splitter.h"
#include "base/samples.h"
#include <string.h>

bool pyrt_splitter_init(pyrt_splitter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        const pyrt_config *config, int look_back, pyrt_error *error) {
    pyrt_seams_init(&self->seams, arena, config->sample_rate, config->frame);
    self->length = pyrt_seams_length(&self->seams);
    if (!pyrt_tone_init(&self->tone, arena, kernels, config, &self->seams, error) ||
        !(self->transient = pyrt_transient_make(arena, kernels, config, self->length, error)))
        return false;
    self->latency = self->length + pyrt_transient_latency(self->transient);
    pyrt_stems *lines = &self->lines;
    *lines = (pyrt_stems){.channels = config->channels,
                          .past = self->latency + look_back,
                          .known = self->length - self->latency};
    lines->tone_top = pyrt_take_line(arena, lines->past, self->length);
    for (int channel = 0; channel < lines->channels; channel++) {
        lines->input[channel] = pyrt_take_line(arena, lines->past, self->length);
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
            lines->stem[stem][channel] = pyrt_take_line(arena, lines->past, self->length);
    }
    return true;
}

static void clear(const pyrt_splitter *self, float *line) {
    memset(line - self->lines.past, 0, (size_t)(self->lines.past + self->length) * sizeof *line);
}

void pyrt_splitter_reset(pyrt_splitter *self) {
    pyrt_stems *lines = &self->lines;
    for (int channel = 0; channel < lines->channels; channel++) {
        clear(self, lines->input[channel]);
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
            clear(self, lines->stem[stem][channel]);
    }
    clear(self, lines->tone_top);
    lines->input_known = 2 * self->seams.guard;
    lines->time = -lines->input_known;
    pyrt_seams_reset(&self->seams);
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

static void slide(pyrt_stems *lines, int hop) {
    const int past = lines->past;
    lines->time += hop;
    lines->input_known -= hop;
    memmove(lines->tone_top - past, lines->tone_top - past + hop, (size_t)past * sizeof(float));
    for (int channel = 0; channel < lines->channels; channel++) {
        float *oldest = lines->input[channel] - past;
        memmove(oldest, oldest + hop, (size_t)(past + lines->input_known) * sizeof *oldest);
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++) {
            oldest = lines->stem[stem][channel] - past;
            memmove(oldest, oldest + hop, (size_t)past * sizeof *oldest);
        }
    }
}

int pyrt_splitter_split(pyrt_splitter *self, pyrt_detector *detector, pyrt_splitting wanted) {
    pyrt_stems *lines = &self->lines;
    PYRT_ASSERT(!pyrt_splitter_room(self));
    const pyrt_cut cut = pyrt_seams_cut(&self->seams, lines->time, pyrt_detector_onsets(detector));
    const pyrt_stems finished = pyrt_stems_at(lines, lines->time + lines->known);
    const pyrt_piece *last = cut.pieces + cut.count - 1;
    pyrt_detector_end_frame(detector, lines, last->start + last->length);
    const int fitted = pyrt_tone_fit(&self->tone, lines, &cut, detector, wanted.atoms,
                                     pyrt_min(wanted.atoms, wanted.affordable));
    pyrt_transient_extract(self->transient, lines, &cut, wanted.sensitivity);
    /* Until the wavelets have caught up with the tone, its residual stands as noise. */
    const int pending = -lines->known;
    for (int channel = 0; channel < lines->channels; channel++)
        memset(finished.stem[PYRT_TRANSIENT][channel] + cut.hop, 0, (size_t)pending * sizeof(float));
    find_noise(&finished, cut.hop + pending);
    slide(lines, cut.hop);
    return fitted;
}
