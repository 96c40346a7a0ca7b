"""The HFC tracker's choice: the path through the next frames that adds least high-frequency content to a
track's frequency and amplitude (Lagrange, Marchand and Rault 2007)."""

import numpy as np
from numpy.typing import NDArray

from pyrt._tracks.analysis.peaks import Peaks
from pyrt._tracks.analysis.prediction import AHEAD, HISTORY
from pyrt._tracks.jit import jit
from pyrt._tracks.partial import Values

GHOST = -1
# A fourth-order elliptic high-pass at a quarter of the frame rate.
_NUMERATOR = (0.06, -0.2274, 0.335, -0.2274, 0.06)
_DENOMINATOR = (1.0, 0.7358, 1.0762, 0.5540, 0.2346)
_STEADY_GAIN = sum(_NUMERATOR) / sum(_DENOMINATOR)
_GHOST_COST = 1 / 0.9
# Each sum starts from so many squared expected errors. A prediction is always smoother than a measurement,
# so without them only ghosts would be chosen.
_PRIOR_SQUARED_ERRORS = 100
_BEAM_WIDTH = 4  # paths kept from frame to frame
# A path holds both filters' states, their sums of squares, how far it is from each prediction,
# its penalty and its first peak.
_SUMS, _SHIFTS, _PENALTY, _FIRST, _FIELDS = 8, 10, 12, 13, 14


@jit
def _high_pass(states: Values, at: int, value: float) -> float:
    """One step of the filter whose four states start at `at`."""
    out = _NUMERATOR[0] * value + states[at]
    for i in range(3):
        states[at + i] = states[at + i + 1] + _NUMERATOR[i + 1] * value - _DENOMINATOR[i + 1] * out
    states[at + 3] = _NUMERATOR[4] * value - _DENOMINATOR[4] * out
    return float(out)


@jit
def _settle(states: Values, at: int, value: float) -> None:
    """As if the input had always been `value`."""
    out = value * _STEADY_GAIN
    total = 0.0
    for i in range(4, 0, -1):
        total += _NUMERATOR[i] * value - _DENOMINATOR[i] * out
        states[at + i - 1] = total


def scratch() -> Values:
    return np.empty((2, _BEAM_WIDTH + 1, _FIELDS))


@jit
def first_above(peaks: Peaks, frame: int, hertz: float) -> int:
    low, high = peaks.bounds[frame], peaks.bounds[frame + 1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if peaks.freq[middle] < hertz else (low, middle)
    return int(low)


@jit
def smoothest(track: np.void, peaks: Peaks, taken: NDArray[np.bool_], frame: int, paths: Values) -> int:
    """The first peak of the cheapest path, or GHOST."""
    old, new, predictions, radius_hz = paths[0], paths[1], track["next"], 2 * track["scale"][0]
    for row in range(2):
        past = track["past"][row, HISTORY - track["known"] :]
        _settle(old[0], 4 * row, past[0])
        for value in past:
            _high_pass(old[0], 4 * row, value)
        old[0, _SUMS + row], old[0, _SHIFTS + row] = (
            _PRIOR_SQUARED_ERRORS * track["expected_error"][row] ** 2,
            0.0,
        )
    old[0, _PENALTY], count = 1.0, 1
    for step in range(min(AHEAD, len(peaks.bounds) - 1 - frame)):
        kept = 0
        for path in range(count):
            freq, amp = (
                predictions[0, step] + old[path, _SHIFTS],
                predictions[1, step] + old[path, _SHIFTS + 1],
            )
            low, high = (
                first_above(peaks, frame + step, freq - radius_hz),
                first_above(peaks, frame + step, freq + radius_hz),
            )
            for peak in range(low, high + 1):  # the last stands for the ghost
                ghost = peak == high
                if not ghost and taken[peak]:
                    continue
                trial = new[kept]
                for i in range(_FIELDS):
                    trial[i] = old[path, i]
                for row, value in enumerate((freq, amp) if ghost else (peaks.freq[peak], peaks.amp[peak])):
                    trial[_SUMS + row] += _high_pass(trial, 4 * row, value) ** 2
                    trial[_SHIFTS + row] = value - predictions[row, step]
                trial[_PENALTY] *= _GHOST_COST if ghost else 1.0
                if step == 0:
                    trial[_FIRST] = GHOST if ghost else peak
                _sort_in(new, kept)
                kept = min(kept + 1, _BEAM_WIDTH)
        old, new, count = new, old, kept
    return int(old[0, _FIRST])


@jit
def _sort_in(paths: Values, last: int) -> None:
    while last and _cost(paths, last) < _cost(paths, last - 1):
        for i in range(_FIELDS):
            paths[last, i], paths[last - 1, i] = paths[last - 1, i], paths[last, i]
        last -= 1


@jit
def _cost(paths: Values, path: int) -> float:
    return float(paths[path, _SUMS] * paths[path, _SUMS + 1] * paths[path, _PENALTY])
