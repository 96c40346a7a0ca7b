"""The pitch shift at frame=128, for playing on stage."""

import numpy as np
import pytest
from played import STARTS_S, line
from similarity import peak_growth_db
from sounds import RATE, at, click, kick, level_db, saw, seconds
from spectra import off_harmonics_db, ratio, treble

import pyrt

from support import error_db

LATEST = 240  # samples: 5 ms


def live(x, semitones):
    """What the engine plays, less the latency that it reports."""
    engine = pyrt.Engine(RATE, channels=1, frame=128, pitch=semitones)
    return engine.process(np.pad(x, (0, engine.latency)))[engine.latency :]


@pytest.mark.parametrize("semitones", [-12, 0, 12])
def test_the_latency_is_at_most_5_ms(semitones):
    engine = pyrt.Engine(RATE, channels=1, frame=128, pitch=semitones)
    y = engine.process(at(np.ones(1), 1000, 2000))
    assert abs(y).argmax() - 1000 == engine.latency <= LATEST


@pytest.mark.parametrize("semitones", [-12, -5, 3, 12])
def test_a_kick_comes_on_time_with_its_click(semitones):
    x = at(kick(), 5000, 12000) + at(click(), 5000, 12000)
    y = live(x, semitones)
    assert level_db(y[:4980], x) < -70
    assert abs(level_db(y[5000:5480], x[5000:5480])) < 1
    assert error_db(treble(y, 3000), treble(x, 3000)) < -15


@pytest.mark.parametrize("semitones", [-5, 7])
@pytest.mark.parametrize("name", ["moving filter", "detuned stack", "stiff string", "driven 808"])
def test_every_note_starts_within_a_millisecond(name, semitones):
    def starts(x):
        return np.array([np.argmax(abs(x[round(start_s * RATE) - 480 :]) > 0.05) for start_s in STARTS_S])

    assert starts(live(line(name), semitones)) == pytest.approx(starts(line(name)), abs=48)


@pytest.mark.parametrize("semitones", [-12, -2, 5, 12])
def test_a_low_b_shifts_cleanly(semitones):
    x = saw(30.87, 1.6, top_hz=4000)
    y = live(x, semitones)
    assert off_harmonics_db(y, 30.87 * ratio(semitones)) < -45
    assert abs(level_db(y, x)) < 0.3


@pytest.mark.parametrize("hertz", [49, 55, 65, 73])
def test_the_edges_of_a_low_note_stay_on_their_beat_while_the_splicer_waits_for_its_period(hertz):
    y = live(at(saw(hertz, 0.3, top_hz=4000), 5000, 20000), 3)
    period = RATE / hertz / ratio(3)
    later = 5000 + np.round(period * np.arange(4, 10)).astype(int)
    edges = [np.diff(y[start - 200 : start + 200]).argmax() - 200 for start in later]
    assert max(map(abs, edges)) < 25


@pytest.mark.parametrize("last_hz", [49, 55, 62])
def test_a_note_whose_start_is_found_late_does_not_peak(last_hz):
    """Each FM note fades in as soon as the last has faded out."""
    t = seconds(0.22)
    gate = np.minimum(np.minimum(t / 0.002, (0.22 - t) / 0.005), 1)
    phases = (2 * np.pi * note * t for note in (98, 82.41, last_hz))
    x = np.concatenate([0.4 * gate * np.sin(p + (1 + 6 * np.exp(-t / 0.08)) * np.sin(2 * p)) for p in phases])
    assert peak_growth_db(live(x, 3), x) < 1


@pytest.mark.parametrize("semitones", [-12, -2])
def test_a_note_that_starts_while_the_last_is_loud_does_not_tick(semitones):
    t, x = seconds(0.3), np.zeros(60000)
    for i, hertz in enumerate((55, 73.4, 49, 65.4, 41.2, 82.4)):
        start, rise = 3000 + 9100 * i, np.sin(np.pi / 2 * np.minimum(t / 0.003, 1)) ** 2
        note = saw(hertz, 0.3, top_hz=700) * np.exp(-t / 0.2)
        x += at(rise, start, len(x)) * (at(note, start, len(x)) - x)
    assert abs(treble(live(x, semitones), 3000)[:-3000]).max() < 0.015 * abs(x).max()


def test_a_train_of_narrow_pulses_is_not_gated_between_them():
    x = sum(np.cos(2 * np.pi * 45 * k * seconds(0.6)) * np.exp(-((k / 7) ** 2)) for k in range(1, 20))
    x = 0.1 * (x + 0.35)
    assert abs(treble(live(x, -2), 3000)[6000:-3000]).max() < 0.001 * abs(x).max()


def test_a_note_shifted_down_follows_its_release():
    x = np.pad(saw(55, 0.4, top_hz=2000), (0, 3000))  # Its last 20 ms fade out.
    last = slice(19200 - 300, 19200)
    assert abs(live(x, -4)[last]).max() < 0.6 * abs(x).max()
