"""A filter's wobble silences the upper harmonics in each cycle. This joins each one's fragments again."""

from collections.abc import Sequence

import numpy as np

from pyrt._tracks.partial import Partial
from pyrt._tracks.transforms.modulation import SLOWEST_HZ

_SAME_HZ = 12  # under half the spacing of the lowest note's harmonics
_MOST_OVERLAP_FRAMES = 3


def rejoined(partials: Sequence[Partial], hop_seconds: float) -> list[Partial]:
    """Fragments join only while a lower and louder partial sounds on, so that repeated notes stay apart."""
    if not partials:
        return []
    partials = sorted(partials, key=lambda partial: partial.start)
    start, end, channel = np.array([(p.start, p.end, p.channel) for p in partials]).T
    peak = np.array([p.amp.max() for p in partials])
    hertz = np.array([np.average(p.freq, weights=p.amp**2 + 1e-300) for p in partials])
    longest_gap = 1 / SLOWEST_HZ / hop_seconds
    chains: dict[int, list[Partial]] = {}  # by their last fragment
    recent = np.empty(0, np.intp)
    for i, partial in enumerate(partials):
        recent = recent[end[recent] >= start[i] - longest_gap]
        others = recent[channel[recent] == channel[i]]
        earlier = others[
            (end[others] <= start[i] + _MOST_OVERLAP_FRAMES) & (abs(hertz[others] - hertz[i]) < _SAME_HZ)
        ]
        carriers = others[(end[others] >= end[i]) & (hertz[others] < hertz[i]) & (peak[others] > peak[i])]
        last = int(earlier[end[earlier].argmax()]) if len(earlier) else -1
        joins = last in chains and end[last] < end[i] and (start[carriers] < end[last]).any()
        chains[i] = chains.pop(last) if joins else []
        chains[i].append(partial)
        recent = np.append(recent, i)
    return [_as_one(fragments) for fragments in chains.values()]


def _as_one(fragments: list[Partial]) -> Partial:
    first = fragments[0]
    frames = np.arange(first.start, fragments[-1].end)
    values = np.zeros((3, len(frames)))
    known = np.zeros(len(frames), np.bool_)
    for fragment in fragments:
        own = slice(fragment.start - first.start, fragment.end - first.start)
        values[:, own], known[own] = (fragment.freq, fragment.amp, fragment.phase), True
    return first._replace(
        freq=np.interp(frames, frames[known], values[0, known]), amp=values[1], phase=values[2]
    )
