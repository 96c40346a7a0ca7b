"""Turning `pitch` while the engine plays."""

import numpy as np
import pytest
from similarity import peak_growth_db
from sounds import RATE, saw
from spectra import treble

import pyrt

from support import error_db

TURNS = {
    "sweep": lambda t: 7 * np.sin(9 * t),
    "jumps": lambda t: [0, 12, -12, 0, 0, 3, 0, -0.01][int(t * 5)],
    "stutter": lambda t: 5 * (t * 37 % 2 < 1),
}
MOST_TREBLE = {1024: 3e-4, 128: 1e-3}  # of the peak; the shortest frame's fades are a quarter as long


def play(engine, x, changes):
    """Process in blocks of 64, setting the pitch to changes(seconds) before each."""
    blocks = []
    for start in range(0, len(x), 64):
        engine.set(pitch=changes(start / RATE))
        blocks.append(engine.process(x[start : start + 64]))
    return np.concatenate(blocks)


@pytest.mark.parametrize(
    ("frame", "hertz", "turn"),
    [
        *((1024, hertz, turn) for hertz in (41.2, 65) for turn in TURNS),
        (128, 41.2, "sweep"),
        (128, 65, "sweep"),
        (128, 65, "stutter"),
        (128, 41.2, "stutter"),
        (128, 65, "jumps"),
    ],
)
def test_turning_the_pitch_never_clicks(frame, hertz, turn):
    x = saw(hertz, 1.5, top_hz=300)
    y = play(pyrt.Engine(RATE, channels=1, frame=frame), x, TURNS[turn])
    assert peak_growth_db(y, x) < 1
    assert abs(treble(y, 3000)[5000:]).max() < MOST_TREBLE[frame] * abs(x).max()


@pytest.mark.parametrize("frame", [128, 1024])
@pytest.mark.parametrize("semitones", [-7, 4])
def test_at_zero_the_output_is_exactly_the_input_before_and_after_a_shift(semitones, frame):
    x, engine = saw(65, 1).astype(np.float32), pyrt.Engine(RATE, channels=1, frame=frame)
    y = play(engine, x, lambda t: semitones * (0.1 < t < 0.4))[engine.latency :]
    away, back = round(0.1 * RATE) - engine.latency, round(0.7 * RATE)
    assert np.array_equal(y[:away], x[:away])
    assert np.array_equal(y[back:], x[back : len(y)])
    assert error_db(y[away:back], x[away:back]) > -3
