/* The filters of each known wavelet, with PyWavelets' names, order and signs. */
#ifndef PYRT_WAVELET_FILTERS_H
#define PYRT_WAVELET_FILTERS_H

#include "base/base.h"

enum { PYRT_MAX_TAPS = 102 }; /* coif17 */

typedef struct {
    const char *name; /* lives for ever */
    int taps;
    float analysis_low[PYRT_MAX_TAPS], analysis_high[PYRT_MAX_TAPS];
    float synthesis_low[PYRT_MAX_TAPS], synthesis_high[PYRT_MAX_TAPS];
} pyrt_filter_bank;

/* [any] False if no wavelet has this name; the error then lists those that do. */
bool pyrt_filter_bank_find(const char *name, pyrt_filter_bank *bank, pyrt_error *error);

#endif
