/* Also the calls that are short ways to fill in a block. */
#include "engine/block.h"
#include <string.h>

pyrt_input pyrt_interleaved_input(const float *samples, int channels) {
    pyrt_input input = {.stride = (size_t)channels};
    for (int channel = 0; samples && channel < channels; channel++)
        input.channels[channel] = samples + channel;
    return input;
}

pyrt_output pyrt_interleaved_output(float *samples, int channels) {
    pyrt_output output = {.stride = (size_t)channels};
    for (int channel = 0; samples && channel < channels; channel++)
        output.channels[channel] = samples + channel;
    return output;
}

bool pyrt_output_is_wanted(const pyrt_output *output, int channels) {
    for (int channel = 0; channel < channels; channel++)
        if (output->channels[channel])
            return true;
    return false;
}

void pyrt_output_write(const pyrt_output *output, size_t start, float *const *from, int channels, int n) {
    const size_t stride = output->stride;
    for (int channel = 0; channel < channels; channel++) {
        if (!output->channels[channel])
            continue;
        float *restrict to = output->channels[channel] + start * stride;
        if (stride == 1)
            memcpy(to, from[channel], (size_t)n * sizeof *to);
        else
            for (int i = 0; i < n; i++)
                to[(size_t)i * stride] = from[channel][i];
    }
}

void pyrt_engine_process(pyrt_engine *self, const float *in, float *out, size_t n) {
    pyrt_engine_process_keyed(self, in, NULL, 0, out, n);
}

void pyrt_engine_process_keyed(pyrt_engine *self, const float *in, const float *sidechain,
                               int sidechain_channels, float *out, size_t n) {
    const int channels = pyrt_engine_config(self)->channels;
    pyrt_engine_run(self,
                    &(pyrt_block){.length = n,
                                  .input = pyrt_interleaved_input(in, channels),
                                  .output = pyrt_interleaved_output(out, channels),
                                  .sidechain = pyrt_interleaved_input(
                                      sidechain, pyrt_clamp(sidechain_channels, 0, PYRT_MAX_CHANNELS))});
}

void pyrt_engine_process_planar(pyrt_engine *self, const float *const *in, float *const *out, size_t n) {
    pyrt_block block = {.length = n, .input.stride = 1, .output.stride = 1};
    for (int channel = 0; n && channel < pyrt_engine_config(self)->channels; channel++) {
        block.input.channels[channel] = in[channel];
        block.output.channels[channel] = out[channel];
    }
    pyrt_engine_run(self, &block);
}

void pyrt_engine_split(pyrt_engine *self, const float *in, float *tone, float *transient, float *noise,
                       size_t n) {
    const int channels = pyrt_engine_config(self)->channels;
    pyrt_engine_run(self, &(pyrt_block){.length = n,
                                        .input = pyrt_interleaved_input(in, channels),
                                        .tone = pyrt_interleaved_output(tone, channels),
                                        .transient = pyrt_interleaved_output(transient, channels),
                                        .noise = pyrt_interleaved_output(noise, channels)});
}
