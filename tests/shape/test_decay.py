"""`decay`."""

import numpy as np
import pytest
from shaping import RATE, boom, gain_db, part, share_above_db

import pyrt

from support import error_db


def time_constant(x, rate=RATE, from_s=0.06):
    """From two runs of two periods of 50 Hz, 0.1 s apart."""
    first, second = (np.sum(part(x, t, t + 0.04, rate) ** 2) for t in (from_s, from_s + 0.1))
    return 0.2 / np.log(first / second)


@pytest.mark.parametrize(("rate", "frame"), [(48000, None), (48000, 128), (44100, None), (96000, None)])
@pytest.mark.parametrize("decay", [0.4, 2])
def test_the_time_to_die_away_is_multiplied(decay, rate, frame):
    x = boom(decay_s=0.12, duration=0.4, rate=rate)
    y = pyrt.render(x, rate, decay=decay, frame=frame)
    assert time_constant(y, rate) == pytest.approx(0.12 * decay, rel=0.15)
    assert abs(y).max() < 1.1 * abs(x).max()


@pytest.mark.parametrize("decay", [0.5, 2, 4])
def test_a_note_of_40_hz_is_not_distorted(decay):
    y = pyrt.render(boom(40, 0.3, 0.8), RATE, decay=decay)
    assert share_above_db(part(y, 0.1, 0.6), 70) < -55


def test_the_boost_stops_at_24_db():
    x = boom(decay_s=0.08, duration=0.7)
    assert gain_db(pyrt.render(x, RATE, decay=4), x, 0.45, 0.6) == pytest.approx(24, abs=0.5)


def test_a_longer_tail_brings_no_hiss_with_it(rng):
    x = boom(decay_s=0.12)
    x += 3e-4 * rng.standard_normal(len(x))
    y = pyrt.render(x, RATE, decay=3)
    boost = gain_db(y, x, 0.3, 0.5)
    assert boost > 12
    hiss_before, hiss_after = (np.diff(z, 2) for z in (x, y))
    assert abs(gain_db(hiss_after, hiss_before, 0.3, 0.5)) < 0.5


@pytest.mark.parametrize(
    ("hertz", "harmonics", "decay"),
    [
        *((*note, decay) for note in [(40, 1), (55, 8), (110, 12)] for decay in (0.4, 3)),
        (31, 12, 0.4),
    ],
)
def test_a_held_note_is_left_alone(hertz, harmonics, decay):
    x = sum(boom(k * hertz, np.inf, 0.8) / (2 * k) for k in range(1, harmonics + 1))
    assert error_db(part(pyrt.render(x, RATE, decay=decay), 0.2, 0.7), part(x, 0.2, 0.7)) < -35


def test_a_sample_that_ends_early_still_ends_cleanly():
    x = np.pad(boom(decay_s=0.15, duration=0.25), (0, RATE // 4))
    y = pyrt.render(x, RATE, decay=3)
    assert gain_db(y, x, 0.15, 0.2) > 4
    assert abs(part(y, 0.255, 0.5)).max() < 1e-3
    assert abs(np.diff(part(y, 0.2, 0.3))).max() < abs(np.diff(x)).max()


def test_a_stretched_tail_is_shortened():
    y = pyrt.stretch(boom(decay_s=0.12)[RATE // 20 :], RATE, 2, decay=0.5)
    assert time_constant(y, from_s=0.2) == pytest.approx(0.12, rel=0.15)
