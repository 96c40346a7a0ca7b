"""The order-2 model: a track as a slow envelope times periodic modulations (Raspaud 2007, chapters 4 and 5).

It works on logarithms, so that a depth does not depend on the level or on the harmonic's number. Only what
repeats counts as modulation. An attack or a change of note therefore stays in the envelope, unsmeared.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pyrt._tracks.partial import Values

SLOWEST_HZ = 2
_CYCLES = 2.5  # of the slowest modulation in a window; with fewer, the cubic takes much of it
_FEWEST_FRAMES = 20
_MOST_WAVES = 4  # enough for the shape of a filter's wobble
_WINDOWS = 8  # that overlap each frame
_DEGREE = 3
_FLOOR_SHARE = 1e-3  # of a track's peak
_INAUDIBLE_DEPTH = 1e-4  # a depth that nobody hears: 0.2 cents, or 0.001 dB
_UNCORRELATED, _CORRELATED = 0.3, 0.6  # correlation with one period earlier: no modulation, and all of it


class Wave(NamedTuple):
    """A second-order partial, at each frame of its track."""

    depth: Values
    phase: Values  # unwrapped

    @property
    def values(self) -> Values:
        return self.depth * np.cos(self.phase)


def floored(track: Values) -> Values:
    """With no zeros, which have no logarithm."""
    out: Values = np.maximum(track, _FLOOR_SHARE * track.max())
    return out


def waves_of(track: Values, hop_seconds: float) -> list[Wave]:
    """The envelope is `floored(track) / exp(the sum of their values)`."""
    width = min(round(_CYCLES / SLOWEST_HZ / hop_seconds), len(track))
    if width < _FEWEST_FRAMES or not track.max() > 0:
        return []
    rest = np.log(floored(track))
    count = -(-(len(track) - width) * _WINDOWS // width) + 1
    starts = np.rint(np.linspace(0, len(track) - width, count)).astype(np.intp)
    time = np.linspace(-1, 1, width + 2)[1:-1]
    taper, powers = np.cos(np.pi / 2 * time), np.vander(time, _DEGREE + 1)
    detrend = np.eye(width) - powers @ np.linalg.pinv(powers * taper[:, np.newaxis]) * taper
    frames, centres = np.arange(len(track)), starts + (width - 1) / 2
    waves: list[Wave] = []
    periods: list[Values] = []
    while len(waves) < _MOST_WAVES:
        raw = sliding_window_view(rest, width)[starts]
        windows = raw @ detrend.T
        speed = _ridge(windows * taper**2)
        # A wave's harmonics repeat at the period of the first one found, not at their own.
        periods[1:] = [2 * np.pi / speed]
        correlation = np.max([_periodicity(raw, windows, taper, period) for period in periods], axis=0)
        share = np.clip((correlation - _UNCORRELATED) / (_CORRELATED - _UNCORRELATED), 0, 1)
        if not share.any():
            break
        carrier = np.cumsum(np.interp(frames, centres, speed))
        size = _fit(windows, sliding_window_view(carrier, width)[starts], detrend, taper)
        depth = np.interp(frames, centres, share * abs(size))
        if depth.max() < _INAUDIBLE_DEPTH:
            break
        waves.append(Wave(depth, carrier + np.interp(frames, centres, np.unwrap(np.angle(size)))))
        rest -= waves[-1].values
    return waves


def _ridge(windows: Values) -> Values:
    """Radians a frame in each window, along the line of peaks through the strongest."""
    count, width = windows.shape
    size = 8 * width
    level = np.log(abs(np.fft.rfft(windows, size)) + 1e-300)
    low, high, radius = int(0.8 * _CYCLES * 8), size // 2 - 8, 8  # it may move one unpadded bin each time
    # The first is taken from the mean of all windows, where an attack counts for little.
    first = low + int(level[:, low:high].mean(axis=0).argmax())
    middle = int(level[:, first].argmax())
    bins = np.empty(count, np.intp)
    for rows in range(middle, count), range(middle, -1, -1):
        at = first
        for row in rows:
            start = max(at - radius, low)
            bins[row] = at = start + int(level[row, start : min(at + radius + 1, high)].argmax())
    below, top, above = (level[np.arange(count), bins + i] for i in (-1, 0, 1))
    offset = np.clip((below - above) / (2 * np.minimum(below - 2 * top + above, -1e-12)), -0.5, 0.5)
    speed: Values = 2 * np.pi / size * (bins + offset)
    return speed


def _periodicity(raw: Values, detrended: Values, taper: Values, periods: Values) -> Values:
    """How well each window repeats after its period.

    Taking a cubic from a step leaves ripples, so the change over a quarter period must repeat as well.
    """
    frames = np.arange(len(taper))
    out = np.empty(len(raw))
    for row, period in enumerate(periods):
        weights = taper * np.interp(frames + 1.25 * period, frames, taper, right=0) + 1e-12
        shifted = [np.interp(frames + lag * period, frames, raw[row]) for lag in (0.25, 1, 1.25)]
        changes = shifted[0] - raw[row], shifted[2] - shifted[1]
        out[row] = min(
            _correlation(*changes, weights),
            _correlation(detrended[row], np.interp(frames + period, frames, detrended[row]), weights),
        )
    return out


def _correlation(a: Values, b: Values, weights: Values) -> float:
    mean = weights @ (a + b) / (2 * weights.sum())
    a, b = a - mean, b - mean
    return float(2 * weights @ (a * b) / (weights @ (a * a + b * b) + 1e-300))


def _fit(windows: Values, carriers: Values, detrend: Values, taper: Values) -> NDArray[np.complex128]:
    """Poly-Sin: the carrier's complex size in each window, by least squares together with the cubic."""
    basis = np.stack([np.cos(carriers), -np.sin(carriers)], axis=1) @ detrend.T * taper
    sizes = np.linalg.solve(basis @ basis.transpose(0, 2, 1), basis @ (windows * taper)[..., np.newaxis])
    return np.asarray(sizes[:, 0, 0] + 1j * sizes[:, 1, 0], np.complex128)
