#include "split/splitter.h"
#include <string.h>

bool pyrt_splitter_init(pyrt_splitter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        const pyrt_config *config, int look_back, pyrt_error *error) {
    self->channels = config->channels;
    self->frame = config->frame;
    pyrt_onsets_init(&self->onsets, kernels, config->sample_rate, config->channels);
    if (!pyrt_tone_init(&self->tone_stage, arena, kernels, config, error) ||
        !(self->transient_stage = pyrt_transient_make(arena, kernels, config, error)))
        return false;
    self->latency =
        self->frame + 2 * self->tone_stage.seams.guard + pyrt_transient_latency(self->transient_stage);
    self->history = pyrt_max(self->latency + look_back,
                             2 * self->tone_stage.seams.guard + pyrt_tone_history(&self->tone_stage));
    float **lines[] = {self->input, self->tone, self->transient};
    for (int line = 0; line < 3; line++)
        for (int channel = 0; channel < self->channels; channel++) {
            float *buffer = PYRT_TAKE(arena, float, self->history + self->frame);
            lines[line][channel] = buffer ? buffer + self->history : NULL;
        }
    return true;
}

void pyrt_splitter_reset(pyrt_splitter *self) {
    size_t bytes = (size_t)(self->history + self->frame) * sizeof(float);
    for (int channel = 0; channel < self->channels; channel++) {
        memset(self->input[channel] - self->history, 0, bytes);
        memset(self->tone[channel] - self->history, 0, bytes);
        memset(self->transient[channel] - self->history, 0, bytes);
    }
    self->origin = self->fill = 0;
    pyrt_onsets_reset(&self->onsets);
    pyrt_tone_reset(&self->tone_stage);
    pyrt_transient_reset(self->transient_stage);
}

static void slide(const pyrt_splitter *self, float *line) {
    memmove(line - self->history, line - self->history + self->frame, (size_t)self->history * sizeof *line);
}

void pyrt_splitter_turn(pyrt_splitter *self, int atoms, float sensitivity) {
    const int start = -2 * self->tone_stage.seams.guard;
    float *input[PYRT_MAX_CHANNELS], *tone[PYRT_MAX_CHANNELS], *transient[PYRT_MAX_CHANNELS];
    for (int channel = 0; channel < self->channels; channel++) {
        input[channel] = self->input[channel] + start;
        tone[channel] = self->tone[channel] + start;
        transient[channel] = self->transient[channel] + self->frame - self->latency;
    }
    pyrt_onsets_advance(&self->onsets, self->input, self->origin, self->origin + self->frame);
    pyrt_tone_fit(&self->tone_stage, input, self->origin + start, &self->onsets, atoms, tone);
    for (int done = PYRT_TRANSIENT_RUN; done <= self->frame; done += PYRT_TRANSIENT_RUN) {
        int64_t end = self->origin + start + done;
        bool near_onset = pyrt_onsets_until(&self->onsets, end) >
                          end - PYRT_TRANSIENT_RUN - pyrt_transient_reach(self->transient_stage);
        pyrt_transient_extract(self->transient_stage, input, tone, sensitivity, near_onset, transient);
        for (int channel = 0; channel < self->channels; channel++)
            input[channel] += PYRT_TRANSIENT_RUN, tone[channel] += PYRT_TRANSIENT_RUN,
                transient[channel] += PYRT_TRANSIENT_RUN;
    }
    for (int channel = 0; channel < self->channels; channel++) {
        slide(self, self->input[channel]);
        slide(self, self->tone[channel]);
        slide(self, self->transient[channel]);
    }
    self->origin += self->frame;
    self->fill = 0;
}
