"""Alignment pulls the tone into phase with the sidechain, and changes nothing else."""

import numpy as np
import pytest
from keyed import KICK_S, bass, degrees_apart, partial, placed, play_keyed
from shaping import RATE, boom, gain_db, part

import pyrt

TAIL = KICK_S + 0.1, KICK_S + 0.2
KICK = placed(boom(55, 0.15, sweep_hz=100), bass(55))


def align(x, key, amount=1):
    return pyrt.render(x, RATE, sidechain=key, align=amount)


@pytest.mark.parametrize("cycles", [0, 0.25, 0.5, 0.75])
def test_either_is_pulled_into_phase_with_the_other(cycles):
    x = bass(55, cycles, harmonics=6)
    assert degrees_apart(align(x, KICK), KICK, 55, *TAIL) < 20
    assert degrees_apart(align(KICK, x), x, 55, *TAIL) < 20


def test_half_the_amount_goes_half_the_way():
    x, key = bass(55, 1 / 3), bass(55)
    assert degrees_apart(align(x, key, 0.5), key, 55, 0.5, 0.7) == pytest.approx(60, abs=5)


def test_the_waveform_and_the_level_are_kept():
    x = bass(55, 0.3, harmonics=6)
    y = align(x, bass(55))
    gains = np.array([partial(y, 55 * k, 0.5, 0.7) / partial(x, 55 * k, 0.5, 0.7) for k in range(1, 7)])
    assert gains == pytest.approx(np.exp(-2j * np.pi * 0.3 * np.arange(1, 7)), abs=0.05)


def test_a_kick_keeps_its_start_and_its_level():
    y = align(KICK, bass(55, 0.25))
    assert abs(part(y - KICK, *TAIL)).max() > 0.05
    assert abs(part(y - KICK, 0, KICK_S + 0.01)).max() < 0.005
    assert abs(gain_db(y, KICK, KICK_S, KICK_S + 0.4)) < 0.7


@pytest.mark.parametrize("hertz", [41, 73, 110])
def test_notes_far_apart_are_left_alone(hertz):
    x = bass(hertz, 0.4)
    assert abs(part(align(x, bass(55)) - x, 0.3, 1.1)).max() < 0.003


def test_it_lets_go_when_the_key_moves_away():
    x = bass(55, 0.3, duration=2.5)
    y = align(x, np.r_[bass(55, duration=0.4), bass(82, duration=2)])
    assert degrees_apart(y, x, 55, 0.25, 0.35) > 90
    assert degrees_apart(y, x, 55, 2.2, 2.4) < 2


def test_turned_off_it_returns_to_exactly_the_input():
    x = bass(55, 0.3)
    y = play_keyed(pyrt.Engine(RATE, channels=1, align=1), x, bass(55), changes={45: {"align": 0}})
    assert degrees_apart(y, x, 55, 0.2, 0.3) > 90
    assert np.array_equal(part(y, 1, 1.2), part(x, 1, 1.2))
