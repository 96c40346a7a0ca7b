#include "pitch/transposer.h"

void pyrt_transposer_init(pyrt_transposer *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                          double sample_rate, int channels) {
    self->channels = channels;
    pyrt_shifter_init(&self->shifter, arena, kernels, sample_rate, channels);
    pyrt_context_init(&self->context, arena, kernels, sample_rate, channels, pyrt_shifter_reach(sample_rate));
}

void pyrt_transposer_reset(pyrt_transposer *self) {
    pyrt_shifter_reset(&self->shifter);
    pyrt_context_reset(&self->context);
    self->forgotten = INT64_MIN;
}

void pyrt_transposer_meet_onset(pyrt_transposer *self, const pyrt_stems *stems, int ahead) {
    PYRT_ASSERT(ahead <= stems->input_known && stems->past >= pyrt_context_reach(&self->context) / 2);
    if (pyrt_context_is_new(&self->context, stems->input, ahead)) {
        self->forgotten = stems->time;
        pyrt_shifter_reset(&self->shifter);
    }
}

int pyrt_transposer_start(const pyrt_transposer *self, int64_t centre) {
    const int reach = pyrt_context_reach(&self->context);
    return self->forgotten > centre - reach ? (int)(self->forgotten - centre) : -reach;
}

void pyrt_transposer_listen(pyrt_transposer *self, float *const *sound, int64_t centre, int end,
                            bool settled) {
    self->start = pyrt_transposer_start(self, centre);
    self->end = end;
    pyrt_context_complete(&self->context, sound, self->start, end, settled);
    pyrt_shifter_listen(&self->shifter, pyrt_context_sound(&self->context));
}

void pyrt_transposer_exclude(pyrt_transposer *self, float *const *residual, int known) {
    pyrt_shifter_exclude(&self->shifter, residual, self->start, known, self->end);
}

void pyrt_transposer_add_sound(const pyrt_transposer *self, int from, int to, float *const *out) {
    float *const *sound = pyrt_context_sound(&self->context);
    for (int channel = 0; channel < self->channels; channel++)
        for (int i = from; i < to; i++)
            out[channel][i - from] += sound[channel][i];
}
