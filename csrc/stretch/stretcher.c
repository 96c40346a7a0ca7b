/* The stretcher: splits the source as the engine does, and plays a grain whenever enough of it is known. */
#include "base/float_mode.h"
#include "engine/block.h"
#include "engine/config.h"
#include "engine/gains.h"
#include "split/splitter.h"
#include "stretch/clicks.h"
#include "stretch/voice.h"
#include <math.h>
#include <string.h>

static const double ENDING_SECONDS = 0.003;

struct pyrt_stretcher {
    pyrt_arena arena;
    int channels;
    pyrt_detector detector;
    pyrt_splitter splitter;
    pyrt_timeline timeline;
    pyrt_clicks clicks;
    pyrt_voice voices[2]; /* the second is the dry sound, where its pitch differs */
    int voice_count;
    pyrt_splitting splitting;
    float transient_gain;
    float *grain[PYRT_MAX_CHANNELS];
    int64_t written;
    float last_gain; /* of the output's last sample */
};

static void make_voices(pyrt_stretcher *self, const pyrt_kernels *kernels, const double *params) {
    const pyrt_gains gains = pyrt_gains_of(params);
    const bool shifted = params[PYRT_PITCH] != 0 && gains.stem[PYRT_TONE] > 0;
    const double apart = shifted ? gains.dry : 0, together = gains.dry - apart;
    const pyrt_voicing voicings[] = {{.tone_gain = (float)(gains.stem[PYRT_TONE] + together),
                                      .noise_gain = (float)(gains.stem[PYRT_NOISE] + together),
                                      .ratio = shifted ? exp2(params[PYRT_PITCH] / 12) : 1,
                                      .below_hz = params[PYRT_PITCH_BELOW_HZ]},
                                     {.tone_gain = (float)apart, .noise_gain = (float)apart, .ratio = 1}};
    self->transient_gain = (float)(gains.stem[PYRT_TRANSIENT] + gains.dry);
    self->voice_count = apart > 0 ? 2 : 1;
    for (int i = 0; i < self->voice_count; i++)
        pyrt_voice_init(self->voices + i, &self->arena, kernels, self->channels, &self->timeline,
                        voicings[i]);
}

static bool build(pyrt_stretcher *self, pyrt_config config, double factor, const double *given,
                  pyrt_error *error) {
    const pyrt_kernels *kernels = pyrt_kernels_find(NULL, error);
    if (!kernels || !pyrt_config_complete(&config, error) ||
        !pyrt_check_range(error, "factor", factor, 0.25, 4))
        return false;
    double params[PYRT_PARAM_COUNT];
    for (int param = 0; param < PYRT_PARAM_COUNT; param++)
        params[param] = given && !isnan(given[param]) ? pyrt_param_clamp(param, given[param])
                                                      : pyrt_param_describe(param)->initial;
    const int atoms = (int)params[PYRT_ATOMS];
    self->splitting = (pyrt_splitting){atoms, atoms, (float)params[PYRT_SENSITIVITY]};
    const int sight = pyrt_transposer_reach(config.sample_rate);
    pyrt_timeline_init(&self->timeline, config.sample_rate, factor,
                       pyrt_seams_guard(config.sample_rate, config.frame), sight);
    self->channels = config.channels;
    pyrt_detector_init(&self->detector, &self->arena, kernels, &config);
    if (!pyrt_splitter_init(&self->splitter, &self->arena, kernels, &config, 3 * sight, error))
        return false;
    pyrt_clicks_init(&self->clicks, &self->arena, &self->timeline, config.channels);
    make_voices(self, kernels, params);
    for (int channel = 0; channel < config.channels; channel++)
        self->grain[channel] = PYRT_TAKE(&self->arena, float, pyrt_timeline_longest(&self->timeline));
    if (self->arena.failed)
        return pyrt_fail_memory(error);
    pyrt_detector_reset(&self->detector);
    pyrt_splitter_reset(&self->splitter);
    return true;
}

pyrt_stretcher *pyrt_stretcher_create(const pyrt_config *config, double factor, const double *params,
                                      pyrt_error *error) {
    pyrt_arena arena = {0};
    pyrt_stretcher *self = PYRT_TAKE(&arena, pyrt_stretcher, 1);
    if (!self)
        return pyrt_fail_memory(error);
    self->arena = arena;
    if (build(self, *config, factor, params, error))
        return self;
    pyrt_stretcher_destroy(self);
    return NULL;
}

void pyrt_stretcher_destroy(pyrt_stretcher *self) {
    if (self)
        pyrt_arena_free(&self->arena);
}

