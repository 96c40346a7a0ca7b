/* The plugin that clap.cpp and vst3.cpp wrap in this build, and its switch that changes the latency. */
#ifndef PYRT_WRAPPED_H
#define PYRT_WRAPPED_H

#if PYRT_NOTES
#include "notes/notes.h"
using Wrapped = DISTRHO_NAMESPACE::NotesPlugin;
constexpr uint32_t PYRT_CONTROL_COUNT = Wrapped::CONTROL_COUNT, PYRT_SWITCH = Wrapped::LOW_LATENCY;
#else
#include "plugin.h"
using Wrapped = DISTRHO_NAMESPACE::PyrtPlugin;
constexpr uint32_t PYRT_CONTROL_COUNT = PYRT_PLUGIN_PARAM_COUNT, PYRT_SWITCH = PYRT_STAGE_PARAM;
#endif

#endif
