"""How a sidechain reaches the engine from Python."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pyrt

from support import error_db

RATE = 48000
TIME = np.arange(RATE) / RATE
BASS = (0.3 * np.sin(2 * np.pi * 55 * TIME)).astype(np.float32)
KICK = (0.8 * np.exp(-20 * (TIME % 0.5)) * np.sin(2 * np.pi * 52 * (TIME % 0.5))).astype(np.float32)


@pytest.mark.parametrize("length", [30000, RATE, 2 * RATE])
def test_render_pads_or_cuts_the_sidechain_and_keeps_it_in_step(length):
    key = np.resize(KICK, length)
    engine = pyrt.Engine(RATE, 1, duck_db=9)
    fitted = np.pad(key[:RATE], (0, engine.latency + max(RATE - length, 0)))
    expected = engine.process(np.pad(BASS, (0, engine.latency)), sidechain=fitted)[engine.latency :]
    assert error_db(expected, BASS) > -20
    assert_array_equal(pyrt.render(BASS, RATE, sidechain=key, duck_db=9), expected)


def test_reading_ahead_for_tune_keeps_the_sidechain_in_step():
    tuned = pyrt.render(BASS, RATE, sidechain=KICK, duck_db=9, tune="A")
    assert error_db(tuned, pyrt.render(BASS, RATE, sidechain=KICK, duck_db=9)) < -25


def test_a_loops_sidechain_repeats_with_it():
    key = np.roll(KICK, -1000)  # a hit lies across the loop point
    thrice = pyrt.render(np.tile(BASS, 3), RATE, sidechain=np.tile(key, 3), duck_db=9)
    assert error_db(pyrt.render(BASS, RATE, sidechain=key, duck_db=9, loop=True), thrice[RATE:-RATE]) < -30


def test_nan_in_the_sidechain_is_silence():
    bad, silent = (np.where(TIME < 0.5, np.float32(value), KICK) for value in (np.nan, 0))
    assert_array_equal(*(pyrt.render(BASS, RATE, sidechain=key, duck_db=9) for key in (bad, silent)))


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        ((99,), "as long as the block, 100 samples, not 99"),
        ((100, 3), "sidechain must have 1 channel or 2"),
        ((2, 100), "sidechain.*transpose"),
    ],
)
def test_a_wrong_sidechain_block_gets_an_error_that_says_so(shape, words):
    with pytest.raises(ValueError, match=words):
        pyrt.Engine(RATE).process(np.zeros((100, 2)), sidechain=np.zeros(shape))
