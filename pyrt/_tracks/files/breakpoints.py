"""Partials with points at any times, as files hold them, put on the regular grid that tracks need."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyrt._tracks.partial import Partial, Values, wrapped

MAX_POINTS = 1 << 25

_FREE_POINTS, _GROWTH = 1 << 22, 64  # a grid may claim this many, and so many more for each point given
_FINEST_SECONDS, _COARSEST_SECONDS = 0.001, 0.01  # of a new grid
_COARSEST_KEPT_SECONDS = 0.05  # a partial fades in over a hop
_ON_GRID = 1e-4  # of a hop


class Breakpoints(NamedTuple):
    """Partial i has the points from `bounds[i]` to `bounds[i + 1]`, in rising time."""

    seconds: Values
    freq: Values
    amp: Values
    phase: Values
    channel: NDArray[np.intp]
    bounds: NDArray[np.intp]

    def gaps(self) -> Values:
        return np.delete(np.diff(self.seconds), self.bounds[1:-1] - 1)

    def lie_on(self, step: float) -> bool:
        frames = self.seconds / step
        return bool(
            np.all(abs(frames - frames.round()) < _ON_GRID) and np.all(abs(self.gaps() / step - 1) < 0.5)
        )


def fitting_hop(points: Breakpoints, rate: float) -> float:
    """In samples: the points' own if they have one, or else half of their usual spacing."""
    gaps = points.gaps()
    usual = float(np.median(gaps)) if len(gaps) else np.inf
    if 1 / rate <= usual <= _COARSEST_KEPT_SECONDS:
        for hop in round(usual * rate), float(gaps.mean()) * rate:
            if hop >= 1 and points.lie_on(hop / rate):
                return hop
    return round(rate * min(max(usual / 2, _FINEST_SECONDS), _COARSEST_SECONDS))


def gridded(points: Breakpoints, step: float) -> list[Partial]:
    """On frames `step` seconds apart. Points that lie on those already are kept as they are."""
    starts, lasts = (np.round(points.seconds[i] / step) for i in (points.bounds[:-1], points.bounds[1:] - 1))
    if np.any(abs(points.seconds) / step > 2**32):
        raise ValueError(f"a time of {abs(points.seconds).max():g} s is out of range")
    needed, allowed = (
        np.sum(lasts - starts + 1),
        min(_FREE_POINTS + _GROWTH * len(points.seconds), MAX_POINTS),
    )
    if needed > allowed:
        raise ValueError(
            f"its partials need {needed:,.0f} points on a regular grid, and may have {allowed:,}"
        )
    regular = points.lie_on(step)
    partials = []
    for (first, end), start, last in zip(pairwise(points.bounds), starts, lasts, strict=True):
        seconds, freq, amp, phase = (values[first:end] for values in points[:4])
        if not regular:
            times = np.arange(start, last + 1) * step
            phase = _phases_at(times, seconds, freq, phase)
            freq, amp = np.interp(times, seconds, freq), np.interp(times, seconds, amp)
        partials.append(Partial(int(start), freq, amp, phase, int(points.channel[first])))
    return partials


def _phases_at(times: Values, seconds: Values, freq: Values, phase: Values) -> Values:
    """The integral of the frequency from the point before, eased so as to meet the next point's phase."""
    misses = np.diff(wrapped(phase)) - np.pi * np.diff(seconds) * (freq[:-1] + freq[1:])
    position = np.interp(times, seconds, np.arange(len(seconds)))
    i, u = position.astype(np.intp), position % 1
    advance = np.pi * (times - seconds[i]) * (freq[i] + np.interp(times, seconds, freq))
    return wrapped(phase[i] + advance + np.append(wrapped(misses), 0)[i] * u * u * (3 - 2 * u))
