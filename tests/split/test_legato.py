"""A change of note with no attack stays tone, and a pluck that follows a touch is a hit."""

import numpy as np
import pytest
from onset_probe import LEGATO, records
from sounds import RATE, level_db, seconds

import pyrt

T = seconds(0.7)
CHANGE_S = 0.5


def disturbed_note(hertz, radians, gain=1):
    """A note whose phase and level move in 10 ms."""
    before, after = (
        0.2 * sum(np.sin(k * (2 * np.pi * hertz * T + phase)) / k**1.5 for k in range(1, 5))
        for phase in (0, radians)
    )
    return before + np.clip((T - CHANGE_S) / 0.01, 0, 1) * (gain * after - before)


@pytest.mark.parametrize("hertz", [55, 69, 82])
@pytest.mark.parametrize("gain", [1.3, 1.6])
def test_the_start_of_a_legato_note_is_not_noise(hertz, gain):
    x = disturbed_note(hertz, 0.8, gain)
    start = (T >= CHANGE_S) & (T < CHANGE_S + 0.04)
    assert level_db(pyrt.split(x, RATE).noise[start], x[start]) < -22


@pytest.mark.parametrize("hertz", [55, 69, 82])
def test_a_soft_pluck_after_a_touch_is_a_hit(hertz):
    pluck_s = CHANGE_S + 0.04
    last = records(disturbed_note(hertz, 0.8) * np.interp(T, [pluck_s, pluck_s + 0.004], [1, 1.8]))[-1]
    assert last["articulation"] != LEGATO
    assert abs(last["time"] / RATE - pluck_s) < 1 / hertz
