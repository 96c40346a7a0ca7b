"""A sampler plays the result in key: its root is the note that sounds, and its loop is in tune."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from file_support import lines, read

import pyrt
from pyrt._files import Reader
from pyrt._metadata import Loop, Metadata, write_metadata
from pyrt.cli import main

RATE = 16000


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saw(period, count=24000):
    x = sum(np.sin(2 * np.pi * k * np.arange(count) / period) / k for k in range(1, 9))
    return 0.9 * x / x.max()


def convert(line, sound, **fields):
    soundfile.write("in.wav", sound, RATE, "FLOAT")
    write_metadata(Path("in.wav"), "WAV", Metadata(**fields), RATE, len(sound))
    command, *flags = line.split()
    assert main([command, "in.wav", "o.wav", *flags]) == 0
    with Reader("o.wav") as reader:
        return read("o.wav")[:, 0], reader.metadata()


def key(x):
    hertz = abs(np.fft.rfft(x * np.hanning(len(x)), 2**20)).argmax() * RATE / 2**20
    return 69 + 12 * np.log2(hertz / 440)


@pytest.mark.parametrize("command", ["render", "stretch --factor 0.8"])
@pytest.mark.parametrize(
    ("flags", "root"),
    [
        ("--pitch -2 --pitch-below-hz 80", 45),
        ("--pitch -2 --pitch-below-hz 500", 43),
        ("--tune G --pitch-below-hz 80", 45),
        ("--pitch 3 --mix 0", 45),
        ("--pitch 3 --mix 0.2", 45),
        ("--pitch 3 --mix 0.8", 48),
        ("--tune C --bypass", 45),
        ("--pitch 3 --tone-db -6", 48),
        ("--pitch 3 --tone-db -90 --mix 0.9", 45),
        ("--pitch 3 --focus kick", None),
    ],
)
def test_the_root_is_the_note_that_sounds(command, flags, root):
    y, meta = convert(f"{command} {flags}", saw(RATE / 110, 8000), root=45)
    assert meta.root == round(key(y))
    assert root in (None, meta.root)


@pytest.mark.parametrize(("flags", "name"), [("--tune G", "G"), ("--pitch -2 --pitch-below-hz 80", "A")])
def test_a_key_tag_follows_without_a_root(flags, name):
    meta = convert(f"render {flags}", saw(RATE / 110, 8000), tags=[("INITIALKEY", "A")])[1]
    assert [value for tag, value in meta.tags if "KEY" in tag] == [name]


@pytest.mark.parametrize("line", ["render --tune F", "render --pitch -3", "stretch --factor 1.3 --pitch 1"])
@pytest.mark.parametrize(("period", "cycles"), [(388, 25), (388, 3), (37, 1)])
def test_a_sustain_loop_is_in_tune_with_its_attack(line, period, cycles):
    y, meta = convert(line, saw(period), root=28, loops=[Loop(11000, 11000 + period * cycles)])
    start, end, *_ = meta.loops[0]
    held = np.tile(y[start:end], 3 * RATE // (end - start))
    attack = key(y[1000:7000])
    assert key(held) == pytest.approx(attack, abs=0.02)
    assert key(y[start - 4000 : start]) == pytest.approx(attack, abs=0.05)
    assert abs(np.diff(held, 2)).max() < 1.5 * abs(np.diff(y[1000:7000], 2)).max()


@pytest.mark.parametrize("loop", [Loop(8000, 17700), Loop(14300, 24000), Loop(8000, 12656)])
def test_a_decaying_note_loops_in_tune_and_keeps_its_attack(loop):
    note = saw(388) * np.exp(-2 * np.arange(24000) / RATE)
    y, meta = convert("render --pitch -2", note, loops=[loop])
    start, end, *_ = meta.loops[0]
    assert key(np.tile(y[start:end], 6)) == pytest.approx(key(y[1000:7000]), abs=0.03)
    np.testing.assert_allclose(y[:start], pyrt.render(note, RATE, pitch=-2)[:start], atol=1e-5)


@pytest.mark.parametrize("count", [6000, 13000])
def test_a_loop_with_a_hit_keeps_its_time(count):
    hit = saw(300, count) * np.exp(-5 * np.arange(count) / count)
    assert convert("render --pitch -2", hit, loops=[Loop(0, count)])[1].loops == [Loop(0, count)]


@pytest.mark.parametrize(
    "line", ["render --pitch -2", "render --pitch 5 --loop", "stretch --factor 1.3 --loop"]
)
@pytest.mark.parametrize("loop", [Loop(9600, 17600), Loop(9600, 9920)])
def test_no_join_passes_the_ceiling(line, loop):
    y, meta = convert(f"{line} --ceiling-dbfs -3", saw(320), tempo=120, loops=[loop])
    assert -3.5 < 20 * np.log10(abs(y).max()) <= -3
    start, end, *_ = meta.loops[0]
    played = np.concatenate([y[:end], y[start:]])[1000:-1000]
    assert abs(np.diff(played, 2)).max() < 2 * abs(np.diff(saw(320), 2)).max()


@pytest.mark.parametrize("count", [640, 6400, 24000])
def test_a_whole_loop_joins_under_the_ceiling(count):
    y = pyrt.render(saw(320, count), RATE, pitch=-2, ceiling_dbfs=-3, loop=True)
    assert abs(y).max() <= 10 ** (-3 / 20)
    assert abs(np.diff(np.tile(y, 2), 2)).max() < 1.5 * abs(np.diff(saw(320), 2)).max()


@pytest.mark.parametrize(("flags", "count"), [("--tune G", 1), ("--pitch 1", 1), ("--tune off", 0)])
def test_a_change_of_key_warns_of_an_sfz(capfd, flags, count):
    Path("pack").mkdir()
    soundfile.write("pack/a.wav", saw(320, 8000), RATE, "FLOAT")
    Path("pack/a.sfz").write_text("<region> sample=a.wav key=31")
    assert main(f"render pack out {flags}".split()) == 0
    assert sum("a.sfz" in line for line in lines(capfd)) == count
