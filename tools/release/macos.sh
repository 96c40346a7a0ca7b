#!/bin/sh
# On a Mac, build the wheel and the plugins, run them, and put them in dist/: macos.sh DPF
set -eu
cd "$(dirname "$0")/../.."
work=$PWD/build/macos
rm -rf "$work"

make plugin DPF="$1"
python3 -m venv "$work/env"
"$work/env/bin/pip" wheel --quiet --no-deps --config-settings wheel.py-api=cp311 --wheel-dir "$work" .
"$work/env/bin/pip" install --quiet "$work"/*.whl pedalboard pytest
name=pyrt-plugins-$("$work/env/bin/python" -I -c 'import pyrt; print(pyrt.__version__)')-macos-$(uname -m)
mkdir "$work/$name"
cp -R build/plugin/vst3 build/plugin/clap LICENSE NOTICE "$work/$name"
codesign --force --sign - "$work/$name"/*/pyrt-*
PYRT_VST3=$work/$name/vst3 "$work/env/bin/python" -I -m pytest --noconftest tests/release/check_installed.py

mkdir -p dist
cp "$work"/*.whl dist
ditto -c -k --keepParent "$work/$name" "dist/$name.zip"
