"""A sound that is tuned is searched for its hits once, and they reach the engine in time."""

import numpy as np
import pytest
import soundfile

import pyrt
from pyrt._note import NoteFinder
from pyrt._offline import blocks_of, rendered
from pyrt._stretch import stretched
from pyrt.cli import main

RATE = 8000
T = np.arange(RATE // 5) / RATE
# More hits than the 256 that the core keeps waiting, with a note that changes.
KICKS = np.float32(
    [0.5 * np.exp(-20 * T) * np.sin(2 * np.pi * hertz * T) for hertz in [98, 98, 110] * 100]
).ravel()


@pytest.fixture
def finders(monkeypatch):
    """Every note finder that is made."""
    made, make = [], NoteFinder.__init__

    def counted(self, *arguments):
        made.append(self)
        make(self, *arguments)

    monkeypatch.setattr(NoteFinder, "__init__", counted)
    return made


@pytest.mark.parametrize("factor", [1, 1.5])
def test_hits_that_were_kept_tune_as_those_found_on_the_way(factor, finders):
    once = pyrt.stretch(KICKS, RATE, factor, tune="E")
    assert len(finders) == 1
    searched = stretched(pyrt.Engine(RATE, 1, tune="E"), blocks_of(KICKS), factor)
    np.testing.assert_array_equal(once, np.concatenate([*searched])[:, 0])


def test_an_array_and_a_file_are_each_searched_once(finders, tmp_path):
    x, source, result = KICKS[:RATE], tmp_path / "in.wav", tmp_path / "out.wav"
    soundfile.write(source, x, RATE, "FLOAT")
    assert main(["render", str(source), str(result), "--tune", "E"]) == 0
    assert len(finders) == 1
    once = pyrt.render(x, RATE, tune="E")
    assert len(finders) == 2
    searched = np.concatenate([*rendered(pyrt.Engine(RATE, 1, tune="E"), blocks_of(x))])[:, 0]
    np.testing.assert_array_equal(once, searched)
    np.testing.assert_array_equal(soundfile.read(result, dtype="float32")[0], searched)
