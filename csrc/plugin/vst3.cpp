/* DPF's VST3 entry. */
#include "decimal_point.h"

#include "DistrhoPluginMain.cpp"
