#include "engine/config.h"
#include <math.h>

static const double DEFAULT_FRAME_SECONDS = 0.022;
static const char DEFAULT_WAVELET[] = "bior2.2";

bool pyrt_config_complete(pyrt_config *config, pyrt_error *error) {
    if (!pyrt_check_range(error, "sample_rate", config->sample_rate, 8000, 192000) ||
        !pyrt_check_range(error, "channels", config->channels, 1, PYRT_MAX_CHANNELS))
        return false;
    if (!config->frame) /* between two powers of two, the upper is nearer from 3/4 of it */
        config->frame = pyrt_next_pow2((int)(config->sample_rate * DEFAULT_FRAME_SECONDS * 2 / 3));
    if (config->frame < 128 || config->frame > 8192 || config->frame & (config->frame - 1))
        return pyrt_fail(error, "frame must be a power of two from 128 to 8192, not %d", config->frame);
    if (!config->wavelet)
        config->wavelet = DEFAULT_WAVELET;
    if (!config->levels) /* the coarsest band ends near 1.5 kHz at any rate */
        config->levels = (int)lround(log2(config->sample_rate / 3000));
    return pyrt_check_range(error, "levels", config->levels, 1, 10);
}
