/* What the hosts of tests/plugin use of dlfcn.h, for Windows. */
#ifndef PYRT_TESTS_DLFCN_H
#define PYRT_TESTS_DLFCN_H

#define WIN32_LEAN_AND_MEAN
#include <cstring>
#include <windows.h>

enum { RTLD_NOW };

inline void *dlopen(const char *path, int) { return LoadLibraryA(path); }
inline int dlclose(void *library) { return !FreeLibrary(HMODULE(library)); }

/* VST3 has other names for its entry and exit here. */
inline void *dlsym(void *library, const char *name) {
    if (!std::strcmp(name, "ModuleEntry"))
        name = "InitDll";
    if (!std::strcmp(name, "ModuleExit"))
        name = "ExitDll";
    return reinterpret_cast<void *>(GetProcAddress(HMODULE(library), name));
}

#endif
