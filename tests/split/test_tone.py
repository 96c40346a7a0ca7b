"""What is pitched is tone from the start of its note, and nothing else is."""

import numpy as np
import pytest
from played import BETWEEN_S, LENGTH_S, LINES, STARTS_S, line
from scipy import signal
from sounds import RATE, at, band_noise, burst, click, hits, kick, level_db, saw, seconds, swept_kick
from spectra import treble

import pyrt

from support import error_db, known_fault

LENGTH = round(LENGTH_S * RATE)
# From the end of each note's attack, for 40 ms.
ATTACKS = np.add.outer(STARTS_S * RATE, np.arange(0.005 * RATE, 0.045 * RATE)).astype(int)


@pytest.mark.parametrize("semitones", [-5, 0, 7])
@pytest.mark.parametrize("name", LINES)
def test_a_played_line_is_tone_and_its_treble_is_not_noise(name, semitones):
    x = line(name, semitones)
    tone, _, noise = pyrt.split(x, RATE)
    assert error_db(tone, x) < -21
    most_db = -8 if (name, semitones) == ("driven 808", 7) else -16  # hard-driven treble that sweeps is noise
    assert level_db(treble(noise, 1500), treble(x, 1500)) < most_db


@pytest.mark.parametrize("name", LINES)
def test_the_treble_is_tone_from_the_start_of_each_note(name):
    x = line(name)
    assert error_db(treble(pyrt.split(x, RATE).tone, 1500)[ATTACKS], treble(x, 1500)[ATTACKS]) < -14


def hiss():
    return 0.005 * band_noise(20, 20000, LENGTH_S)


def hats():
    return hits([0.3 * burst(6000, 16000, 0.025, seed) for seed in range(6)], BETWEEN_S, LENGTH)


def crackle():
    """Twenty specks a second, of all sizes."""
    rng = np.random.default_rng(0)
    count = round(20 * LENGTH_S)
    specks = np.bincount(rng.integers(LENGTH, size=count), 0.1 * rng.standard_normal(count), LENGTH)
    return signal.sosfilt(signal.butter(4, [1000, 10000], "bandpass", fs=RATE, output="sos"), specks)


def room():
    """The reverberation of some clicks, without them."""
    return (
        signal.fftconvolve(hits(map(click, range(6)), BETWEEN_S, LENGTH), burst(1000, 8000, 0.1))[:LENGTH] / 3
    )


UNDER = {
    "nothing": lambda: np.zeros(LENGTH),
    "a sub": lambda: 0.3 * np.sin(2 * np.pi * 55 * seconds(LENGTH_S)),
    "kicks": lambda: hits([kick()] * 3, BETWEEN_S[::2], LENGTH),
    "a dull saw": lambda: saw(55, LENGTH_S, top_hz=1000),
}
MOST_DB = {hiss: -25, hats: -25, crackle: -18, room: -14}


@pytest.mark.parametrize("under", UNDER)
@pytest.mark.parametrize("noise", MOST_DB)
def test_noise_stays_out_of_the_tone(noise, under):
    added, bass = noise(), UNDER[under]()
    leak = pyrt.split(bass + added, RATE).tone - bass
    inner = slice(RATE // 10, -RATE // 10)
    assert level_db(treble(leak, 3000)[inner], treble(added, 3000)[inner]) < MOST_DB[noise]


@pytest.mark.parametrize(
    ("hum", "frame"),
    [
        (0.002, 1024),
        (0.05, 1024),
        (0.002, 128),
        known_fault(0.05, 128, reason="in a short frame, loud hum leaks into the midrange"),
    ],
)
def test_hiss_that_pulses_with_the_mains_is_not_tone(hum, frame):
    for mains_hz in 50, 60:
        mains = np.sin(2 * np.pi * mains_hz * seconds(1))
        buzz = 0.002 * np.random.default_rng(0).standard_normal(RATE) * (0.3 + mains**6)
        tone = pyrt.split(buzz + hum * mains, RATE, frame=frame).tone
        assert level_db(treble(tone, 4000), treble(buzz, 4000)) < -15


@pytest.mark.parametrize("rattle_hz", [70, 110])
def test_the_rattle_of_a_snare_is_not_tone(rattle_hz):
    t = seconds(0.25)
    head = sum(np.sin(2 * np.pi * hz * t) / (k + 1) for k, hz in enumerate([190, 302, 437, 571]))
    wires = band_noise(2500, 12000, 0.25) * (0.3 + np.sin(np.pi * rattle_hz * t) ** 4)
    snare = (0.2 * head + 0.1 * wires) * np.exp(-t / 0.05)
    x = hits([kick(), snare] * 2, np.arange(4) * 0.4 + 0.1, 2 * RATE)
    ringing = np.add.outer([0.5 * RATE, 1.3 * RATE], np.arange(0.02 * RATE, 0.07 * RATE)).astype(int)
    assert level_db(treble(pyrt.split(x, RATE).tone, 4000)[ringing], treble(x, 4000)[ringing]) < -15


@pytest.mark.parametrize("name", ["moving filter", "stiff string", "driven 808"])
def test_hats_stay_out_of_the_tone_of_a_played_line(name):
    leak = pyrt.split(line(name) + hats(), RATE).tone - pyrt.split(line(name), RATE).tone
    assert level_db(treble(leak, 6000), hats()) < -15


@pytest.mark.parametrize("frame", [128, 256, 512])
@pytest.mark.parametrize("top_hz", [230, 260, 300, 340])
def test_a_kick_stays_tone_as_it_sweeps_into_a_band_that_held_only_noise(top_hz, frame):
    x = at(swept_kick(top_hz, 0.03), 6000, 20000) + 0.003 * np.random.default_rng(0).standard_normal(20000)
    assert level_db(pyrt.split(x, RATE, frame=frame).noise[6000:9000], x[6000:9000]) < -40
