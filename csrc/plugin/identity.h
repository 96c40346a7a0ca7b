/* What every plugin tells a host about itself: its ids, its maker and the version of its state. */
#ifndef PYRT_IDENTITY_H
#define PYRT_IDENTITY_H

#include "DistrhoPlugin.hpp"

START_NAMESPACE_DISTRHO

class Identity : public Plugin {
  protected:
    explicit Identity(uint32_t parameters) : Plugin(parameters, 0, DISTRHO_PLUGIN_WANT_STATE) {}

    const char *getLabel() const override { return "pyrt_" PYRT_LAYOUT; }
    const char *getMaker() const override { return "pyrt"; }
    const char *getLicense() const override { return "MIT"; }
    uint32_t getVersion() const override { return d_version(PYRT_MAJOR, PYRT_MINOR, PYRT_PATCH); }
    int64_t getUniqueId() const override { return PYRT_VST3_ID; }

#if DISTRHO_PLUGIN_WANT_STATE
    /* DPF stores the parameters by name, after this one entry. There is no older version to convert. */
    void initState(uint32_t, State &state) override {
        state.key = "version";
        state.defaultValue = getState(state.key);
    }
    String getState(const char *) const override { return String(1); }
    void setState(const char *, const char *) override {}
#endif
};

END_NAMESPACE_DISTRHO

#endif
