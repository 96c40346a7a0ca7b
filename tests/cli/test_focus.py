"""Focus on the kick, in arrays and in files."""

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

import pyrt
from pyrt._lookahead import with_kicks_learned
from pyrt.cli import main

from support import error_db

RATE = 16000
BEAT = RATE // 2


def drum(hertz):
    t = np.arange(BEAT) / RATE
    phase = hertz * t - 0.75 * np.expm1(-40 * t)
    return np.float32(0.5 * np.exp(-16 * t) * np.sin(2 * np.pi * phase))


KICK, TOM = drum(50), drum(180)
FILL = np.concatenate([TOM, KICK, TOM, KICK])


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("fill.wav", FILL, RATE, "FLOAT")


def read(name):
    return soundfile.read(name, dtype="float32")[0]


def kept(out):
    """Each beat's share of its energy."""
    return np.mean(out.reshape(4, -1) ** 2, axis=1) / np.mean(FILL.reshape(4, -1) ** 2, axis=1)


def test_live_the_first_tom_passes_for_a_kick():
    """Or else the next test would hold without any reading ahead."""
    assert kept(pyrt.Engine(RATE, 1, focus="kick", rest_db=-90).process(FILL))[0] > 0.5


@pytest.mark.parametrize("loop", [False, True])
@pytest.mark.parametrize("command", ["render", "split", "stretch"])
def test_in_a_file_a_tom_before_the_first_kick_is_no_kick(command, loop):
    flags = ["--loop"] * loop
    if command == "split":
        out = sum(pyrt.split(FILL, RATE, focus="kick", loop=loop))
        assert main(["split", "fill.wav", "out", "--focus", "kick", *flags]) == 0
        written = sum(read(f"out/{name}.wav") for name in pyrt.Stems._fields)
    else:
        factor = [1.25] * (command == "stretch")
        out = getattr(pyrt, command)(FILL, RATE, *factor, focus="kick", rest_db=-90, loop=loop)
        flags += [f"--factor={value}" for value in factor]
        assert main([command, "fill.wav", "out.wav", "--focus", "kick", "--rest-db", "-90", *flags]) == 0
        written = read("out.wav")
    assert_array_equal(written, out)
    assert kept(out)[::2].max() < 0.01
    assert kept(out)[1::2].min() > 0.7


def test_reading_ahead_holds_ten_seconds_of_any_sound():
    blocks = iter([KICK[:, None]] * 1000)
    next(with_kicks_learned(pyrt.Engine(RATE, 1, focus="kick"), blocks, lambda finder: None))
    assert len([*blocks]) == 1000 - 10 * RATE // BEAT


@pytest.mark.parametrize("flags", ["--focus kick", "--focus 1 --loop", "--preset no-bleed"])
def test_split_writes_the_rest_and_the_four_sum_to_the_input(flags, capsys):
    stereo = np.column_stack([FILL, FILL / 2])
    soundfile.write("stereo.wav", stereo, RATE, "FLOAT")
    assert main(["split", "stereo.wav", "out", *flags.split()]) == 0
    assert "ignoring" not in capsys.readouterr().err
    *stems, rest = (read(f"out/{name}.wav") for name in (*pyrt.Stems._fields, "rest"))
    assert_allclose(sum(stems) + rest, stereo, atol=1e-6)
    assert error_db(rest[:BEAT], stereo[:BEAT]) < -20


def test_split_without_focus_writes_no_rest(tmp_path):
    assert main("split fill.wav out --preset no-bleed --focus all".split()) == 0
    assert sorted(path.stem for path in (tmp_path / "out").iterdir()) == sorted(pyrt.Stems._fields)


@pytest.mark.parametrize(("flags", "warned"), [("", True), ("--focus kick", False)])
def test_the_rest_without_focus_gets_a_warning(flags, warned, capsys):
    assert main(f"render fill.wav out.wav --rest-db -12 {flags}".split()) == 0
    assert ("--rest-db does nothing without --focus kick" in capsys.readouterr().err) == warned


def test_a_wrong_focus_gets_the_choices_and_no_hint_about_flats(capsys):
    assert main("render fill.wav out.wav --focus snare".split()) == 2
    assert capsys.readouterr().err.endswith("focus must be one of all, kick, or 0 to 1, not 'snare'\n")
