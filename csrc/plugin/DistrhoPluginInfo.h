/* What DPF needs to know at compile time. The build defines the format, and one of PYRT_MONO, PYRT_STEREO,
   PYRT_SIDECHAIN, PYRT_STEMS and PYRT_NOTES.

   Saved projects find the plugin by these ids, so they never change. DPF numbers the VST3 parameters after
   its own hidden ones: giving it programs, MIDI input or an editor without direct access would move them all.
 */
#ifndef PYRT_DISTRHO_PLUGIN_INFO_H
#define PYRT_DISTRHO_PLUGIN_INFO_H

#ifndef PYRT_SIDECHAIN
#define PYRT_SIDECHAIN 0
#endif
#ifndef PYRT_STEMS
#define PYRT_STEMS 0
#endif

#if PYRT_MONO
#define PYRT_LAYOUT "mono"
#define PYRT_VST3_ID d_cconst('p', 'y', 'r', '1')
#elif PYRT_SIDECHAIN
#define PYRT_LAYOUT "sidechain"
#define PYRT_VST3_ID d_cconst('p', 'y', 'r', 'K')
#elif PYRT_STEMS
#define PYRT_LAYOUT "stems"
#define PYRT_VST3_ID d_cconst('p', 'y', 'r', 'S')
#elif PYRT_NOTES
#define PYRT_LAYOUT "notes"
#define PYRT_VST3_ID d_cconst('p', 'y', 'r', 'N')
#else
#define PYRT_LAYOUT "stereo"
#define PYRT_VST3_ID d_cconst('p', 'y', 'r', '2')
#endif

/* Every bus has this many channels. */
#if PYRT_MONO
#define PYRT_CHANNELS 1
#define PYRT_WIDTH "mono"
#else
#define PYRT_CHANNELS 2
#define PYRT_WIDTH "stereo"
#endif
#define PYRT_INPUT_BUSES (1 + PYRT_SIDECHAIN)
#define PYRT_OUTPUT_BUSES (1 + 3 * PYRT_STEMS)

#define DISTRHO_PLUGIN_NAME "pyrt " PYRT_LAYOUT
#define DISTRHO_PLUGIN_URI "urn:pyrt:" PYRT_LAYOUT
#define DISTRHO_PLUGIN_CLAP_ID "pyrt." PYRT_LAYOUT

#if PYRT_NOTES
#define DISTRHO_PLUGIN_CLAP_FEATURES "audio-effect", "note-detector", PYRT_WIDTH
#define DISTRHO_PLUGIN_LV2_CATEGORY "lv2:AnalyserPlugin"
#define DISTRHO_PLUGIN_WANT_MIDI_OUTPUT 1
#else
#define DISTRHO_PLUGIN_CLAP_FEATURES "audio-effect", "transient-shaper", "pitch-shifter", PYRT_WIDTH
#define DISTRHO_PLUGIN_LV2_CATEGORY "lv2:SpectralPlugin"
#endif

#define DISTRHO_PLUGIN_NUM_INPUTS (PYRT_INPUT_BUSES * PYRT_CHANNELS)
#define DISTRHO_PLUGIN_NUM_OUTPUTS (PYRT_OUTPUT_BUSES * PYRT_CHANNELS)
#define DISTRHO_PLUGIN_IS_RT_SAFE 1
#define DISTRHO_PLUGIN_WANT_LATENCY 1

/* An LV2 host stores the control ports itself, under the URI. DPF's state would add event ports and a worker,
   which simple hosts lack. */
#ifndef DISTRHO_PLUGIN_TARGET_LV2
#define DISTRHO_PLUGIN_WANT_STATE 1
#define DISTRHO_PLUGIN_WANT_FULL_STATE 1
#endif

/* CLAP lets the latency change only on activation. */
#ifdef DISTRHO_PLUGIN_TARGET_CLAP
#define PYRT_SWITCH_NEEDS_RESTART 1
#else
#define PYRT_SWITCH_NEEDS_RESTART 0
#endif

#if PYRT_EDITOR
#include "editor/info.h"
#endif

#endif
