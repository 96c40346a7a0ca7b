#include "split/splitter.h"
#include "kernels/channels.h"
#include <string.h>

bool pyrt_splitter_init(pyrt_splitter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        const pyrt_config *config, int history, pyrt_error *error) {
    pyrt_framer_init(&self->framer, arena, config->sample_rate, config->frame);
    const int length = pyrt_framer_length(&self->framer);
    if (!pyrt_tone_init(&self->tone, arena, kernels, config, &self->framer, error) ||
        !(self->transient = pyrt_transient_make(arena, kernels, config, length, error)))
        return false;
    self->kernels = kernels;
    self->latency = length + pyrt_transient_latency(self->transient);
    const pyrt_stems view = {
        .channels = config->channels, .past = self->latency + history, .known = length - self->latency};
    pyrt_stem_buffer_init(&self->buffer, arena, view, length);
    return true;
}

static void clear(pyrt_splitter *self) {
    pyrt_stem_buffer_clear(&self->buffer);
    pyrt_tone_reset(&self->tone);
    pyrt_transient_reset(self->transient);
    self->silent_samples = 0;
    self->has_deferred_work = false;
}

void pyrt_splitter_reset(pyrt_splitter *self) {
    pyrt_stems *stems = &self->buffer.view;
    clear(self);
    stems->input_known = 2 * self->framer.overlap;
    stems->time = -stems->input_known;
    stems->silent = false;
    pyrt_framer_reset(&self->framer);
}

static bool is_silent(const pyrt_splitter *self, int from, int n) {
    const pyrt_stems *stems = &self->buffer.view;
    /* A sound nearly always shows in the first sample. */
    return !(n && stems->input[0][from] != 0) &&
           pyrt_channels_peak(self->kernels, stems->input, stems->channels, from, n) == 0;
}

void pyrt_splitter_write(pyrt_splitter *self, pyrt_listener *listener, const pyrt_input *input, size_t start,
                         int n) {
    pyrt_stems *stems = &self->buffer.view;
    PYRT_ASSERT(n <= pyrt_splitter_room(self));
    for (int channel = 0; channel < stems->channels; channel++) {
        float *to = stems->input[channel] + stems->input_known;
        if (input->channels[channel])
            self->kernels->signal->take(input->channels[channel] + start * input->stride, input->stride, n,
                                        to);
        else
            memset(to, 0, (size_t)n * sizeof *to);
    }
    stems->silent = stems->silent && is_silent(self, stems->input_known, n);
    stems->input_known += n;
    pyrt_listener_process(listener, stems);
}

/* Once the buffers hold nothing but silence, the next sound is split as if it were the first. Until it comes,
   they stay as they are. */
static bool skip_silence(pyrt_splitter *self, int hop) {
    pyrt_stems *stems = &self->buffer.view;
    if (!stems->silent) {
        self->silent_samples = is_silent(self, 0, self->buffer.length) ? self->silent_samples + hop : 0;
        if (self->silent_samples < stems->past + self->latency)
            return false;
        clear(self);

        stems->silent = true;
    }
    stems->time += hop;
    stems->input_known -= hop;
    return true;
}

void pyrt_splitter_do_deferred_work(pyrt_splitter *self) {
    if (!self->has_deferred_work || 2 * self->buffer.view.input_known < self->buffer.length)
        return;
    self->has_deferred_work = false;
    pyrt_transient_do_deferred_work(self->transient, &self->buffer.view);
    pyrt_stem_buffer_rewind_early(&self->buffer);
}

int pyrt_splitter_split(pyrt_splitter *self, pyrt_listener *listener, pyrt_split_settings settings) {
    pyrt_stems *stems = &self->buffer.view;
    PYRT_ASSERT(!pyrt_splitter_room(self));
    const pyrt_frame_layout layout =
        pyrt_framer_next(&self->framer, stems->time, pyrt_listener_onsets(listener));
    if (skip_silence(self, layout.hop))
        return 0;
    const pyrt_stems finished = pyrt_stems_at(stems, stems->time + stems->known);
    const int fitted = pyrt_tone_fit(&self->tone, stems, &layout, listener, settings.atoms,
                                     pyrt_min(settings.atoms, settings.atom_budget));
    pyrt_transient_extract(self->transient, stems, &layout, settings.sensitivity);
    /* Until the wavelet transform has caught up with the tone, the residual counts as noise. */
    const int pending = -stems->known;
    for (int channel = 0; channel < stems->channels; channel++)
        memset(finished.stem[PYRT_TRANSIENT][channel] + layout.hop, 0, (size_t)pending * sizeof(float));
    pyrt_stems_find_noise(&finished, layout.hop + pending);
    pyrt_stem_buffer_advance(&self->buffer, layout.hop);
    self->has_deferred_work = true;
    return fitted;
}
