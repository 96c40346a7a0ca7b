"""`tune`."""

import numpy as np
import pytest
from shaping import RATE, boom, cents_from, gain_db, part, play
from sounds import at, click, coloured_noise

import pyrt

C, F, A = 1, 6, 10
F1_HZ = 43.654


def kick(hertz=48, rate=RATE):
    return boom(hertz, 0.12, 0.5, sweep_hz=2.5 * hertz, rate=rate)


def cents_of_hits(y, count, hertz, rate=RATE):
    return np.array([cents_from(part(hit, 0.12, 0.45, rate), hertz, rate) for hit in np.split(y, count)])


@pytest.mark.parametrize(("tune", "hertz"), [(F, F1_HZ), (A, 55), (C, 65.406)])
def test_offline_the_first_hit_goes_to_the_nearest_such_note(tune, hertz):
    assert abs(cents_of_hits(pyrt.render(kick(), RATE, tune=tune), 1, hertz)) < 10


def test_offline_each_hit_goes_by_its_own_note():
    y = pyrt.render(np.concatenate([kick(48), kick(40), kick(53)]), RATE, tune=F)
    assert abs(cents_of_hits(y, 3, F1_HZ)).max() < 10


@pytest.mark.parametrize(("rate", "frame"), [(48000, None), (48000, 128), (44100, None), (96000, None)])
def test_live_it_is_in_tune_from_the_second_hit_and_does_not_wander(rate, frame):
    x = np.concatenate([level * kick(rate=rate) for level in (1, 0.5, 0.9, 0.2)])
    y = play(pyrt.Engine(rate, 1, tune=F, frame=frame), x)
    assert abs(cents_of_hits(y, 4, 48, rate)[0]) < 5
    later = cents_of_hits(y, 4, F1_HZ, rate)[1:]
    assert abs(later).max() < 10
    assert np.ptp(later) < 3


def test_live_one_odd_hit_changes_nothing_and_two_do():
    x = np.concatenate([kick(hertz) for hertz in (48, 48, 70, 48, 40, 40, 40)])
    cents = cents_of_hits(play(pyrt.Engine(RATE, 1, tune=F), x), 7, F1_HZ)
    assert abs(cents[[1, 3, 6]]).max() < 10


def test_pitch_adds_to_it():
    assert cents_of_hits(pyrt.render(kick(), RATE, tune=F, pitch=7), 1, F1_HZ) == pytest.approx(700, abs=10)


def test_the_sweep_and_the_click_are_kept():
    def crossings(z):
        return np.count_nonzero(np.diff(np.sign(part(z, 0.005, 0.1)[::24])))

    x = kick() + at(click(), RATE // 10, len(kick()))
    y = pyrt.render(x, RATE, tune=A)
    assert abs(crossings(y) - crossings(kick(55))) <= 1
    assert abs(gain_db(np.diff(y, 2), np.diff(x, 2), -0.01, 0.02)) < 1


def test_a_sound_with_no_note_is_left_as_it_is():
    x = np.float32(coloured_noise(0, 0.5))
    assert np.array_equal(pyrt.render(x, RATE, tune=F), x)


def test_a_stretched_hit_is_in_tune():
    assert abs(cents_from(part(pyrt.stretch(kick(), RATE, 1.5, tune=F), 0.3, 0.7), F1_HZ)) < 10
