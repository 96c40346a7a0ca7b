#include "presets.h"

#include <cmath>
#include <cstring>

namespace editor {

namespace {

/* A host that stores a fader's position gives back a value that is only nearly the same. */
constexpr double SAME_WITHIN_RANGE = 1e-5;

float choice(int control, const char *word) {
    for (int value = 0; const char *name = pyrt_param_choice(control, value); value++)
        if (!std::strcmp(name, word))
            return float(value);
    return float(describe(control).initial);
}

} // namespace

const std::vector<Preset> &presets() {
    static const std::vector<Preset> all = {
#include "presets.inc"
    };
    return all;
}

float Preset::value(int control, const Settings &settings) const {
    for (const Entry &entry : entries) {
        /* The only frame that a preset asks for is the stage's. */
        if (control == STAGE && !std::strcmp(entry.key, "frame"))
            return 1;
        if (!std::strcmp(entry.key, describe(control).name))
            return entry.word ? choice(control, entry.word) : float(entry.number);
    }
    return control == STAGE || control == PYRT_BYPASS ? settings[control] : float(describe(control).initial);
}

void Preset::apply(Settings &settings) const {
    for (int control = 0; control < CONTROL_COUNT; control++)
        settings.set(control, value(control, settings));
}

bool Preset::matches(const Settings &settings) const {
    for (int control = 0; control < CONTROL_COUNT; control++) {
        const double range = describe(control).maximum - describe(control).minimum;
        if (std::fabs(settings[control] - value(control, settings)) > SAME_WITHIN_RANGE * range)
            return false;
    }
    return true;
}

} // namespace editor
