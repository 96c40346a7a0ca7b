/* What DPF needs to know at compile time. The build defines PYRT_CHANNELS and the format.

   Saved projects find the plugin by these ids, so they never change. DPF numbers the VST3 parameters after
   its own hidden ones: giving it programs, MIDI input or an editor would move them all. */
#ifndef PYRT_DISTRHO_PLUGIN_INFO_H
#define PYRT_DISTRHO_PLUGIN_INFO_H

#if PYRT_CHANNELS == 1
#define PYRT_LAYOUT "mono"
#else
#define PYRT_LAYOUT "stereo"
#endif

#define DISTRHO_PLUGIN_NAME "pyrt " PYRT_LAYOUT
#define DISTRHO_PLUGIN_URI "urn:pyrt:" PYRT_LAYOUT
#define DISTRHO_PLUGIN_CLAP_ID "pyrt." PYRT_LAYOUT
#define PYRT_VST3_ID d_cconst('p', 'y', 'r', '0' + PYRT_CHANNELS)

#define DISTRHO_PLUGIN_CLAP_FEATURES "audio-effect", "transient-shaper", "pitch-shifter", PYRT_LAYOUT
#define DISTRHO_PLUGIN_LV2_CATEGORY "lv2:SpectralPlugin"

#define DISTRHO_PLUGIN_NUM_INPUTS PYRT_CHANNELS
#define DISTRHO_PLUGIN_NUM_OUTPUTS PYRT_CHANNELS
#define DISTRHO_PLUGIN_IS_RT_SAFE 1
#define DISTRHO_PLUGIN_WANT_LATENCY 1

/* An LV2 host stores the control ports itself, under the URI. DPF's state would add event ports and a worker,
   which simple hosts lack. */
#ifndef DISTRHO_PLUGIN_TARGET_LV2
#define DISTRHO_PLUGIN_WANT_STATE 1
#define DISTRHO_PLUGIN_WANT_FULL_STATE 1
#endif

#endif
