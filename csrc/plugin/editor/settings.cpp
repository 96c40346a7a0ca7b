#include "settings.h"

#include <cmath>

namespace editor {

const pyrt_param_info &describe(int control) {
    static const char help[] = "The shortest latency, for playing through; the split is coarser";
    static const pyrt_param_info stage = {"stage_latency", "Stage latency", "", help, 0, 1, 0, PYRT_TOGGLE};
    return control == STAGE ? stage : *pyrt_param_describe(control);
}

Settings::Settings(Host &listener) : host(listener) {
    for (int control = 0; control < CONTROL_COUNT; control++)
        values[control] = float(describe(control).initial);
}

void Settings::receive(int control, float value) {
    if (!std::isnan(value))
        values[control] = control == STAGE ? float(value >= 0.5f) : float(pyrt_param_clamp(control, value));
}

void Settings::grab(int control) {
    release();
    grabbed = control;
    host.gesture(control, true);
}

void Settings::move(float value) {
    if (grabbed == NO_CONTROL || value == values[grabbed])
        return;
    values[grabbed] = value;
    host.send(grabbed, value);
}

void Settings::release() {
    if (grabbed != NO_CONTROL)
        host.gesture(grabbed, false);
    grabbed = NO_CONTROL;
}

void Settings::set(int control, float value) {
    if (value == values[control])
        return;
    grab(control);
    move(value);
    release();
}

} // namespace editor
