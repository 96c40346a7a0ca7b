"""`attack_db` and `attack_ms`."""

import numpy as np
import pytest
from shaping import RATE, boom, gain_db, part

import pyrt

from support import error_db, sonic_pi


@pytest.mark.parametrize("level", [1, 0.03, 0.001])
@pytest.mark.parametrize("decibels", [-12, 9])
def test_every_hit_gets_the_gain_at_any_level_and_its_tail_does_not(level, decibels):
    hit = level * boom(sweep_hz=120, duration=0.3)
    for y in np.split(pyrt.render(np.tile(hit, 3), RATE, attack_db=decibels), 3):
        assert gain_db(y, hit, 0, 0.02) == pytest.approx(decibels, abs=0.3)
        assert np.array_equal(part(y, 0.07, 0.25), part(hit, 0.07, 0.25))


@pytest.mark.parametrize(("rate", "frame"), [(48000, None), (48000, 128), (44100, None), (96000, None)])
@pytest.mark.parametrize("hold_ms", [10, 80])
def test_the_gain_holds_and_then_eases_out_over_twice_as_long(hold_ms, rate, frame):
    x, hold = boom(sweep_hz=120, duration=0.4, rate=rate), hold_ms / 1000
    y = pyrt.render(x, rate, attack_db=6, attack_ms=hold_ms, frame=frame)
    assert gain_db(y, x, 0, hold, rate) == pytest.approx(6, abs=0.3)
    assert 1.5 < gain_db(y, x, 1.9 * hold, 2.1 * hold, rate) < 4.5
    assert abs(gain_db(y, x, 3.2 * hold, 0.35, rate)) < 0.01


@pytest.mark.parametrize("hiss", [0, 1e-4])
def test_nothing_comes_ahead_of_the_hit(hiss, rng):
    x = boom(sweep_hz=120)
    x += hiss * rng.standard_normal(len(x))
    y = pyrt.render(x, RATE, attack_db=18, attack_ms=10)
    assert np.array_equal(part(y, -0.06, -0.004), part(x, -0.06, -0.004))
    assert abs(part(y, -0.004, 0)).max() < 0.01 * abs(y).max()


@pytest.mark.parametrize("name", ["bd_808", "bd_boom", "bd_haus", "bd_tek", "drum_heavy_kick"])
def test_a_recorded_kick_is_boosted_whether_or_not_it_has_a_click(name):
    x, rate = sonic_pi(name)
    x = np.pad(x[: rate // 4], ((rate // 10, 0), (0, 0)))
    y = pyrt.render(x, rate, attack_db=6, attack_ms=30)
    assert gain_db(y, x, 0, 0.03, rate) == pytest.approx(6, abs=0.5)
    assert error_db(100 * pyrt.render(x / 100, rate, attack_db=6, attack_ms=30), y) < -30


def test_a_stretched_hit_gets_the_gain():
    x = boom(sweep_hz=120)[RATE // 20 :]
    y, plain = pyrt.stretch(x, RATE, 2, attack_db=9), pyrt.stretch(x, RATE, 2)
    assert gain_db(y, plain, 0, 0.02) == pytest.approx(9, abs=0.5)
    assert abs(gain_db(y, plain, 0.15, 0.5)) < 0.01
