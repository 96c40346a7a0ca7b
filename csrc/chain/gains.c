#include "chain/gains.h"
#include <math.h>

static const pyrt_param FADERS[PYRT_STEM_COUNT] = {PYRT_TONE_DB, PYRT_TRANSIENT_DB, PYRT_NOISE_DB};

static double fader_gain(const double *params, pyrt_param fader) {
    return params[fader] > pyrt_param_describe(fader)->minimum ? pow(10, params[fader] / 20) : 0;
}

double pyrt_stem_gain(const double *params, pyrt_stem stem) { return fader_gain(params, FADERS[stem]); }

double pyrt_rest_gain(const double *params) { return fader_gain(params, PYRT_REST_DB); }

float pyrt_stem_share(const double *params, pyrt_stem stem) {
    const double gain = pyrt_stem_gain(params, stem), tone = pyrt_stem_gain(params, PYRT_TONE);
    return gain < tone ? (float)(gain / tone) : 1;
}

pyrt_gains pyrt_gains_of(const double *params) {
    if (params[PYRT_BYPASS] > 0)
        return (pyrt_gains){.dry = 1};
    const double output = pow(10, params[PYRT_OUTPUT_DB] / 20);
    const double wet = output * params[PYRT_MIX];
    pyrt_gains gains = {.dry = output - wet, .rest = wet * pyrt_rest_gain(params)};
    for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
        gains.stem[stem] = wet * pyrt_stem_gain(params, stem);
    return gains;
}
