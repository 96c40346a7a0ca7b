#include "chain/gains.h"
#include <math.h>

static const pyrt_param FADERS[PYRT_STEM_COUNT] = {PYRT_TONE_DB, PYRT_TRANSIENT_DB, PYRT_NOISE_DB};

double pyrt_stem_gain(const double *params, pyrt_stem stem) {
    const double decibels = params[FADERS[stem]];
    return decibels > pyrt_param_describe(FADERS[stem])->minimum ? pow(10, decibels / 20) : 0;
}

float pyrt_stem_share(const double *params, pyrt_stem stem) {
    const double gain = pyrt_stem_gain(params, stem), tone = pyrt_stem_gain(params, PYRT_TONE);
    return gain < tone ? (float)(gain / tone) : 1;
}

pyrt_gains pyrt_gains_of(const double *params) {
    if (params[PYRT_BYPASS] > 0)
        return (pyrt_gains){.dry = 1};
    const double output = pow(10, params[PYRT_OUTPUT_DB] / 20);
    const double wet = output * params[PYRT_MIX];
    pyrt_gains gains = {.dry = output - wet};
    for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
        gains.stem[stem] = wet * pyrt_stem_gain(params, stem);
    return gains;
}
