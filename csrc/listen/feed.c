#include "listen/feed.h"

void pyrt_feed_init(pyrt_feed *self, pyrt_arena *arena, const pyrt_kernels *kernels, double sample_rate,
                    int channels, int history) {
    pyrt_listener_init(&self->listener, arena, kernels, sample_rate, channels, history);
    self->stems =
        (pyrt_stems){.channels = channels, .past = pyrt_max(history, pyrt_listener_history(sample_rate))};
    self->capacity = (self->stems.past / 4 / PYRT_FEED_BLOCK + 1) * PYRT_FEED_BLOCK;
    for (int channel = 0; channel < channels; channel++)
        self->stems.input[channel] = pyrt_history_take(arena, self->stems.past, self->capacity);
}

void pyrt_feed_reset(pyrt_feed *self, int64_t time) {
    for (int channel = 0; channel < self->stems.channels; channel++)
        pyrt_history_clear(self->stems.input[channel], self->stems.past, 0);
    self->stems.time = time;
    self->stems.input_known = 0;
    pyrt_listener_reset(&self->listener, time);
}

int pyrt_feed_write(pyrt_feed *self, const float *in, size_t n) {
    pyrt_stems *stems = &self->stems;
    if (stems->input_known == self->capacity) {
        for (int channel = 0; channel < stems->channels; channel++)
            pyrt_history_slide(stems->input[channel], stems->past, 0, self->capacity);
        stems->time += self->capacity;
        stems->input_known = 0;
    }
    const size_t left = (size_t)(PYRT_FEED_BLOCK - stems->input_known % PYRT_FEED_BLOCK);
    const int count = (int)(n < left ? n : left);
    for (int channel = 0; channel < stems->channels; channel++)
        self->listener.period.kernels->signal->take(in + channel, (size_t)stems->channels, count,
                                                    stems->input[channel] + stems->input_known);
    stems->input_known += count;
    pyrt_listener_process(&self->listener, stems);
    return count;
}
