/* A row of the engine's parameter table as DPF's description of a control. */
#ifndef PYRT_DESCRIBE_H
#define PYRT_DESCRIBE_H

#include "DistrhoPlugin.hpp"
#include "pyrt.h"

START_NAMESPACE_DISTRHO

inline void nameValues(int param, ParameterEnumerationValues &names) {
    uint8_t count = 0;
    while (pyrt_param_choice(param, count))
        count++;
    if (!count)
        return;
    ParameterEnumerationValue *choices = new ParameterEnumerationValue[count]; /* DPF frees them */
    for (int value = 0; value < count; value++) {
        choices[value].value = float(value);
        choices[value].label = pyrt_param_choice(param, value);
    }
    names.count = count;
    names.restrictedMode = true;
    names.values = choices;
}

inline void describe(int param, Parameter &parameter) {
    const pyrt_param_info &info = *pyrt_param_describe(param);
    parameter.symbol = info.name;
    parameter.name = info.label;
    parameter.unit = info.unit;
    parameter.description = info.help;
    parameter.ranges = ParameterRanges(float(info.initial), float(info.minimum), float(info.maximum));
    parameter.hints = kParameterIsAutomatable;
    if (info.scale == PYRT_LOGARITHMIC)
        parameter.hints |= kParameterIsLogarithmic;
    if (info.scale == PYRT_INTEGER || info.scale == PYRT_TOGGLE)
        parameter.hints |= kParameterIsInteger;
    if (info.scale == PYRT_TOGGLE)
        parameter.hints |= kParameterIsBoolean;
    nameValues(param, parameter.enumValues);
}

END_NAMESPACE_DISTRHO

#endif
