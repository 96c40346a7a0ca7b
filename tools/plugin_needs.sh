#!/bin/sh
# Print a line for each package that the plugin's build lacks: plugin_needs.sh native|windows DPF ON|OFF
# The last word says whether the editor is wanted.
set -eu
system=$1 dpf=$2 editor=$3
status=0

lacks() {
    echo "$1" >&2
    status=1
}

has_program() { command -v "${1%% *}" >/dev/null; }

editor_needs() {
    # shellcheck disable=SC2086 # these may hold several words
    echo "#if !__has_include(<$1>)
#error
#endif" | $cxx ${CXXFLAGS:-} -E -x c++ - >/dev/null 2>&1 ||
        lacks "The plugin's editor needs $1: apt install $2, or leave the editor out with PYRT_EDITOR=0"
}

[ -d "$dpf/distrho" ] ||
    lacks "The plugin needs Debian 12's DPF: apt install dpf-source, or set DPF to the copy in the plugins' source archive"

cxx=${CXX:-c++}
if [ "$system" = windows ]; then
    has_program x86_64-w64-mingw32-g++ ||
        lacks "The Windows plugin needs MinGW-w64: apt install g++-mingw-w64-x86-64-posix"
elif ! has_program "$cxx"; then
    lacks "The plugin needs a C++ compiler: apt install g++"
elif [ "$editor" = ON ] && [ "$(uname)" = Linux ]; then
    editor_needs GL/glx.h libgl-dev
    editor_needs X11/Xlib.h libx11-dev
    editor_needs X11/extensions/sync.h libxext-dev
    editor_needs X11/extensions/Xrandr.h libxrandr-dev
    editor_needs X11/Xcursor/Xcursor.h libxcursor-dev
fi
exit $status
