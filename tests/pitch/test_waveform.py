"""A periodic sound keeps its waveform, and so its peak, when it is shifted or stretched."""

import numpy as np
import pytest
from played import LINES, MELODY, ROOT_HZ, STARTS_S, line
from similarity import harmonics, peak_growth_db, waveform_error_db
from sounds import RATE, at, click, kick, saw
from spectra import ratio

import pyrt

CHANGES = [(1, -12), (1, -2), (1, 7), (0.5, 0), (2, 0), (1.25, 3)]  # factor and semitones


def saw_error_db(y, hertz, from_s, to_s):
    """Against a saw of any level."""
    found = harmonics(y[round(from_s * RATE) : round(to_s * RATE)], hertz, RATE)
    ideal = -1j / np.arange(1, len(found) + 1)
    return waveform_error_db(found / np.linalg.norm(found), ideal / np.linalg.norm(ideal))


@pytest.mark.parametrize(("factor", "semitones"), CHANGES)
@pytest.mark.parametrize("hertz", [30.87, 41.2, 98])
def test_a_saw_stays_a_saw(hertz, factor, semitones):
    y = pyrt.stretch(saw(hertz, 1, top_hz=4000), RATE, factor, pitch=semitones)
    assert saw_error_db(y, hertz * ratio(semitones), 0.4 * factor, 0.9 * factor) < -50


@pytest.mark.parametrize("semitones", [-5, 9])
def test_the_lowest_saw_stays_a_saw_however_far_it_moves(semitones):
    y = pyrt.render(saw(30.87, 1, top_hz=8000), RATE, pitch=semitones)
    assert saw_error_db(y, 30.87 * ratio(semitones), 0.4, 0.9) < -50


@pytest.mark.parametrize(
    ("hertz", "factor", "semitones"), [*((55, *change) for change in CHANGES), (73.4, 1, -12), (73.4, 1, 7)]
)
def test_a_saw_is_a_saw_again_after_a_kick_has_passed_over_it(hertz, factor, semitones):
    bass = 0.5 * saw(hertz, 1.4, top_hz=4000)
    x = bass + at(kick(), 14000, len(bass)) + at(click(), 14000, len(bass))
    y = pyrt.stretch(x, RATE, factor, pitch=semitones)
    assert saw_error_db(y, hertz * ratio(semitones), factor, 1.35 * factor) < -50


@pytest.mark.parametrize("frame", [128, 1024])
@pytest.mark.parametrize("after_s", [0.03, 0.13])
def test_a_saw_stays_a_saw_after_a_change_of_note(frame, after_s):
    y = pyrt.render(line("legato"), RATE, pitch=3, frame=frame)
    for start_s, note in zip(STARTS_S + after_s, MELODY, strict=True):
        assert saw_error_db(y, ROOT_HZ * ratio(note + 3), start_s, start_s + 0.1) < -20


@pytest.mark.parametrize(("factor", "semitones"), CHANGES)
def test_a_driven_808_keeps_its_peak_and_its_level(factor, semitones):
    x = line("driven 808")
    y = pyrt.stretch(x, RATE, factor, pitch=semitones)
    assert abs(peak_growth_db(y, x)) < 0.5
    assert abs(20 * np.log10(y.std() / x.std())) < 0.5  # a limiter alone would hold the peak too


@pytest.mark.parametrize(("factor", "semitones"), [(1, -2), (1.25, 0)])
@pytest.mark.parametrize("name", LINES)
def test_no_played_line_peaks_higher(name, factor, semitones):
    assert peak_growth_db(pyrt.stretch(line(name), RATE, factor, pitch=semitones), line(name)) < 0.5


@pytest.mark.parametrize("factor", [1, 1.25])
def test_the_first_edge_of_a_shifted_saw_does_not_overshoot(factor):
    x = line("legato")[:12000]
    assert peak_growth_db(pyrt.stretch(x, RATE, factor, pitch=3), x) < 0.5
