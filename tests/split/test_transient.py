"""The transient holds the whole click, wherever it falls, and none of the body."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from played import BETWEEN_S, LENGTH_S
from sounds import RATE, at, band_noise, burst, click, hits, kick, level_db, saw, seconds, swept_kick
from spectra import treble

import pyrt

from support import error_db, known_fault, need

PLACES = range(3000, 4024, 171)  # of a hit, across one frame
LENGTH = 27000
CLICKS = {
    "tick": click(),
    "pluck": burst(1000, 4000, 0.004),
    "long click": burst(2000, 9000, 0.006),
    "knock": burst(500, 1500, 0.003),
}


def transient(hit, start=PLACES[0]):
    """Lined up with `hit`."""
    return pyrt.split(at(hit, start, LENGTH), RATE).transient[start : start + len(hit)]


def on_a_kick(x):
    return kick() + at(x, 0, len(kick()))


@pytest.mark.parametrize("name", ["tick", "pluck", "long click"])
def test_it_holds_the_whole_click_of_a_kick(name):
    found = transient(on_a_kick(CLICKS[name]))
    assert error_db(found, at(CLICKS[name], 0, len(found))) < -16


@pytest.mark.parametrize(
    ("make_click", "noise_hz", "limit_db"),
    [(click, (200, 2000), -15), (lambda seed: burst(1000, 4000, 0.004, seed), (8000, 20000), -11)],
    ids=["a tick over a roar", "a pluck under hiss"],
)
def test_it_leaves_steady_noise_in_other_bands_than_the_clicks(make_click, noise_hz, limit_db):
    """This needs the wavelet transform. A gate with one gain for all bands misses each limit by 3 dB."""
    start, errors = RATE // 2, []
    for seed in range(4):
        x = at(on_a_kick(make_click(seed)), start, RATE) + 0.03 * band_noise(*noise_hz, 1, seed + 10)
        found = pyrt.split(x, RATE).transient[start : start + RATE // 10]
        errors.append(error_db(found, at(make_click(seed), 0, len(found))))
    assert np.mean(errors) < limit_db


def knocks():
    """A narrow band of noise differs much from draw to draw, so they are judged together."""
    return np.array([at(burst(500, 1500, 0.003, seed), 0, len(kick())) for seed in range(8)])


@pytest.mark.parametrize(
    "body", [0, 0.25, known_fault(1, reason="over a loud body, a knock goes to the tone")]
)
def test_it_holds_a_dull_knock(body):
    errors = [error_db(transient(knock + body * kick()), knock) for knock in knocks()]
    assert np.percentile(errors, 75, method="lower") < -8


@pytest.mark.parametrize("hertz", [1800, 1200, 800])
def test_it_holds_a_knock_that_rings(hertz):
    t = seconds(0.45)
    knock = 0.3 * np.sin(2 * np.pi * hertz * t) * np.exp(-t / 0.003)
    assert error_db(transient(on_a_kick(knock)), knock) < -8


@pytest.mark.parametrize(
    ("top_hz", "fall_s"),
    [
        (1000, 0.01),
        (2000, 0.004),
        (2000, 0.006),
        (4000, 0.002),
        (2000, 0.01),
        known_fault(1000, 0.002, reason="the sweep is over within a few half cycles"),
    ],
)
def test_it_holds_no_sweep_of_the_body(top_hz, fall_s):
    x = swept_kick(top_hz, fall_s)
    assert max(level_db(transient(x, start), x) for start in PLACES) < -30


@pytest.mark.parametrize("name", CLICKS)
def test_it_is_the_same_wherever_the_hit_falls(name):
    first, *others = (transient(on_a_kick(CLICKS[name]), start) for start in PLACES)
    assert max(error_db(other, first) for other in others) < -60


@pytest.mark.parametrize("lead_s", [0, 0.015, 0.03])
def test_it_holds_a_dull_pluck_with_or_without_a_touch_before_it(lead_s):
    t = seconds(0.2)
    note = 0.5 * np.sin(2 * np.pi * 55 * t) * np.minimum(t / 0.004, 1) * np.minimum(t[::-1] / 0.05, 1)
    pluck = note + at(0.03 * burst(700, 1400, 0.002), 0, len(t))
    x = hits([0.002 * click(), pluck], [0.1 - lead_s, 0.1], LENGTH)
    assert level_db(treble(pyrt.split(x, RATE).transient, 1000), treble(x, 1000)) > -4


def test_every_click_over_a_bright_bass_gets_its_boost():
    bass = saw(55, LENGTH_S)
    clicks = hits([click()] * len(BETWEEN_S), BETWEEN_S, len(bass))
    boosted = treble(pyrt.render(bass + clicks, RATE, transient_db=9) - bass, 2000)
    dry = treble(clicks, 2000)
    for start in (BETWEEN_S * RATE).astype(int):
        during = slice(start, start + len(click()))
        # By projection, since an edge of the saw that falls within a click is boosted with it.
        gain = boosted[during] @ dry[during] / (dry[during] @ dry[during])
        assert 20 * np.log10(gain) == pytest.approx(9, abs=1.5)


def test_a_click_that_seems_to_sweep_over_a_bass_stays_out_of_the_tone():
    path = Path("/usr/share/lmms/samples/drums/kick_hard01.ogg")
    need(path.is_file(), "lmms-common")
    hit, rate = soundfile.read(path, frames=4000, always_2d=True)
    bass = 0.2 * sum(np.sin(2 * np.pi * 55 * k * seconds(0.375)) / k**1.5 for k in range(1, 5))
    for start in range(12000, 12800, 100):
        x = bass + at(hit.mean(axis=1), start, len(bass))
        attack = slice(start, start + rate // 200)
        assert level_db(treble(pyrt.split(x, rate).tone, 2000)[attack], treble(x, 2000)[attack]) < -7
