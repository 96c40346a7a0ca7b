"""Stretched rolls of 32nd notes."""

import numpy as np
import pytest
from scipy import signal
from sounds import RATE, at, click, hits, kick
from spectra import treble

import pyrt

from support import error_db, known_fault

HITS = 12
SEARCH = 480  # samples on each side of where a click should be


def clicks_in_a_roll(bpm, choked, factor):
    """For each click: how many milliseconds it is off its scaled time, and its error in dB there."""
    gap_s, hit = 60 / bpm / 8, kick() + at(click(), 0, len(kick()))
    if choked:  # over the 2 ms before the next
        hit *= np.clip((gap_s * RATE - np.arange(len(hit))) / 96, 0, 1)
    times_s = 0.05 + gap_s * np.arange(HITS)
    bright = treble(pyrt.stretch(hits([hit] * HITS, times_s, RATE), RATE, factor), 3000)
    expected, misses_ms, errors = treble(hit, 3000)[:300], [], []
    for due in np.round(times_s * factor * RATE).astype(int):
        near = bright[due - SEARCH : due + SEARCH + len(expected)]
        start = signal.correlate(near, expected, "valid").argmax()
        misses_ms.append(abs(start - SEARCH) * 1000 / RATE)
        errors.append(error_db(near[start : start + len(expected)], expected))
    return misses_ms, errors


@pytest.mark.parametrize(
    ("bpm", "choked", "factor"),
    [
        *((bpm, False, factor) for bpm in (150, 180) for factor in (0.5, 0.8, 1.25, 4)),
        *((180, True, factor) for factor in (0.5, 0.8, 1.25, 4)),
        known_fault(150, True, 2, reason="a hit is dated from where the last one is choked"),
    ],
)
def test_a_roll_keeps_its_timing_and_its_clicks(bpm, choked, factor):
    misses_ms, errors = clicks_in_a_roll(bpm, choked, factor)
    assert max(errors) < -20
    assert max(misses_ms) < 0.5
