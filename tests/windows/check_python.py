"""The Python package, built for Windows and run under wine. `make test-python-windows` runs this file;
pytest does not collect it by itself, because it builds and downloads."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import pyrt

ROOT = Path(__file__).parents[2]
HOME = ROOT / "build" / "cpython-windows"
BUILD = ROOT / "build" / "python-windows"
PACKAGES = HOME / "Lib" / "site-packages"


@pytest.fixture(scope="module", autouse=True)
def installed():
    options = {
        "CMAKE_POLICY_DEFAULT_CMP0190": "NEW",  # runs the interpreter under wine, from CMake 4.1
        "PYRT_PYTHON": "ON",
        "PYRT_WERROR": "ON",
        "Python_EXECUTABLE": HOME / "python.exe",
        "Python_INCLUDE_DIR": HOME / "include",
        "Python_LIBRARY": HOME / f"python3{sys.version_info.minor}.dll",
    }
    configure = ["cmake", ROOT, "-B", BUILD, "-GNinja", "--toolchain", ROOT / "tools" / "mingw.cmake"]
    subprocess.run([*configure, *(f"-D{name}={value}" for name, value in options.items())], check=True)
    subprocess.run(["cmake", "--build", BUILD, "--", "--quiet"], check=True)
    shutil.rmtree(PACKAGES / "pyrt", ignore_errors=True)
    shutil.copytree(ROOT / "pyrt", PACKAGES / "pyrt", ignore=shutil.ignore_patterns("__pycache__", "*.so"))
    subprocess.run(["cmake", "--install", BUILD, "--prefix", PACKAGES], check=True)


def run_python(*words, folder):
    command = [ROOT / "tools" / "wine.sh", HOME / "python.exe", "-E", *words]
    done = subprocess.run(
        command, cwd=folder, input="", capture_output=True, text=True, errors="replace", timeout=120
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_demo_plays_and_its_scenes_arrive(tmp_path):
    run_python(*"-m pyrt demo --device virtual --seconds 6".split(), folder=tmp_path)
    played, rate = soundfile.read(tmp_path / "out" / "demo.wav")
    loop, tone, transient, noise = (
        soundfile.read(tmp_path / "out" / f"{name}.wav")[0]
        for name in ("input", "tone", "transient", "noise")
    )
    assert len(played) == 6 * rate
    assert np.abs(tone + transient + noise - loop).max() < 1e-4
    latency = pyrt.Engine(rate).latency
    change = np.abs(played[latency:] - loop[: len(played) - latency])
    assert change[:rate].max() < 1e-4 < 0.01 < change[rate:].max()


@pytest.fixture
def kick(tmp_path):
    """Also in kick.wav."""
    time = np.arange(24000) / 48000
    mono = 0.5 * np.exp(-time / 0.1) * np.sin(2 * np.pi * (50 * time - 2 * np.exp(-time / 0.02)))
    audio = np.stack([mono, 0.5 * mono], axis=1).astype(np.float32)
    soundfile.write(tmp_path / "kick.wav", audio, 48000, "FLOAT")
    return audio


def test_a_render_is_as_on_this_system(kick, tmp_path):
    run_python(*"-m pyrt render kick.wav higher.wav --pitch 3 --transient-db 6".split(), folder=tmp_path)
    expected = pyrt.render(kick, 48000, pitch=3, transient_db=6)
    assert np.abs(soundfile.read(tmp_path / "higher.wav")[0] - expected).max() < 1e-3


HOST = """
import sys, pedalboard, soundfile
audio, rate = soundfile.read("kick.wav", dtype="float32")
plugin = pedalboard.load_plugin(sys.argv[1])
plugin.parameters["tone_db"].raw_value = 0.5
soundfile.write("hosted.wav", plugin(audio, rate), rate, "FLOAT")
"""


def test_the_vst3_in_pedalboard_is_the_engine(kick, tmp_path):
    binary = ROOT / "build/plugin-windows/vst3/pyrt-stereo.vst3/Contents/x86_64-win/pyrt-stereo.vst3"
    run_python("-c", HOST, f"Z:{binary}".replace("/", "\\"), folder=tmp_path)
    expected = pyrt.render(kick, 48000, tone_db=-33)  # the middle of the fader
    assert np.abs(soundfile.read(tmp_path / "hosted.wav")[0] - expected).max() < 1e-3
