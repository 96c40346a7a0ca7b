"""The note that a sound settles on."""

import numpy as np
import pytest

import pyrt
from pyrt._note import NoteFinder

from support import sonic_pi

RATE = 48000
CURRENT_SECONDS = 0.2
T = np.arange(RATE // 2) / RATE


def cents_off(x, hz, rate=RATE):
    return abs(1200 * np.log2(pyrt.note(x, rate).hertz / hz))


def current_note(x, rate):
    finder = NoteFinder(rate, x.shape[1])
    finder.hits(np.float32(x))
    return finder.recent(CURRENT_SECONDS)


@pytest.mark.parametrize(
    ("hz", "name"),
    [
        (440, "A4, +0 cents, 440.0 Hz"),
        (49.34, "G1, +12 cents, 49.3 Hz"),
        (32.5, "C1, -11 cents, 32.5 Hz"),
        (31, "B0, +7 cents, 31.0 Hz"),
    ],
)
def test_notes_are_named_in_equal_temperament(hz, name):
    assert str(pyrt.Note(hz, 1)) == name


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
@pytest.mark.parametrize("hz", [26, 55, 1000])
def test_a_decaying_tone_is_found_within_two_cents(hz, rate):
    t = np.arange(rate // 3) / rate
    assert cents_off(np.exp(-10 * t) * np.sin(2 * np.pi * hz * t), hz, rate) < 2


@pytest.mark.parametrize(
    ("hz", "glide_s", "decay_s"),
    [
        (49.3, 0.03, 0.1),
        (35, 0.05, 0.3),
        (62, 0.01, 0.04),
    ],
)
def test_a_swept_kick_gives_the_note_at_which_it_rests(hz, glide_s, decay_s, rng):
    kick = np.exp(-T / decay_s) * np.sin(2 * np.pi * (hz * T - 150 * glide_s * np.expm1(-T / glide_s)))
    click = np.exp(-500 * T) * rng.standard_normal(len(T))
    assert cents_off(np.pad(np.tanh(2 * kick) + click, RATE), hz) < 10


@pytest.mark.parametrize("hz", [45, 62, 98])
def test_a_drumhead_gives_its_lowest_mode_and_no_octave_below(hz):
    modes = {1: 1, 1.594: 0.6, 2.136: 0.4, 2.296: 0.35, 2.653: 0.25, 2.918: 0.2}
    x = sum(a * np.exp(-7 * ratio * T) * np.sin(2 * np.pi * ratio * hz * T) for ratio, a in modes.items())
    assert cents_off(x, hz) < 10


@pytest.mark.parametrize("drive", [0.1, 5])
@pytest.mark.parametrize("hz", [32.7, 46.2, 61.7])
def test_an_808_is_found_with_confidence(hz, drive):
    t = np.arange(2 * RATE) / RATE
    x = np.tanh(drive * np.exp(-t / 0.5) * np.sin(2 * np.pi * hz * (t - 0.02 * np.expm1(-t / 0.02))))
    assert cents_off(x, hz) < 3
    assert pyrt.note(x, RATE).confidence > 0.8


def test_a_thud_of_a_few_cycles_gets_a_guess_with_low_confidence():
    x = np.exp(-T / 0.02) * np.sin(2 * np.pi * 60 * T)
    assert cents_off(x, 60) < 100
    assert 0 < pyrt.note(x, RATE).confidence < 0.5


@pytest.mark.parametrize("fundamental", [0, 0.1])
def test_a_weak_fundamental_is_still_the_note(fundamental):
    levels = fundamental, 1, 0.3, 0.3, 0.1
    assert cents_off(sum(a * np.sin(2 * np.pi * 55 * k * T) for k, a in enumerate(levels, 1)), 55) < 2


@pytest.mark.parametrize("level", [1e-20, 1e9])
def test_level_offset_and_opposed_channels_make_no_difference(level):
    x = level * (2 + np.sin(2 * np.pi * 60 * T))
    assert cents_off(np.column_stack([x, -x]), 60) < 2


@pytest.mark.parametrize("name", ["bass_dnb_f", "bass_thick_c", "bass_voxy_c", "glitch_bass_g"])
def test_a_recorded_bass_has_the_note_in_its_name(name):
    assert pyrt.note(*sonic_pi(name)).name in (f"{name[-1].upper()}{octave}" for octave in (1, 2))


def test_a_tone_below_the_range_has_no_note():
    assert pyrt.note(np.sin(2 * np.pi * 22.5 * T), RATE) is None


@pytest.mark.parametrize("colour", [0, 1, 2], ids=["white", "pink", "brown"])
def test_noise_has_no_pitch(colour, rng):
    hz = np.maximum(np.fft.rfftfreq(len(T), 1 / RATE), 20)
    x = np.fft.irfft(np.fft.rfft(rng.standard_normal(len(T))) * hz ** (-colour / 2))
    assert pyrt.note(np.float32(x), RATE) is None


@pytest.mark.parametrize(
    "x",
    [T[:0], 0 * T, 1 + 0 * T, T, np.nan * T, T == 0.25, np.sin(2 * np.pi * 50 * np.exp(-4 * T))],
    ids=["empty", "silence", "offset", "ramp", "nan", "impulse", "endless glide"],
)
def test_what_holds_no_note_has_no_pitch(x):
    assert pyrt.note(np.float32(x), RATE) is None


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
@pytest.mark.parametrize("partials", [[1], [1, 1 / 2, 1 / 3, 1 / 4, 1 / 5], [0.3, 1, 0.5], [0, 1, 1]])
def test_the_current_note_of_a_low_bass_is_right_at_any_phase(rng, rate, partials):
    t = np.arange(round(CURRENT_SECONDS * rate)) / rate
    for hz in np.geomspace(30, 60, 13):
        x = sum(a * np.sin(2 * np.pi * (k * hz * t + rng.random())) for k, a in enumerate(partials, 1))
        x = 0.2 * x * np.exp(-3 * t) + 0.003 * rng.standard_normal(len(t))
        assert abs(1200 * np.log2(current_note(np.c_[x, -x], rate).hertz / hz)) < 5


@pytest.mark.parametrize("level", [0, 0.3])
def test_silence_and_noise_have_no_current_note(rng, level):
    noise = level * rng.standard_normal((20, round(CURRENT_SECONDS * RATE), 1), np.float32)
    assert [current_note(piece, RATE) for piece in noise] == [None] * 20
