/* What DPF needs to know about the editor at compile time. */
#ifndef PYRT_EDITOR_INFO_H
#define PYRT_EDITOR_INFO_H

#define DISTRHO_PLUGIN_HAS_UI 1
#define DISTRHO_UI_USE_NANOVG 1
#define DISTRHO_UI_USER_RESIZABLE 1
/* The pictures come straight from the engine. Without this, DPF would also move the VST3 ids by two. */
#define DISTRHO_PLUGIN_WANT_DIRECT_ACCESS 1

/* There is no DISTRHO_UI_DEFAULT_WIDTH, because DPF would give it to the host unscaled on a HiDPI screen. */

#endif
