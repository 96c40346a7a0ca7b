#!/bin/sh
# Run the tests of the Windows plugins under wine, on a display of their own: windows_plugin_tests.sh FOLDER
set -eu
for need in wine:wine Xvfb:xvfb xauth:xauth; do
    command -v "${need%:*}" >/dev/null && continue
    echo "The Windows plugin's tests need ${need%:*}: apt install ${need#*:}" >&2
    exit 1
done

# Wine keeps the display that it started with, so it must end before this one starts, and before this one ends.
wine=$(dirname "$0")/wine.sh
"$wine" --wait
# shellcheck disable=SC2016 # for the inner shell
xvfb-run --auto-servernum --server-args="-screen 0 1600x1200x24" sh -c '
    ctest --test-dir "$1" --output-on-failure --no-tests=error
    status=$?
    "$2" --wait
    exit $status' sh "$1" "$wine"
