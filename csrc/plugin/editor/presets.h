/* The built-in presets, as values of the controls. */
#ifndef PYRT_EDITOR_PRESETS_H
#define PYRT_EDITOR_PRESETS_H

#include "settings.h"
#include <vector>

namespace editor {

struct Preset {
    struct Entry {
        const char *key;
        double number;
        const char *word; /* in place of the number, or null */
    };

    const char *name, *help;
    std::vector<Entry> entries;

    /* What it does not name goes to its default. Bypass and the latency are the player's, so they stay. */
    void apply(Settings &settings) const;
    bool matches(const Settings &settings) const;

  private:
    float value(int control, const Settings &settings) const;
};

const std::vector<Preset> &presets();

} // namespace editor

#endif
