#!/bin/sh
# Run a Windows program in the checkout's own wine prefix: wine.sh PROGRAM [ARGUMENT...]
# `wine.sh --wait` returns once wine has ended there.
set -eu
build=$(cd "$(dirname "$0")/.." && pwd)/build
export WINEPREFIX="$build/wine" WINEDEBUG="${WINEDEBUG:--all}"
# No offer to download Mono or Gecko, no entries in the user's menus, and no dialog that waits after a crash.
export WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe,winedbg.exe="
mkdir -p "$WINEPREFIX"
[ "$1" != --wait ] || exec wineserver --wait

# Wine's services outlive the program that starts them. Started here, they cannot hold the caller's pipes open.
flock --close "$WINEPREFIX" wine cmd /c exit </dev/null >"$build/wine.log" 2>&1 || {
    echo "wine does not start: see build/wine.log" >&2
    exit 1
}
exec wine "$@"
