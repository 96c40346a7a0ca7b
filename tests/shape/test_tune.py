"""`tune`."""

import numpy as np
import pytest
from shaping import RATE, boom, cents_from, gain_db, part, play
from sounds import at, click, coloured_noise

import pyrt
from pyrt._native import lib
from pyrt._note import hits_of_blocks, notes_to_tune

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


def thud(force=1.0, speed=1.0):
    """A damped drum. A harder stroke starts sharper, and brings out the second mode."""
    t = speed * np.arange(RATE * 2 // 5) / RATE
    phase = 2 * np.pi * 50 * (t - 0.02 * force * np.expm1(-t / 0.03))
    return 0.4 * force * np.exp(-t / 0.03) * (np.sin(phase) + force * np.sin(1.6 * phase))


def keys_to_tune(x):
    return 12 * np.log2(notes_to_tune(hits_of_blocks([np.float32(x)[:, None]], RATE, 1))["hertz"])


def test_one_drum_has_one_note_whatever_the_force_and_the_bleed():
    t = np.arange(RATE * 2 // 5) / RATE
    snare = 0.04 * np.exp(-t / 0.08) * np.sin(2 * np.pi * 190 * t)
    x = np.concatenate([hit for force in (1, 0.4, 0.7, 1, 0.5, 0.9) for hit in (thud(force), snare, snare)])
    assert np.ptp(keys_to_tune(x)) == 0
    assert keys_to_tune(x)[0] == pytest.approx(12 * np.log2(pyrt.note(x, RATE).hertz), abs=0.01)
    engine, learnt = pyrt.Engine(RATE, 1, tune=F), []
    for bar in np.split(x, 6):
        engine.process(bar)
        learnt.append(12 * np.log2(lib.pyrt_engine_note(engine._handle).hertz))
    assert np.ptp(learnt) < 1
    assert abs(learnt[-1] - 12 * np.log2(50)) < 2


def stroke(*modes):
    """Each mode has an amplitude, a frequency and a time constant."""
    t = np.arange(RATE // 2) / RATE
    return sum(gain * np.exp(-t / seconds) * np.sin(2 * np.pi * hz * t) for gain, hz, seconds in modes)


def semitones_off(strokes, hertz):
    return abs(12 * np.log2(pyrt.note(np.concatenate(strokes), RATE).hertz / hertz))


HARD = stroke((0.8, 60, 0.04), (0.6, 95, 0.04))
SOFT = stroke((0.3, 38, 0.04), (0.1, 60, 0.04), (0.2, 95, 0.04))


@pytest.mark.parametrize("place", [0, 6])
def test_one_soft_stroke_shows_the_lowest_mode_wherever_it_comes(place):
    assert semitones_off([HARD] * 6, 60) < 0.5
    assert semitones_off([*[HARD] * place, SOFT, *[HARD] * (6 - place)], 38) < 1


def test_a_tom_that_rings_through_one_kick_does_not_outvote_the_others():
    assert semitones_off([HARD, HARD, HARD + stroke((0.15, 110, 0.3)), HARD, HARD], 60) < 0.5


def test_a_stroke_that_bleed_draws_out_hardly_moves_a_falling_drums_note():
    t = np.arange(RATE // 2) / RATE
    hit = 0.8 * np.exp(-t / 0.03) * np.sin(2 * np.pi * (45 * t - 2 * np.expm1(-t / 0.05)))
    wash = stroke(*((0.025, hz, 0.6) for hz in (310, 437, 591)))
    assert semitones_off([hit + wash, hit, hit, hit], pyrt.note(hit, RATE).hertz) < 1


def test_a_thud_that_a_sampler_plays_on_several_keys_is_followed():
    keys = np.array([0, 0, 3, -2, 5, 5, 0])
    assert pyrt.note(thud(), RATE).confidence < 0.5
    assert np.ptp(keys_to_tune(np.concatenate([thud(speed=2 ** (key / 12)) for key in keys])) - keys) < 0.3


def test_a_long_note_that_slides_has_one_shift():
    t = np.arange(2 * RATE) / RATE
    hertz = 46 * 2 ** (3 * np.clip((t - 0.9) / 0.2, 0, 1) / 12)
    y = pyrt.render(0.7 * np.exp(-t / 2) * np.sin(2 * np.pi * np.cumsum(hertz) / RATE), RATE, tune=F)
    early, late = (cents_from(part(y, start, start + 0.4), F1_HZ) for start in (0.3, 1.3))
    assert late - early == pytest.approx(300, abs=10)


def test_a_hi_hat_over_its_stands_rumble_is_left_as_it_is(rng):
    t = np.arange(RATE // 2) / RATE
    hiss = np.diff(rng.standard_normal(len(t) + 1))
    x = np.float32(0.1 * np.exp(-t / 0.06) * (hiss + np.sin(2 * np.pi * 48 * t)))
    assert pyrt.note(x, RATE) is None
    assert np.array_equal(pyrt.render(x, RATE, tune=F), x)
