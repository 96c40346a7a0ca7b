"""--sidechain and the device's channels, with no sound card."""

import numpy as np
import pytest
import soundfile
from live_support import looped, read
from numpy.testing import assert_allclose, assert_array_equal
from rich.console import Console

import pyrt
from pyrt._base.resampling import resampled
from pyrt._live.meters import readings
from pyrt.cli import main
from pyrt.cli._display import _panel

from support import error_db

RATE = 48000
BASS = (0.3 * np.sin(2 * np.pi * 55 * np.arange(RATE) / RATE)).astype(np.float32)


def kick(rate):
    t = np.arange(rate // 5) / rate
    return (0.8 * np.exp(-30 * t) * np.sin(2 * np.pi * 52 * t)).astype(np.float32)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pack").mkdir()
    for name in "bass.wav", "pack/a.wav", "pack/b.wav":
        soundfile.write(name, BASS, RATE, "FLOAT")
    soundfile.write("kick.wav", kick(RATE), RATE, "FLOAT")
    soundfile.write("kick44.wav", np.stack([2 * kick(44100), 0 * kick(44100)], axis=1), 44100, "FLOAT")


@pytest.mark.parametrize("loop", [False, True])
def test_a_sidechain_keys_every_file_of_a_folder(loop):
    assert (
        main(["render", "pack", "out", "--sidechain", "kick.wav", "--duck-db", "9"] + ["--loop"] * loop) == 0
    )
    expected = pyrt.render(BASS, RATE, sidechain=kick(RATE), duck_db=9, loop=loop)
    assert error_db(expected, BASS) > -25
    for name in "ab":
        assert_array_equal(read(f"out/{name}.wav")[:, 0], expected)


def test_a_sidechain_at_another_rate_and_width_ducks_alike():
    assert main(["render", "bass.wav", "out.wav", "--sidechain", "kick44.wav", "--duck-db", "9"]) == 0
    assert error_db(read("out.wav")[:, 0], pyrt.render(BASS, RATE, sidechain=kick(RATE), duck_db=9)) < -45


@pytest.mark.parametrize(("source", "target"), [(44100, 48000), (192000, 8000), (8000, 44101)])
def test_resampling_keeps_time_and_level_and_lets_nothing_fold_down(source, target):
    def sine(hertz, rate):
        return np.sin(2 * np.pi * hertz * np.arange(rate) / rate)[:, None].astype(np.float32)

    x = sine(200, source) + (sine(target - 100, source) if source > target else 0)
    out = np.concatenate(list(resampled(np.split(x, [1, 5, 700, 701, 5000]), 1, source, target)))
    assert_allclose(out[200:-200], sine(200, target)[200:-200], atol=1e-3)


def test_run_loops_the_sidechain():
    flags = "--input bass.wav --sidechain kick.wav --duck-db 9 --record take.wav --seconds 0.4 --no-shed"
    assert main(f"run --device virtual --osc-port 0 {flags}".split()) == 0
    take = read("take.wav")[:, 0]
    engine = pyrt.Engine(RATE, 1, duck_db=9)
    assert_array_equal(take, engine.process(BASS[: len(take)], looped(kick(RATE), len(take))))


def test_the_meters_show_what_ducking_and_the_ceiling_take():
    engine = pyrt.Engine(RATE, 1, duck_db=9, ceiling_dbfs=-24)
    with pyrt.Stream(engine, "virtual", None, input=BASS, sidechain=3 * BASS, seconds=0.4) as stream:
        stream.wait()
    stats = stream.stats()
    assert stats.duck_db == pytest.approx(9, abs=1)
    assert stats.ceiling_db == pytest.approx(24 + 20 * np.log10(0.3) - stats.duck_db, abs=2)
    assert readings(stats, None).items() >= {"duck_db": stats.duck_db, "ceiling_db": stats.ceiling_db}.items()
    lines = [line.plain.split() for line in _panel(stats, engine.params, Console()).renderables]
    shown = {words[0]: words[-2] for words in lines if words[-1:] == ["dB"]}
    assert shown == {"duck": f"{-stats.duck_db:.1f}", "ceiling": f"{-stats.ceiling_db:.1f}"}


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("render bass.wav out.wav --align 1 --tune sidechain", 0, "of --align or --tune sidechain; give"),
        ("stretch bass.wav out.wav --factor 1 --duck-db 3", 0, "stretch has none"),
        ("run --device virtual --osc-port 0 --seconds 0.01 --duck-db 3", 0, "--device-sidechain"),
        ("render bass.wav kick.wav --sidechain kick.wav", 1, "kick.wav is the input"),
        ("render pack out --sidechain gone.wav", 1, "gone.wav"),
        ("run --device virtual --sidechain kick.wav --device-sidechain 3", 2, "not both"),
        ("run --device virtual --input kick.wav --device-inputs 3", 2, "not both"),
        ("run --device virtual --device-inputs 0", 2, "counted from 1"),
        ("latency --device virtual --device-outputs 2 2", 2, "twice"),
        ("latency --device virtual --device-outputs 65", 1, "no output 65; it has outputs 1 to 64"),
    ],
)
def test_a_mistake_gets_one_line(command, status, words, capsys):
    assert main(command.split()) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
