/* Offline analysis: frames in, a table of atoms out. Each channel is fitted as if it were alone. */
#include "base/float_mode.h"
#include "base/samples.h"
#include "dsp/history.h"
#include "fit/method.h"
#include "listen/onset_detector.h"
#include <string.h>

enum { MIN_FRAME = 32, MAX_FRAME = 1 << 21, MAX_ATOMS = 4096, MIN_SPAN_SAMPLES = 32 };

typedef struct {
    pyrt_onset_detector detector;
    float *input; /* the frame, with the detector's history before it */
} channel_state;

struct pyrt_analyzer {
    pyrt_arena arena;
    pyrt_fitter fitter; /* mono; it keeps nothing between frames, so all channels use it */
    channel_state channels[PYRT_MAX_CHANNELS];
    int channel_count;
    double floor_share;
    int64_t now;
};

pyrt_analyzer *pyrt_analyzer_create(const pyrt_analysis_config *config, pyrt_error *error) {
    const pyrt_kernels *kernels = pyrt_kernels_find(NULL, error);
    if (!kernels || !pyrt_check_range(error, "sample_rate", config->sample_rate, 8000, 192000) ||
        !pyrt_check_range(error, "channels", config->channels, 1, PYRT_MAX_CHANNELS) ||
        !pyrt_check_range(error, "frame", config->frame, MIN_FRAME, MAX_FRAME) ||
        !pyrt_check_range(error, "atoms", config->atoms, 1, MAX_ATOMS) ||
        !pyrt_check_range(error, "floor_db", config->floor_db, -INFINITY, 0))
        return NULL;
    pyrt_arena arena = {0};
    pyrt_analyzer *self = PYRT_TAKE(&arena, pyrt_analyzer, 1);
    if (!self)
        return pyrt_fail_memory(error);
    self->fitter.frame = (pyrt_frame){.kernels = kernels,
                                      .sample_rate = config->sample_rate,
                                      .channels = 1,
                                      .max_span = config->frame,
                                      .max_atoms = config->atoms,
                                      .budget = config->atoms};
    self->floor_share = pow(10, config->floor_db / 10);
    self->channel_count = config->channels;
    for (channel_state *channel = self->channels; channel < self->channels + config->channels; channel++) {
        pyrt_onset_detector_init(&channel->detector, &arena, kernels, config->sample_rate, 1);
        channel->input =
            pyrt_history_take(&arena, pyrt_onset_detector_history(&channel->detector), config->frame);
    }
    if (pyrt_fitter_init(&self->fitter, &arena, config->method, config->frame, error)) {
        self->arena = arena;
        if (!arena.failed)
            return self;
        pyrt_fail_memory(error);
    }
    pyrt_arena_free(&arena);
    return NULL;
}

void pyrt_analyzer_destroy(pyrt_analyzer *self) {
    if (self)
        pyrt_arena_free(&self->arena);
}

static void add_span(pyrt_frame *frame, int start, int end) {
    if (frame->span_count < PYRT_MAX_SPANS && end - start >= MIN_SPAN_SAMPLES)
        frame->spans[frame->span_count++] = (pyrt_span){start, end - start};
}

/* Cut the frame at its onsets, so that no atom reaches ahead of a hit. Then offer each subframe's
   halves too; quarters add only 0.1 dB. */
static void choose_spans(pyrt_analyzer *self, const pyrt_onsets *onsets) {
    pyrt_frame *frame = &self->fitter.frame;
    frame->span_count = 0;
    for (int start = 0; start < frame->length;) {
        int64_t onset = pyrt_onsets_after(onsets, self->now + start);
        bool cut = onset < self->now + frame->length && frame->span_count < PYRT_MAX_SPANS / 2 &&
                   frame->span_count + 1 < frame->budget * 2;
        int end = cut ? (int)(onset - self->now) : frame->length;
        frame->spans[frame->span_count++] = (pyrt_span){start, end - start};
        start = end;
    }
    frame->subframes = frame->span_count;
    for (int subframe = 0; subframe < frame->subframes; subframe++) {
        pyrt_span span = frame->spans[subframe];
        add_span(frame, span.start, span.start + span.length / 2);
        add_span(frame, span.start + span.length / 2, span.start + span.length);
    }
}

static size_t export_atoms(const pyrt_analyzer *self, int channel, pyrt_atom *out) {
    const pyrt_frame *frame = &self->fitter.frame;
    size_t count = 0;
    for (const pyrt_fitted *atom = frame->atoms; atom < frame->atoms + frame->count; atom++) {
        const double a = atom->a[0];
        const double b = atom->b[0];
        const double hertz = frame->sample_rate / atom->span.length;
        const double nepers = atom->shape.linear ? 2 * atanh(atom->shape.slope / 2.0) : atom->shape.slope;
        if (a != 0 || b != 0)
            out[count++] = (pyrt_atom){.channel = channel,
                                       .start = self->now + atom->span.start,
                                       .length = atom->span.length,
                                       .freq = atom->shape.cycles * hertz,
                                       .freq_change = atom->shape.sweep * hertz,
                                       .amp = hypot(a, b),
                                       .amp_change = nepers * 20 / log(10),
                                       .curve = atom->shape.linear,
                                       .phase = atan2(-b, a)};
    }
    return count;
}

/* `in` is the channel's first sample in the interleaved frame. */
static void fit_channel(pyrt_analyzer *self, channel_state *channel, const float *in) {
    pyrt_frame *frame = &self->fitter.frame;
    pyrt_take_samples(channel->input, in, (size_t)self->channel_count, frame->length);
    memcpy(frame->residual[0], channel->input, (size_t)frame->length * sizeof(float));
    while (
        pyrt_onset_detector_step(&channel->detector, &channel->input, self->now, self->now + frame->length))
        continue;
    choose_spans(self, &channel->detector.onsets);
    pyrt_fitter_run(&self->fitter, self->floor_share);
    pyrt_history_slide(channel->input, pyrt_onset_detector_history(&channel->detector), 0, frame->length);
}

size_t pyrt_analyzer_fit(pyrt_analyzer *self, const float *in, size_t n, pyrt_atom *atoms) {
    pyrt_frame *frame = &self->fitter.frame;
    const uint64_t mode = pyrt_flush_denormals();
    size_t count = 0;
    for (size_t done = 0; done < n; done += (size_t)frame->length) {
        frame->length = n - done < (size_t)frame->max_span ? (int)(n - done) : frame->max_span;
        for (int channel = 0; channel < self->channel_count; channel++) {
            fit_channel(self, &self->channels[channel], in + done * (size_t)self->channel_count + channel);
            count += export_atoms(self, channel, atoms + count);
        }
        self->now += frame->length;
    }
    pyrt_set_float_mode(mode);
    return count;
}
