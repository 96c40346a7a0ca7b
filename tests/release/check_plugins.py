"""Run the plugins of an unpacked archive. tools/release/plugins.py says which in the environment."""

import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from plugin_support import ADDED, CHANGED, CONTROLS, NOTES_CONTROLS, PORTS, engine_output
from sounds import RATE, hits, kick

from pyrt._params import PARAMS

from support import ROOT

JOB = json.loads(os.environ["PYRT_PLUGIN_CHECK"])
SYSTEM, FOLDER = JOB["system"], Path(JOB["folder"])
FORMATS = ["vst3", "clap"] if SYSTEM.startswith("windows") else ["lv2", "vst3", "clap"]
SIMD = "neon" if SYSTEM.endswith("aarch64") else "avx2"
SETTINGS = CHANGED | ADDED
KICKS = np.float32(hits([kick()] * 2, [0.05, 0.55], RATE)[:, None] * [1, 0.5])
KICK_KEY, NOTES_LATENCY = "36", round(0.12 * RATE)
# Compilers, maths libraries and instruction sets round differently.
MOST_ERROR_DB = -80
EXPORTS = {
    "lv2": {"lv2_descriptor", "lv2ui_descriptor"},
    "vst3": {"GetPluginFactory", "ModuleEntry", "ModuleExit"},
    "clap": {"clap_entry"},
}

each_format = pytest.mark.parametrize("kind", FORMATS)
each_layout = pytest.mark.parametrize("layout", JOB["layouts"])
each_runner = pytest.mark.parametrize("runner", JOB["runners"])
portable_linux = pytest.mark.skipif(not SYSTEM.startswith("linux"), reason="not a portable Linux binary")


def binary(kind, layout):
    place = FOLDER / kind / f"pyrt-{layout}.{kind}"
    (path,) = [place] if place.is_file() else [*place.rglob("*.so"), *place.rglob("*.vst3")]
    return path


def encoded(kind, layout):
    """The ids and values of the controls, as the format's host sends them."""
    controls, values = (NOTES_CONTROLS, {"focus": 1}) if layout == "notes" else (CONTROLS, SETTINGS)
    if kind == "lv2":
        values = {name: p.default for name, p in PARAMS.items() if name in controls} | values | {"bypass": 1}
    for name, value in values.items():
        low, high = PARAMS[name].minimum, PARAMS[name].maximum
        index = controls.index(name)
        yield f"{index + 1} {(value - low) / (high - low)}" if kind == "vst3" else f"{index} {value}"


def play(runner, kind, layout, folder, sets):
    """The main output and the keys of each load, all in one process that must end cleanly."""
    inputs, outputs = PORTS[layout]
    width, notes = min(inputs, outputs), layout == "notes"
    np.pad(KICKS[:, :width], ((0, 0), (0, inputs - width))).T.tofile(folder / "in.f32")
    (player,) = Path(JOB["players"]).glob(f"play_{kind}*")
    ports = [inputs, outputs, len(NOTES_CONTROLS if notes else CONTROLS), int(notes)]
    words = [*JOB["runners"][runner], player, binary(kind, layout), f"pyrt.{layout}", *map(str, ports), *sets]
    settings = "\n".join(encoded(kind, layout))
    result = subprocess.run(words, cwd=folder, input=settings, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stderr
    sounds = np.fromfile(folder / "out.f32", np.float32).reshape(len(sets), outputs, len(KICKS))
    return sounds[:, :width].transpose(0, 2, 1), [line.split() for line in result.stdout.splitlines()]


@each_runner
@each_format
@each_layout
def test_a_kick_comes_out_as_from_the_native_engine_at_every_load(runner, kind, layout, tmp_path):
    # A plugin that is told to use a set that it lacks only passes the sound through.
    (first, forced, plain), keys = play(runner, kind, layout, tmp_path, ["", SIMD, "plain"])
    assert_array_equal(first, forced, f"it does not use {SIMD}")
    if layout == "notes":
        assert keys == [[KICK_KEY] * 2] * 3
        assert_array_equal(first[NOTES_LATENCY:], KICKS[:-NOTES_LATENCY])
        return
    assert (first != plain).any(), f"it does not use {SIMD}"
    expected = engine_output(KICKS[:, : first.shape[1]].copy(), RATE, **SETTINGS)
    errors = [np.linalg.norm(out - expected) / np.linalg.norm(expected) for out in (first, plain)]
    print(f"errors with {SIMD} and plain:", *errors)
    assert np.max(errors) <= 10 ** (MOST_ERROR_DB / 20)


def readelf(option, path):
    return subprocess.run(["readelf", "-W", option, path], capture_output=True, text=True, check=True).stdout


@portable_linux
@each_format
@each_layout
def test_a_binary_needs_no_more_than_glibc_2_17_and_exports_only_its_entries(kind, layout):
    symbols = readelf("--dyn-syms", binary(kind, layout))
    assert max(map(int, re.findall(r"@GLIBC_2\.(\d+)", symbols))) <= 17
    assert not re.search(r"libstdc\+\+|libgcc|RUNPATH|RPATH", readelf("--dynamic", binary(kind, layout)))
    exported = set(re.findall(r"(?:GLOBAL|WEAK) +\w+ +\d+ (\w+)", symbols))
    has_editor = layout != "notes" and SYSTEM == "linux-x86_64"
    assert exported == EXPORTS[kind] - (set() if has_editor else {"lv2ui_descriptor"})


@portable_linux
@each_layout
def test_an_lv2_names_only_files_of_its_bundle(layout):
    path = binary("lv2", layout)
    named = set(re.findall(r"<([\w-]+\.(?:so|ttl))>", path.with_name("manifest.ttl").read_text()))
    assert path.name in named and all(path.with_name(name).stat().st_size for name in named)


def test_the_archive_has_its_licences_and_instructions():
    top = Path(JOB["top"])
    for name in ("LICENSE", "NOTICE"):
        assert (top / name).read_bytes() == (ROOT / name).read_bytes()
    assert all(kind in (top / "README.txt").read_text() for kind in FORMATS)
