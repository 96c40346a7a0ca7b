/* Between a caller's buffers and the engine's. All for the audio thread. */
#ifndef PYRT_BLOCK_H
#define PYRT_BLOCK_H

#include "base/base.h"

/* Describe interleaved samples. NULL stands for silence, or for an output that is not wanted. */
pyrt_input pyrt_interleaved_input(const float *samples, int channels);
pyrt_output pyrt_interleaved_output(float *samples, int channels);
bool pyrt_output_is_wanted(const pyrt_output *output, int channels);
/* Copy n samples of from[channel] to the output, from `start` on. */
void pyrt_output_write(const pyrt_output *output, size_t start, float *const *from, int channels, int n);

#endif
