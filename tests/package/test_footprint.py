"""pyrt is light to import and to hold. Each test looks at a fresh process."""

import subprocess
import sys

import pytest
import soundfile

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads the process's memory from /proc")


def printed(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout


def test_importing_loads_no_compiler_plotter_or_sound_driver():
    loaded = printed("import sys, pyrt; print(*sys.modules, open('/proc/self/maps').read())")
    assert "pyrt._core" in loaded.split()
    assert {"numba", "matplotlib", "sounddevice", "websockets"}.isdisjoint(loaded.split())
    assert "libportaudio" not in loaded


@pytest.mark.parametrize("method", ["pursuit", "joint", "peaks"])
@pytest.mark.parametrize("channels", [1, 8])
def test_an_engine_takes_under_4_mb_a_channel(channels, method):
    program = f"""
import mmap, pyrt
def resident():
    return int(open("/proc/self/statm").read().split()[1]) * mmap.PAGESIZE
before = resident()
engines = [pyrt.Engine(48000, {channels}, method="{method}", pitch=3) for _ in range(16)]
print((resident() - before) / len(engines))
"""
    # An engine must at least hold one frame of float32.
    assert 4 * 1024 < float(printed(program)) / channels < 4e6


def test_a_soundfile_without_its_private_names_gets_a_clear_error(tmp_path):
    soundfile.write(tmp_path / "kick.wav", [0.0] * 100, 48000)
    script = "import soundfile, runpy; del soundfile._snd; runpy.run_module('pyrt', run_name='__main__')"
    words = [sys.executable, "-c", script, "analyze", str(tmp_path / "kick.wav")]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 1
    assert "lacks _snd" in done.stderr
    assert "Traceback" not in done.stderr
