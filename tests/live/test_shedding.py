"""A stream that cannot keep up. No processor fits 256 atoms to a long frame in the period of one sample."""

import numpy as np
import pytest
import soundfile

import pyrt
from pyrt.cli import main

RATE = 192000
SETTINGS = {"atoms": 256, "frame": 4096, "tone_db": -6}
CHORD = sum(np.sin(2 * np.pi * hertz * np.arange(40000) / RATE) for hertz in range(200, 20000, 300)) / 70


def play(engine, take, **options):
    seconds = len(CHORD) / RATE
    with pyrt.Stream(
        engine, "virtual", None, input=CHORD, record=take, seconds=seconds, block=1, **options
    ) as stream:
        stream.wait()
    return stream.stats(), soundfile.read(take, dtype="float32")[0]


def test_it_sheds_atoms_and_leaves_the_engine_as_it_was(tmp_path):
    engine = pyrt.Engine(RATE, 1, **SETTINGS)
    stats, out = play(engine, tmp_path / "take.wav")
    expected = pyrt.Engine(RATE, 1, **SETTINGS).process(CHORD)
    assert stats.atom_limit < 32
    assert 0 < stats.shed_seconds < stats.seconds
    assert not np.array_equal(out, expected)
    engine.reset()
    assert np.array_equal(engine.process(CHORD), expected)


def test_told_not_to_it_gives_the_offline_samples(tmp_path):
    stats, out = play(pyrt.Engine(RATE, 1, **SETTINGS), tmp_path / "take.wav", shed=False)
    assert (stats.atom_limit, stats.shed_seconds) == (None, 0)
    assert np.array_equal(out, pyrt.Engine(RATE, 1, **SETTINGS).process(CHORD))


@pytest.mark.parametrize("flags", [[], ["--no-shed"]])
def test_the_command_says_when_it_sheds(tmp_path, capsys, flags):
    soundfile.write(tmp_path / "in.wav", CHORD, RATE)
    words = f"run --device virtual --osc-port 0 --block 1 --seconds 0.3 --atoms 256 --input {tmp_path}/in.wav"
    assert main([*words.split(), *flags]) == 0
    assert ("fewer atoms" in capsys.readouterr().out) == (not flags)