size_t pyrt_stretcher_room(const pyrt_stretcher *self, size_t n) {
    const int held = 2 * pyrt_splitter_latency(&self->splitter) + 3 * self->timeline.sight;
    return (size_t)((double)(n + (size_t)held) * self->timeline.factor) + (size_t)self->timeline.sight;
}

/* Returns how many samples of the grain lie between the output's two ends. */
static size_t play_grain(pyrt_stretcher *self, int64_t length, float *out) {
    const pyrt_onsets *onsets = pyrt_detector_onsets(&self->detector);
    const pyrt_grain grain = pyrt_timeline_advance(&self->timeline, onsets);
    const int n = (int)(grain.finish - grain.begin) - grain.fall, channels = self->channels;
    const pyrt_stems stems = pyrt_splitter_stems(&self->splitter, grain.source);
    for (int channel = 0; channel < channels; channel++)
        memset(self->grain[channel], 0, (size_t)n * sizeof(float));
    for (int i = 0; i < self->voice_count; i++)
        pyrt_voice_play(self->voices + i, &self->timeline, &grain, &stems, self->grain);
    pyrt_clicks_place(&self->clicks, &self->timeline, onsets, &grain, stems.stem[PYRT_TRANSIENT]);
    pyrt_clicks_take(&self->clicks, grain.begin, n, self->transient_gain, self->grain);
    size_t count = 0;
    const double fade = ENDING_SECONDS * self->timeline.sample_rate;
    for (; self->written < grain.begin + n && self->written < length; self->written++, count++) {
        const double left = (double)(length - 1 - self->written);
        const float gain =
            left < fade ? self->last_gain + (1 - self->last_gain) * pyrt_smooth_step((float)(left / fade))
                        : 1;
        for (int channel = 0; channel < channels; channel++)
            *out++ = gain * self->grain[channel][self->written - grain.begin];
    }
    return count;
}

/* Split the full frame, and play the grains that it brings into sight. */
static size_t end_frame(pyrt_stretcher *self, int64_t length, float *out) {
    const pyrt_timeline *timeline = &self->timeline;
    pyrt_splitter_split(&self->splitter, &self->detector, self->splitting);
    const pyrt_stems due = pyrt_splitter_due(&self->splitter);
    /* A hit's first grain is centred a little after its onset. */
    const int64_t known = due.time + due.known - timeline->sight / 4;
    size_t count = 0;
    while (self->written < length && timeline->next.source + timeline->sight <= known)
        count += play_grain(self, length, out + count * (size_t)self->channels);
    return count;
}

size_t pyrt_stretcher_process(pyrt_stretcher *self, const float *in, size_t n, float *out) {
    const pyrt_input input = pyrt_interleaved_input(in, self->channels);
    const uint64_t mode = pyrt_flush_denormals();
    size_t count = 0;
    for (size_t done = 0; done < n && self->timeline.end == INT64_MAX;) {
        const size_t room = (size_t)pyrt_splitter_room(&self->splitter);
        const size_t taken = n - done < room ? n - done : room;
        pyrt_splitter_take(&self->splitter, &self->detector, &input, done, (int)taken);
        done += taken;
        if (taken == room)
            count += end_frame(self, INT64_MAX, out + count * (size_t)self->channels);
    }
    pyrt_set_float_mode(mode);
    return count;
}

/* The output ends as near to silence as the source does, against its last period. */
static float last_gain(const pyrt_stretcher *self) {
    const pyrt_stems end = pyrt_splitter_stems(&self->splitter, pyrt_splitter_now(&self->splitter));
    float last = 0, peak = 1e-30f;
    for (int channel = 0; channel < self->channels; channel++) {
        last = pyrt_maxf(last, fabsf(end.input[channel][-1]));
        for (int i = -self->timeline.sight / 3; i < 0; i++)
            peak = pyrt_maxf(peak, fabsf(end.input[channel][i]));
    }
    return pyrt_minf(4 * last / peak, 1);
}

size_t pyrt_stretcher_finish(pyrt_stretcher *self, float *out) {
    const pyrt_input silence = {0};
    if (self->timeline.end == INT64_MAX) {
        self->timeline.end = pyrt_splitter_now(&self->splitter);
        self->last_gain = last_gain(self);
    }
    const int64_t length = pyrt_timeline_scale(&self->timeline, self->timeline.end);
    const uint64_t mode = pyrt_flush_denormals();
    size_t count = 0;
    while (self->written < length) {
        pyrt_splitter_take(&self->splitter, &self->detector, &silence, 0,
                           pyrt_splitter_room(&self->splitter));
        count += end_frame(self, length, out + count * (size_t)self->channels);
    }
    pyrt_set_float_mode(mode);
    return count;
}
