/* The one table of live parameters. Every front derives its names, ranges and help from it. */
#include "pyrt.h"
#include <math.h>

static const pyrt_param_info PARAMS[PYRT_PARAM_COUNT] = {
    [PYRT_TONE_DB] = {"tone_db", "Tone", "dB", "Gain of the tone; -90 is silence", -90, 24, 0, PYRT_LINEAR},
    [PYRT_TRANSIENT_DB] = {"transient_db", "Transient", "dB", "Gain of the transient; -90 is silence", -90,
                           24, 0, PYRT_LINEAR},
    [PYRT_NOISE_DB] = {"noise_db", "Noise", "dB", "Gain of the noise; -90 is silence", -90, 24, 0,
                       PYRT_LINEAR},
    [PYRT_PITCH] = {"pitch", "Pitch", "st", "Semitones; moves the note and leaves a kick's click", -12, 12, 0,
                    PYRT_LINEAR},
    [PYRT_PITCH_BELOW_HZ] = {"pitch_below_hz", "Pitch below", "Hz", "Only partials below this move", 20,
                             20000, 20000, PYRT_LOGARITHMIC},
    [PYRT_ATOMS] = {"atoms", "Atoms", "", "Most atoms in a frame; all channels share them", 1, 256, 32,
                    PYRT_INTEGER},
    [PYRT_SENSITIVITY] = {"sensitivity", "Sensitivity", "", "How readily the residual counts as transient", 0,
                          1, 0.5, PYRT_LINEAR},
    [PYRT_MIX] = {"mix", "Mix", "", "Processed against latency-aligned dry", 0, 1, 1, PYRT_LINEAR},
    [PYRT_OUTPUT_DB] = {"output_db", "Output", "dB", "Gain of the output", -60, 12, 0, PYRT_LINEAR},
    [PYRT_BYPASS] = {"bypass", "Bypass", "", "Pass the input through, keeping the latency", 0, 1, 0,
                     PYRT_TOGGLE},
    [PYRT_ATTACK_DB] = {"attack_db", "Attack", "dB", "Gain of the start of each hit, whatever its level", -18,
                        18, 0, PYRT_LINEAR},
    [PYRT_ATTACK_MS] = {"attack_ms", "Attack time", "ms",
                        "How long that gain holds; it then eases out over twice as long", 5, 100, 20,
                        PYRT_LOGARITHMIC},
    [PYRT_DECAY] = {"decay", "Decay", "", "Multiplies the time that the tone takes to die away", 0.25, 4, 1,
                    PYRT_LOGARITHMIC},
    [PYRT_TUNE] = {"tune", "Tune", "", "Moves the note that each hit settles on to the nearest such note", 0,
                   13, 0, PYRT_INTEGER},
    [PYRT_CEILING_DBFS] = {"ceiling_dbfs", "Ceiling", "dBFS",
                           "No sample of the output passes this; 24 is off", -24, 24, 24, PYRT_LINEAR},
    [PYRT_DUCK_DB] = {"duck_db", "Duck", "dB",
                      "The most that is taken from the input where the sidechain competes with it", 0, 24, 0,
                      PYRT_LINEAR},
    [PYRT_DUCK_RELEASE_MS] = {"duck_release_ms", "Duck release", "ms",
                              "How long the input takes to come back", 10, 500, 30, PYRT_LOGARITHMIC},
    [PYRT_ALIGN] = {"align", "Align", "", "How far the low tone is pulled into phase with the sidechain's", 0,
                    1, 0, PYRT_LINEAR},
    [PYRT_FOCUS] = {"focus", "Focus", "", "With kick, the faders and the stages act on the kick alone", 0, 1,
                    0, PYRT_INTEGER},
    [PYRT_REST_DB] = {"rest_db", "Rest", "dB",
                      "Gain of bleed and the other drums, with focus on the kick; -90 is silence", -90, 24, 0,
                      PYRT_LINEAR},
    [PYRT_SUB] = {"sub", "Sub", "", "Adds a sine an octave below the note; at 1 it is as loud as the low end",
                  0, 2, 0, PYRT_LINEAR},
    [PYRT_HARMONICS] = {"harmonics", "Harmonics", "",
                        "Adds the note's low harmonics; at 1 they are as loud as its fundamental", 0, 2, 0,
                        PYRT_LINEAR},
};

static const char *const FOCUSES[] = {"all", "kick"};

static const char *const TUNINGS[] = {"off", "C", "C#", "D", "D#", "E", "F",
                                      "F#",  "G", "G#", "A", "A#", "B", "sidechain"};

const pyrt_param_info *pyrt_param_describe(int param) {
    return param >= 0 && param < PYRT_PARAM_COUNT ? &PARAMS[param] : NULL;
}

const char *pyrt_param_choice(int param, int value) {
    const char *const *names = param == PYRT_TUNE ? TUNINGS : param == PYRT_FOCUS ? FOCUSES : NULL;
    return names && value >= 0 && value <= PARAMS[param].maximum ? names[value] : NULL;
}

double pyrt_param_clamp(int param, double value) {
    const pyrt_param_info *info = pyrt_param_describe(param);
    if (!info)
        return NAN;
    value = fmin(fmax(value, info->minimum), info->maximum);
    return info->scale == PYRT_INTEGER || info->scale == PYRT_TOGGLE ? round(value) : value;
}

double pyrt_param_from_norm(int param, double position) {
    const pyrt_param_info *info = pyrt_param_describe(param);
    if (!info)
        return NAN;
    if (info->scale == PYRT_LOGARITHMIC)
        return pyrt_param_clamp(param, info->minimum * pow(info->maximum / info->minimum, position));
    return pyrt_param_clamp(param, info->minimum + position * (info->maximum - info->minimum));
}

double pyrt_param_to_norm(int param, double value) {
    const pyrt_param_info *info = pyrt_param_describe(param);
    if (!info)
        return NAN;
    value = pyrt_param_clamp(param, value);
    if (info->scale == PYRT_LOGARITHMIC)
        return log(value / info->minimum) / log(info->maximum / info->minimum);
    return (value - info->minimum) / (info->maximum - info->minimum);
}
