"""The HFC tracker's choice: the path through the next frames that adds least high-frequency content to a
track's frequency and amplitude (Lagrange, Marchand and Rault 2007)."""

import numpy as np
from numpy.typing import NDArray

from pyrt._tracks.jit import jit
from pyrt._tracks.partial import Values
from pyrt._tracks.peaks import Peaks

AHEAD = 6  # frames
GHOST = -1
# A fourth-order elliptic high-pass at a quarter of the frame rate.
_NUMERATOR = (0.06, -0.2274, 0.335, -0.2274, 0.06)
_DENOMINATOR = (1.0, 0.7358, 1.0762, 0.5540, 0.2346)
_GHOST_COST = 1 / 0.9
_BEAM = 4  # paths kept from frame to frame
# A path holds both filters' states, then their sums of squares, its penalty and its first peak.
STATES = 8
_SUMS, _PENALTY, _FIRST, _FIELDS = 8, 10, 11, 12


@jit
def high_pass(states: Values, at: int, value: float) -> float:
    """One step of the filter whose four states start at `at`."""
    out = _NUMERATOR[0] * value + states[at]
    for i in range(3):
        states[at + i] = states[at + i + 1] + _NUMERATOR[i + 1] * value - _DENOMINATOR[i + 1] * out
    states[at + 3] = _NUMERATOR[4] * value - _DENOMINATOR[4] * out
    return float(out)


@jit
def settle(states: Values, at: int, value: float) -> None:
    """As if the input had always been `value`."""
    out = value * sum(_NUMERATOR) / sum(_DENOMINATOR)
    total = 0.0
    for i in range(4, 0, -1):
        total += _NUMERATOR[i] * value - _DENOMINATOR[i] * out
        states[at + i - 1] = total


@jit
def scratch() -> Values:
    return np.empty((2, _BEAM + 1, _FIELDS))


@jit
def smoothest(
    peaks: Peaks,
    taken: NDArray[np.bool_],
    frame: int,
    forecasts: Values,
    tolerance_hz: float,
    states: Values,
    usual: Values,
    paths: Values,
) -> int:
    """The first peak of the cheapest path, or GHOST.

    `forecasts` has a row for frequency and one for amplitude. `usual` is added to each one's sum of squares:
    a forecast is always smoother than a measurement, and without it only ghosts would be chosen.
    """
    old, new = paths[0], paths[1]
    old[0, :STATES], old[0, _SUMS:_PENALTY], old[0, _PENALTY] = states, usual, 1.0
    count = 1
    for step in range(min(AHEAD, len(peaks.bounds) - 1 - frame)):
        start, end = peaks.bounds[frame + step], peaks.bounds[frame + step + 1]
        low = start + np.searchsorted(peaks.freq[start:end], forecasts[0, step] - tolerance_hz)
        high = low
        while high < end and peaks.freq[high] <= forecasts[0, step] + tolerance_hz:
            high += 1
        kept = 0
        for path in range(count):
            for peak in range(low, high + 1):  # the last stands for the ghost
                ghost = peak == high
                if not ghost and taken[peak]:
                    continue
                trial = new[kept]
                for i in range(_FIELDS):
                    trial[i] = old[path, i]
                trial[_SUMS] += high_pass(trial, 0, forecasts[0, step] if ghost else peaks.freq[peak]) ** 2
                trial[_SUMS + 1] += high_pass(trial, 4, forecasts[1, step] if ghost else peaks.amp[peak]) ** 2
                trial[_PENALTY] *= _GHOST_COST if ghost else 1.0
                if step == 0:
                    trial[_FIRST] = GHOST if ghost else peak
                _sort_in(new, kept)
                kept = min(kept + 1, _BEAM)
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
