/* The onsets that the engine finds, for tests. cffi reads this file. */
#ifndef PYRT_ONSETS_PROBE_H
#define PYRT_ONSETS_PROBE_H

#include "pyrt.h"

/* [main] Run the detector over n interleaved samples of each channel. The splitter runs too, since its frames
   decide when the period is estimated. Writes the first `capacity` onsets, in samples, and returns how many
   there were in all, or -1 on failure. */
int pyrt_probe_onsets(const pyrt_config *config, const float *in, size_t n, int64_t *times, int capacity,
                      pyrt_error *error);

#endif
