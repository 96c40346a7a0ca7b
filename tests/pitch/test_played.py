"""Shifted bass lines, against the same lines played higher or lower."""

from functools import cache

import numpy as np
import pytest
from played import LINES, MELODY, ROOT_HZ, STARTS_S, TOP_HZ, line
from scipy import signal
from similarity import harmonics, spectrogram_error_db
from sounds import RATE, at, band_noise, fm_bass, level_db, saw, seconds
from spectra import ratio

import pyrt

# A slide or a change of note scores no better than -17 dB against itself, started at another phase.
MOST_DB = {
    "moving filter": -22,
    "slides": -14,
    "legato": -14,
    "detuned stack": -15.5,
    "stiff string": -19.5,
    "driven 808": -25,
}


@cache
def shifted(name, semitones):
    return pyrt.render(line(name), RATE, pitch=semitones)


@pytest.mark.parametrize("semitones", [-5, 3])
@pytest.mark.parametrize("name", LINES)
def test_a_shifted_line_is_the_line_transposed(name, semitones):
    assert spectrogram_error_db(shifted(name, semitones), line(name, semitones)) < MOST_DB[name]


@pytest.mark.parametrize("name", LINES)
def test_no_fundamental_stays_at_the_old_pitch(name):
    def fundamentals(x):
        notes = zip((STARTS_S * RATE).astype(int), MELODY, strict=True)
        return [abs(harmonics(x[i + 1000 : i + 11000], ROOT_HZ * ratio(note), RATE)[0]) for i, note in notes]

    assert level_db(fundamentals(shifted(name, 7)), fundamentals(line(name))) < -30


@pytest.mark.parametrize("name", [name for name in LINES if name != "driven 808"])  # that has no such treble
def test_no_treble_stays_at_the_old_pitch(name):
    def vacated(x):
        return abs(np.fft.rfft(x))[np.fft.rfftfreq(len(x), 1 / RATE) > 0.55 * TOP_HZ]

    assert level_db(vacated(shifted(name, -12)), vacated(line(name))) < -22


HELD = {
    "saw": lambda: saw(49, 1, top_hz=4000),
    "FM": lambda: fm_bass(49),
    "driven sine": lambda: 0.5 * np.tanh(8 * np.sin(2 * np.pi * 49 * seconds(1)) + 0.3),
    "dying saw": lambda: saw(49, 1, top_hz=4000) * np.exp(-seconds(1) / 0.4),
}


@pytest.mark.parametrize("frame", [128, 1024])
@pytest.mark.parametrize("semitones", [-5, 3])
@pytest.mark.parametrize("name", HELD)
def test_no_harmonic_of_a_held_note_warbles(name, semitones, frame):
    y, hertz = pyrt.render(HELD[name](), RATE, pitch=semitones, frame=frame), 49 * ratio(semitones)
    length = round(6 * RATE / hertz)
    levels = abs(np.array([harmonics(y[i : i + length], hertz, RATE) for i in range(12000, 38000, 1700)]))
    strong = levels[:, levels[0] > 0.03 * levels[0].max()]
    assert abs(signal.detrend(20 * np.log10(strong), axis=0)).max() < 0.2


@pytest.mark.parametrize("frame", [128, 1024])
@pytest.mark.parametrize("semitones", [-12, -5, 7])
@pytest.mark.parametrize("hertz", [41.2, 98])
def test_a_note_that_is_cut_off_lasts_to_its_end_and_leaves_no_echo(hertz, semitones, frame):
    note, floor = saw(hertz, 0.35, top_hz=4000), 1e-4 * band_noise(20, 20000, 0.4)
    for end in 14400, 14611, 14900, 15233:
        x = at(note[:end] * np.minimum(np.arange(end)[::-1] / 48, 1), 0, len(floor)) + floor
        y = pyrt.render(x, RATE, pitch=semitones, frame=frame)
        before, after = slice(end - 2400, end), slice(end + 96, end + 2496)
        assert level_db(y[before], x[before]) > -2
        assert level_db(y[after], x[before]) < -35


def test_the_treble_of_a_detuned_stack_moves_from_its_first_frame():
    voices = enumerate((218, 219.3, 220, 221.4, 223, 110))
    x = at(sum(0.2 * np.roll(saw(hertz, 0.2, top_hz=9000), 77 * i) for i, hertz in voices), 5000, 20000)

    def treble_at_first(x):
        bins = abs(np.fft.rfft(x[5300:5900] * np.hanning(600)))
        return bins[np.fft.rfftfreq(600, 1 / RATE) > 5500]

    assert level_db(treble_at_first(pyrt.render(x, RATE, pitch=-12)), treble_at_first(x)) < -25
