/* The listener's records, for tests. cffi reads this file. */
#ifndef PYRT_ONSETS_PROBE_H
#define PYRT_ONSETS_PROBE_H

#include "pyrt.h"

typedef struct {
    int64_t time, end;
    int articulation, kind;
    int early_kind; /* as it stood `lookahead` samples after the onset */
    float level, rise, strength;
    int supersedes;
} pyrt_probed_onset;

/* [main] Run a listener over n interleaved samples of each channel. Writes the first `capacity` records, and
   returns how many there were in all, or -1 on failure. */
int pyrt_probe_onsets(const pyrt_config *config, const float *in, size_t n, int lookahead,
                      pyrt_probed_onset *onsets, int capacity, pyrt_error *error);

#endif
