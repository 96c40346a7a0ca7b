"""A partial's parameters as band-limited signals, read between their frames (Raspaud 2007, section 3.5)."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pyrt._base.resampling import sinc_kernels
from pyrt._tracks import burg
from pyrt._tracks.jit import jit
from pyrt._tracks.partial import Values

LOBES = 10  # of the sinc, on each side
_DEGREE = 3
_POSITIONS_AT_ONCE = 4096


def resample(values: Values, positions: Values, step: float = 1, centred: bool = True) -> Values:
    """The values at fractional `positions`, from 0 to their length. A `step` over 1 lowers the cutoff.

    A truncated sinc ripples in proportion to the signal's offset, so a local cubic is taken out first, and
    the ends are extended by prediction. Without `centred`, neither is done.
    """
    step = max(step, 1)
    taps = int(np.ceil(LOBES * step))
    padded = (
        _extended(np.ascontiguousarray(values, np.float64), taps + 1) if centred else np.pad(values, taps + 1)
    )
    windows = sliding_window_view(padded[2:], 2 * taps)  # row k starts at value k - taps + 1
    out = np.empty(len(positions))
    for at in range(0, len(out), _POSITIONS_AT_ONCE):
        whole, fractions = np.divmod(positions[at : at + _POSITIONS_AT_ONCE], 1)
        weights = _weights(fractions, taps, step, centred)
        out[at : at + len(whole)] = np.einsum("ij,ij->i", weights, windows[whole.astype(np.intp)])
    return out


def upsample(values: Values, times: int) -> Values:
    """`resample` at `times` positions for each frame, from the first value to the last."""
    return _filtered(_extended(values, LOBES), _phases(times))


@cache
def _phases(times: int) -> Values:
    return _weights(np.arange(times) / times, LOBES, 1, centred=True)


def _weights(fractions: Values, taps: int, step: float, centred: bool) -> Values:
    """For each fraction, the weights of the values from 1 - taps to taps."""
    kernel = sinc_kernels(fractions, 1 / step, LOBES * step, taper=2)
    if centred:  # y = P(x) + kernel (s - P), and the least-squares P is linear in s
        powers = np.vander(np.arange(1 - taps, taps + 1) / taps, _DEGREE + 1)
        kernel += (np.vander(fractions / taps, _DEGREE + 1) - kernel @ powers) @ np.linalg.pinv(powers)
    return kernel


@jit
def _filtered(padded: Values, phases: Values) -> Values:
    times, width = phases.shape
    out = np.zeros((len(padded) - width - 1) * times + 1)
    for i in range(len(out)):
        for j in range(width):
            out[i] += phases[i % times, j] * padded[i // times + 1 + j]
    return out


@jit
def _extended(values: Values, count: int) -> Values:
    out = np.empty(len(values) + 2 * count)
    out[count:-count] = values
    out[:count] = _continuation(values[: burg.HISTORY][::-1].copy(), count)[::-1]
    out[-count:] = _continuation(values[-burg.HISTORY :], count)
    return out


@jit
def _continuation(past: Values, count: int) -> Values:
    """The last step, then what prediction makes of the steps before it: exact for a line."""
    out = np.zeros(count)
    if len(past) > 1:
        burg.extrapolate(past[1:] - past[:-1], out, burg.scratch(count))
    value = past[-1]
    for i in range(count):
        out[i] = value = value + out[i]
    return out
