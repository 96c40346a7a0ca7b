"""`tune` by name, and sounds that have no note to tune."""

import numpy as np
import pytest
import soundfile

import pyrt
from pyrt.cli import main

RATE = 48000


@pytest.mark.parametrize(
    ("name", "number"),
    [("OFF", 0), ("c", 1), ("Db", 2), ("F#", 7), ("gB", 7), ("bb", 11), ("b", 12), ("Sidechain", 13)],
)
def test_a_name_reads_back_as_its_number(name, number):
    engine = pyrt.Engine(RATE, tune=3)
    engine.set(tune=name)
    assert engine.params["tune"] == pyrt.Engine(RATE, tune=name).params["tune"] == number


@pytest.mark.parametrize("wrong", ["H", "F1", "", 14, 1.5, True, None])
def test_a_wrong_note_gets_the_right_ones(wrong):
    with pytest.raises(ValueError, match=r"tune must be one of off, C, C#, D, .*, B, sidechain"):
        pyrt.Engine(RATE, tune=wrong)


def test_a_wrong_note_is_a_usage_error(capsys):
    assert main("render in.wav out.wav --tune H".split()) == 2
    assert "A#, B, sidechain" in capsys.readouterr().err


@pytest.mark.parametrize("loop", [False, True])
@pytest.mark.parametrize("factor", [1, 1.5])
def test_a_sound_with_no_note_is_not_tuned_though_one_hit_has_one(factor, loop, tmp_path, capsys):
    t = np.arange(RATE // 6) / RATE
    blip = np.exp(-20 * t) * np.sin(2 * np.pi * 98 * t)
    bursts = np.tile(np.exp(-20 * t), 6) * np.random.default_rng(0).standard_normal(6 * len(t))
    x = np.float32(0.2 * np.concatenate([blip, bursts]))
    assert pyrt.note(x, RATE) is None
    expected = pyrt.stretch(x, RATE, factor, loop=loop, tone_db=-3)
    assert np.array_equal(pyrt.stretch(x, RATE, factor, loop=loop, tone_db=-3, tune="E"), expected)
    if factor == 1:
        assert np.array_equal(pyrt.render(x, RATE, loop=loop, tone_db=-3, tune="E"), expected)

    source, result = tmp_path / "in.wav", tmp_path / "out.wav"
    soundfile.write(source, x, RATE, "FLOAT")
    flags = f"--factor {factor} --tone-db -3 --tune e {'--loop' * loop}".split()
    assert main(["stretch", str(source), str(result), *flags]) == 0
    assert np.array_equal(soundfile.read(result, dtype="float32")[0], expected)
    assert "in.wav has no note" in capsys.readouterr().err


def test_a_loop_is_tuned():
    t = np.arange(RATE // 2) / RATE
    tuned = pyrt.render(0.5 * np.exp(-9 * t) * np.sin(2 * np.pi * 49 * t), RATE, tune="A", loop=True)
    assert pyrt.note(tuned, RATE).hertz == pytest.approx(55, rel=0.01)
