"""The end of a sample, and a DC offset, in a shift and in a stretch."""

import numpy as np
import pytest
from played import line
from scipy import signal
from similarity import peak_growth_db
from sounds import RATE, at, kick, saw, seconds

import pyrt

from support import error_db, known_fault

SAMPLES = {
    "sub": lambda: 0.5 * np.sin(2 * np.pi * 47 * seconds(0.3)),
    "kick": lambda: kick()[:7000],
    "driven 808": lambda: line("driven 808")[2400:9000],
    "detuned stack": lambda: line("detuned stack")[2400:12000],
}


@pytest.mark.parametrize(("factor", "semitones"), [(1, -5), (1, 7), (0.25, 0), (0.7, 0), (1.5, 3), (4, 0)])
@pytest.mark.parametrize("name", SAMPLES)
def test_a_faded_sample_ends_in_silence(name, factor, semitones):
    x = SAMPLES[name]()
    x = x * np.minimum(np.arange(len(x))[::-1] / (0.01 * RATE), 1)
    y = pyrt.stretch(x, RATE, factor, pitch=semitones)
    assert abs(y[-1]) < 1e-4
    assert peak_growth_db(y[-10:] + 1e-9, x) < -30  # it fades too, and does not just drop to zero


OVER = {
    "a sub": lambda: 0.3 * np.sin(2 * np.pi * 55 * seconds(1.5)),
    "a saw": lambda: saw(55, 1.5, top_hz=3000),
    "a chord": lambda: (saw(110, 1.5, top_hz=1000) + saw(130.81, 1.5, top_hz=1000)) / 2,
    "a kick, then silence": lambda: at(kick(), 0, round(1.5 * RATE)),
    "silence": lambda: np.zeros(round(1.5 * RATE)),
}


@pytest.mark.parametrize(
    ("sound", "factor", "semitones"),
    [
        *(
            (sound, *change)
            for sound in ("a sub", "a saw")
            for change in ((1, -5), (1, 12), (0.7, 0), (2, 3))
        ),
        ("a chord", 2, 0),
        ("a kick, then silence", 2, 0),
        ("silence", 1, 3),
        known_fault("a chord", 1, 12, reason="the phase vocoder now and then moves the offset"),
        ("a kick, then silence", 1, 7),
        ("silence", 2, 0),
    ],
)
def test_an_offset_does_not_wobble(sound, factor, semitones):
    y = pyrt.stretch(OVER[sound]() + 0.1, RATE, factor, pitch=semitones)
    slow = signal.sosfiltfilt(signal.butter(8, 15, fs=RATE, output="sos"), y)
    slow = slow[round(0.5 * factor * RATE) : round(1.1 * factor * RATE)]
    assert error_db(slow, np.full(len(slow), 0.1)) < -30
