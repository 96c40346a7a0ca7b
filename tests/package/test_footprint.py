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


STAGES = {
    "pitch": 3,
    "tune": "sidechain",
    "attack_db": 6,
    "decay": 2,
    "ceiling_dbfs": -6,
    "duck_db": 9,
    "align": 1,
    "focus": "kick",
    "sub": 1,
    "harmonics": 1,
}
KICKS = """
import mmap, numpy as np, pyrt
def kicks(seconds, rate, hertz=55):
    t = np.arange(rate // 4) / rate
    return np.tile((np.sin(2 * np.pi * hertz * t) * np.exp(-12 * t)).astype(np.float32), int(4 * seconds))
def held(name):
    return next(1024 * int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(name))
"""


@pytest.mark.parametrize("rate", [48000, 96000])
@pytest.mark.parametrize("channels", [1, 2])
def test_a_running_engine_with_every_stage_on_takes_under_4_mb_a_channel(channels, rate):
    program = f"""{KICKS}
sound, key = np.tile(kicks(0.5, {rate})[:, None], {channels}), kicks(0.5, {rate}, 49)
before = held("VmRSS")
engines = [pyrt.Engine({rate}, {channels}, **{STAGES}) for _ in range(8)]
for engine in engines:
    engine.process(sound, key)
print((held("VmRSS") - before) / len(engines))
"""
    assert 4 * 1024 < float(printed(program)) / channels < 4e6


@pytest.mark.parametrize(
    ("channels", "rate", "frame"), [(1, 48000, 4096), (2, 96000, 4096), (3, 192000, 4096)]
)
def test_the_4_mb_hold_as_far_as_the_manual_says(channels, rate, frame):
    program = f"""{KICKS}
before = held("VmRSS")
engines = [pyrt.Engine({rate}, {channels}, frame={frame}) for _ in range(8)]
print((held("VmRSS") - before) / len(engines))
"""
    assert 4 * 1024 < float(printed(program)) / channels < 4e6


@pytest.mark.parametrize(
    ("call", "copies"),
    [(f"render(sound, 48000, sidechain=sound, **{STAGES})", 1), ("stretch(sound, 48000, 2, tune='C')", 2)],
    ids=["render", "stretch"],
)
def test_the_peak_memory_grows_no_faster_than_the_sound(call, copies):
    program = f"""{KICKS}
whole = kicks(16, 48000)
for seconds in 1, 4, 16:
    sound = whole[: 48000 * seconds]
    pyrt.{call}
    print(held("VmHWM"))
"""
    peaks = list(map(int, printed(program).split()))
    # The result and a working copy of it, and one more for the allocator.
    most = 3 * copies * 4 * 48000
    assert peaks[1] - peaks[0] < 3 * most + 1e6
    assert 0 < peaks[2] - peaks[0] < 15 * most + 1e6


def test_a_soundfile_without_its_private_names_gets_a_clear_error(tmp_path):
    soundfile.write(tmp_path / "kick.wav", [0.0] * 100, 48000)
    script = "import soundfile, runpy; del soundfile._snd; runpy.run_module('pyrt', run_name='__main__')"
    words = [sys.executable, "-c", script, "analyze", str(tmp_path / "kick.wav")]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 1
    assert "lacks _snd" in done.stderr
    assert "Traceback" not in done.stderr
