"""The phase vocoder changes its band and its bins to suit the sound, and that must not be heard."""

import numpy as np
import pytest
from sounds import RATE, at, click, seconds

import pyrt


def level_db(y, hz):
    window = np.hanning(len(y))
    return 20 * np.log10(
        2 * abs(np.sum(y * window * np.exp(-2j * np.pi * hz * np.arange(len(y)) / RATE))) / window.sum()
    )


@pytest.mark.parametrize("factor", [1, 1.3])
@pytest.mark.parametrize("hz", [3000, 9000])
def test_a_partial_that_swells_from_nothing_over_a_low_chord_is_shifted(hz, factor):
    t = seconds(2)
    chord = sum(0.2 * np.sin(2 * np.pi * low * t) for low in (82.4, 123.5, 196))
    x = chord + 0.02 * 10 ** (np.minimum(t - 1.4, 0) * 80 / 20) * np.sin(2 * np.pi * hz * t)
    y = pyrt.render(x, RATE, pitch=3) if factor == 1 else pyrt.stretch(x, RATE, factor, pitch=3)
    held = y[round(1.6 * factor * RATE) : round(1.8 * factor * RATE)]
    assert level_db(held, hz * 2 ** (3 / 12)) == pytest.approx(20 * np.log10(0.02), abs=1)
    assert level_db(held, hz) < -70


@pytest.mark.parametrize("semitones", [-5, 3])
def test_a_long_kick_keeps_its_phase_where_its_bins_turn_coarse(semitones):
    t = seconds(0.5)
    body = 0.5 * np.exp(-3 * t) * np.sin(2 * np.pi * (60 * t + 3 * (1 - np.exp(-t / 0.02))))
    y = pyrt.render(body + at(click(), 0, len(t)), RATE, pitch=semitones)
    tail = y[round(0.1 * RATE) : round(0.3 * RATE)]
    curvature = (2 * np.pi * 60 * 2 ** (semitones / 12) / RATE) ** 2 * abs(tail).max()
    assert abs(np.diff(tail, 2)).max() < 2 * curvature
