"""A stream that cannot keep up. No processor fits 256 atoms to a long frame in the period of one sample."""

import numpy as np
import pytest
import soundfile
import sounds
from spectra import treble

import pyrt
from pyrt.cli import main

RATE = 192000
SETTINGS = {"atoms": 256, "frame": 4096, "tone_db": -6}
CHORD = sum(np.sin(2 * np.pi * hertz * np.arange(40000) / RATE) for hertz in range(200, 20000, 300)) / 70


def play(engine, take, x=CHORD, **options):
    seconds = len(x) / engine.sample_rate
    with pyrt.Stream(
        engine, "virtual", None, input=x, record=take, seconds=seconds, block=1, **options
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


def test_a_shed_stream_keeps_its_overtones(tmp_path):
    x = sounds.saw(55, 0.6)
    engine = pyrt.Engine(sounds.RATE, 1, **pyrt.load_preset("tone-only"))
    stats, out = play(engine, tmp_path / "take.wav", x)
    assert stats.atom_limit <= 6  # asked for, so few would keep nothing above 3 kHz
    late = slice(len(x) // 2, None)
    dry = sounds.at(x, engine.latency, len(x))
    assert sounds.level_db(treble(out - dry, 4000)[late], treble(dry, 4000)[late]) < -20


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
