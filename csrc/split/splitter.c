#include "split/splitter.h"
#include "base/samples.h"
#include "kernels/channels.h"
#include <string.h>

bool pyrt_splitter_init(pyrt_splitter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        const pyrt_config *config, int look_back, pyrt_error *error) {
    pyrt_framer_init(&self->seams, arena, config->sample_rate, config->frame);
    const int length = pyrt_framer_length(&self->seams);
    if (!pyrt_tone_init(&self->tone, arena, kernels, config, &self->seams, error) ||
        !(self->transient = pyrt_transient_make(arena, kernels, config, length, error)))
        return false;
    self->kernels = kernels;
    self->latency = length + pyrt_transient_latency(self->transient);
    const pyrt_stems view = {
        .channels = config->channels, .past = self->latency + look_back, .known = length - self->latency};
    pyrt_stem_buffer_init(&self->lines, arena, view, length);
    return true;
}

static void forget(pyrt_splitter *self) {
    pyrt_stem_buffer_clear(&self->lines);
    pyrt_tone_reset(&self->tone);
    pyrt_transient_reset(self->transient);
    self->hush = 0;
    self->chores = false;
}

void pyrt_splitter_reset(pyrt_splitter *self) {
    pyrt_stems *lines = &self->lines.view;
    forget(self);
    lines->input_known = 2 * self->seams.guard;
    lines->time = -lines->input_known;
    lines->silent = false;
    pyrt_framer_reset(&self->seams);
}

static bool is_silent(const pyrt_splitter *self, int from, int n) {
    const pyrt_stems *lines = &self->lines.view;
    return pyrt_channels_peak(self->kernels, lines->input, lines->channels, from, n) == 0;
}

void pyrt_splitter_take(pyrt_splitter *self, pyrt_detector *detector, const pyrt_input *input, size_t start,
                        int n) {
    pyrt_stems *lines = &self->lines.view;
    PYRT_ASSERT(n <= pyrt_splitter_room(self));
    for (int channel = 0; channel < lines->channels; channel++) {
        float *to = lines->input[channel] + lines->input_known;
        if (input->channels[channel])
            pyrt_take_samples(to, input->channels[channel] + start * input->stride, input->stride, n);
        else
            memset(to, 0, (size_t)n * sizeof *to);
    }
    lines->silent = lines->silent && is_silent(self, lines->input_known, n);
    lines->input_known += n;
    pyrt_detector_process(detector, lines);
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

/* Once the lines hold nothing but silence, whatever comes next is split as if it were the first sound. Until
   then they stay as they are. */
static bool sleeps(pyrt_splitter *self, pyrt_detector *detector, int hop) {
    pyrt_stems *lines = &self->lines.view;
    if (!lines->silent) {
        self->hush = is_silent(self, 0, self->lines.length) ? self->hush + hop : 0;
        if (self->hush < lines->past + self->latency)
            return false;
        forget(self);
        pyrt_detector_rest(detector);
        lines->silent = true;
    }
    lines->time += hop;
    lines->input_known -= hop;
    return true;
}

void pyrt_splitter_do_deferred_work(pyrt_splitter *self) {
    if (!self->chores || 2 * self->lines.view.input_known < self->lines.length)
        return;
    self->chores = false;
    pyrt_transient_catch_up(self->transient, &self->lines.view);
    pyrt_stem_buffer_tidy(&self->lines);
}

int pyrt_splitter_split(pyrt_splitter *self, pyrt_detector *detector, pyrt_split_settings wanted) {
    pyrt_stems *lines = &self->lines.view;
    PYRT_ASSERT(!pyrt_splitter_room(self));
    const pyrt_frame_layout cut = pyrt_framer_next(&self->seams, lines->time, pyrt_detector_onsets(detector));
    if (sleeps(self, detector, cut.hop))
        return 0;
    const pyrt_stems finished = pyrt_stems_at(lines, lines->time + lines->known);
    const pyrt_subframe *last = cut.pieces + cut.count - 1;
    pyrt_detector_end_frame(detector, lines, last->start + last->length);
    const int fitted = pyrt_tone_fit(&self->tone, lines, &cut, detector, wanted.atoms,
                                     pyrt_min(wanted.atoms, wanted.affordable));
    pyrt_transient_extract(self->transient, lines, &cut, wanted.sensitivity);
    /* Until the wavelets have caught up with the tone, its residual stands as noise. */
    const int pending = -lines->known;
    for (int channel = 0; channel < lines->channels; channel++)
        memset(finished.stem[PYRT_TRANSIENT][channel] + cut.hop, 0, (size_t)pending * sizeof(float));
    find_noise(&finished, cut.hop + pending);
    pyrt_stem_buffer_advance(&self->lines, cut.hop);
    self->chores = true;
    return fitted;
}
