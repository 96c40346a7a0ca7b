"""Each stem holds what its name says."""

import numpy as np
import pytest
from sounds import RATE, at, click, coloured_noise, fm_bass, kick, level_db, saw, seconds

import pyrt

from support import error_db, sonic_pi

PLACES = range(3000, 4024, 93)  # of a hit, across one frame


@pytest.mark.parametrize(("db_per_octave", "most_db"), [(3, -22), (0, -22), (-3, -20), (-6, -8)])
def test_noise_of_any_colour_stays_noise(db_per_octave, most_db):
    noise = coloured_noise(db_per_octave)
    assert error_db(pyrt.split(noise, RATE).noise, noise) < most_db


@pytest.mark.parametrize("start", PLACES)
@pytest.mark.parametrize(
    "sound", [np.ones(1), click(), np.sin(np.arange(400) * 0.4) * 0.98 ** np.arange(400)]
)
def test_a_click_is_transient(sound, start):
    x = at(sound, start, 6000)
    assert error_db(pyrt.split(x, RATE).transient, x) < -15


@pytest.mark.parametrize("start", PLACES)
def test_the_attack_of_a_kick_with_no_click_is_not_transient(start):
    x = at(kick(), start, 30000)
    assert level_db(pyrt.split(x, RATE).transient, x) < -45


@pytest.mark.parametrize("start", PLACES)
def test_a_hit_splits_into_its_parts_wherever_it_falls(start):
    parts = at(kick(), start, 30000), at(click(), start, 30000), 0.1 * coloured_noise(0)[:30000]
    errors = [error_db(*pair) for pair in zip(pyrt.split(sum(parts), RATE), parts, strict=True)]
    assert np.all(np.less(errors, [-44, -10, -13]))


@pytest.mark.parametrize("start", PLACES)
def test_nothing_is_smeared_ahead_of_a_hit(start):
    x = at(kick(), start, 8000) + at(click(), start, 8000)
    assert not pyrt.split(x, RATE).tone[: start - 80].any()
    assert pyrt.analyze(x, RATE).atoms["start"].min() >= start - 1


@pytest.mark.parametrize("sound", [lambda: saw(30), lambda: saw(41.2), lambda: saw(98), lambda: fm_bass(49)])
def test_every_harmonic_of_a_bright_bass_is_tone(sound):
    x = sound()
    steady = slice(RATE // 8, -RATE // 8)
    assert error_db(pyrt.split(x, RATE).tone[steady], x[steady]) < -45


def test_a_tone_of_25_hz_is_found_in_noise():
    tone = 0.5 * np.sin(2 * np.pi * 25 * seconds(3))
    assert error_db(pyrt.split(tone + 0.1 * coloured_noise(0), RATE).tone, tone) < -40


@pytest.mark.parametrize("name", ["bd_haus", "bass_thick_c", "loop_amen"])
def test_the_stems_do_not_depend_on_the_level(name):
    x, rate = sonic_pi(name)
    loud = pyrt.split(x[:rate], rate)
    for scale, most_db in [(2.0**-14, -90), (2.0**10, -110), (0.037, -28)]:
        for found, expected in zip(pyrt.split(x[:rate] * scale, rate), loud, strict=True):
            assert error_db(found / scale, expected, x[:rate]) < most_db


@pytest.mark.parametrize("right", [0.3, -1, 0])
def test_every_stem_keeps_a_panned_sound_in_its_place(right):
    x, rate = sonic_pi("loop_breakbeat")
    for stem in pyrt.split(x[:rate, :1] * [1, right], rate):
        assert error_db(stem[:, 1], right * stem[:, 0], stem[:, 0]) < -60


def test_more_sensitivity_gives_more_transient():
    x, rate = sonic_pi("loop_amen")
    levels = [
        level_db(pyrt.split(x, rate, sensitivity=value).transient, x) for value in (0, 0.25, 0.5, 0.75, 1)
    ]
    assert np.all(np.diff(levels) > 0.2)


@pytest.mark.parametrize("name", ["bd_808", "bd_tek", "bd_zum", "bass_hit_c", "bass_woodsy_c"])
def test_a_recorded_hit_has_the_same_tone_wherever_it_falls(name):
    x, rate = sonic_pi(name)
    x = x[:8000, 0]
    tones = [pyrt.split(at(x, start, 13000), rate).tone[start : start + 7000] for start in range(0, 1024, 29)]
    assert max(error_db(tone, tones[0]) for tone in tones) < -20


@pytest.mark.parametrize("start", range(3000, 4024, 47))
def test_a_bass_whose_period_starts_with_a_pulse_is_not_taken_for_a_click(start):
    pulse = np.pad(np.hanning(200), (0, 600))
    x = at(np.tile(pulse, 8), start, 12000)
    after_first = slice(start + 400, None)
    assert error_db(pyrt.split(x, RATE).tone[after_first], x[after_first]) < -25
