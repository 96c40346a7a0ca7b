"""Ducking takes what competes with the sidechain, in time, and nothing else."""

import numpy as np
import pytest
from keyed import KICK_S, bass, partial, placed
from shaping import RATE, boom, gain_db, part

import pyrt

BASS = bass(50)
KICK = placed(boom(50, 0.08, 0.25, sweep_hz=100), BASS)
HELD = placed(bass(50, duration=0.2), BASS)


def duck(x, key, **settings):
    return pyrt.render(x, RATE, sidechain=key, **{"duck_db": 12, **settings})


@pytest.mark.parametrize("depth", [6, 12, 24])
def test_the_bass_is_down_by_the_depth_and_no_more(depth):
    y = duck(BASS, 3 * HELD, duck_db=depth)
    assert -depth - 0.1 < gain_db(y, BASS, KICK_S + 0.04, KICK_S + 0.16) < -0.9 * depth


def test_the_bass_is_already_down_when_the_kick_lands():
    assert gain_db(duck(BASS, KICK), BASS, KICK_S, KICK_S + 0.01) < -8


def test_the_time_between_kicks_is_untouched():
    y = duck(BASS, KICK)
    assert np.array_equal(part(y, 0, KICK_S - 0.03), part(BASS, 0, KICK_S - 0.03))
    assert np.array_equal(part(y, 0.9, 1.2), part(BASS, 0.9, 1.2))


def test_the_growl_is_untouched():
    x = bass(50, harmonics=20)
    y = duck(x, KICK)
    gains = [
        abs(partial(y, hz, KICK_S, KICK_S + 0.1) / partial(x, hz, KICK_S, KICK_S + 0.1))
        for hz in (50, 400, 600, 1000)
    ]
    assert gains[0] < 0.4
    assert gains[1:] == pytest.approx([1, 1, 1], abs=0.05)


@pytest.mark.parametrize("hertz", [131, 196])
def test_a_note_above_the_kick_is_untouched(hertz):
    x = bass(hertz)
    assert abs(gain_db(duck(x, KICK), x, KICK_S + 0.05, KICK_S + 0.2)) < 0.3


def test_a_hi_hat_does_nothing():
    hiss = np.diff(np.random.default_rng(0).normal(0, 0.1, 4802), 2) * np.exp(-np.arange(4800) / 1000)
    y = duck(BASS, placed(np.pad(hiss, (4800, 0)), BASS))
    assert abs(y - BASS).max() < 0.003


def test_there_is_no_threshold():
    assert abs(duck(BASS / 256, KICK / 256) * 256 - duck(BASS, KICK)).max() < 0.003


@pytest.mark.parametrize("release_ms", [60, 200, 500])
def test_the_bass_is_back_after_the_release_and_not_long_before(release_ms):
    y = duck(BASS, HELD, duck_release_ms=release_ms)
    early, late = (KICK_S + 0.2 + share * release_ms / 1000 for share in (0.25, 1))
    assert gain_db(y, BASS, early - 0.01, early + 0.01) < -2
    assert gain_db(y, BASS, late, late + 0.02) > -0.7


@pytest.mark.parametrize("settings", [{"pitch": -5}, {"pitch": 3}, {"align": 1}, {"pitch": 1, "align": 1}])
def test_it_ducks_what_the_other_stages_give(settings):
    x = bass(50, 0.4)
    y, plain = (duck(x, HELD, duck_db=depth, **settings) for depth in (12, 0))
    assert gain_db(y, plain, KICK_S + 0.04, KICK_S + 0.16) == pytest.approx(-11, abs=1.5)
