"""Partials of one source vary together (Raspaud 2007, section 4.4)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pyrt._tracks.partial import Partial, Values

_FEWEST_FRAMES = 16  # that two partials must share for their variation to be compared
_LONGEST_FRAMES = 512  # of one comparison
_MOST_LEADERS = 200
_LEADER_SHARE = 1e-3  # of the strongest partial's energy
_UNRELATED_DISTANCE = 0.5  # the distance of partials that cannot be compared
_STEADY_VARIATION = 1e-4  # less variation than this, over the mean, says nothing of the source


def group(partials: Sequence[Partial], count: int) -> NDArray[np.intp]:
    """A group for each partial, from 0 for that of the most energy. There may be fewer than `count`.

    The long, strong partials are clustered by Ward's method, and each other one joins the nearest cluster.
    """
    energy = np.array([partial.amp @ partial.amp for partial in partials])
    long = [i for i in np.argsort(-energy, kind="stable") if len(partials[i].freq) >= _FEWEST_FRAMES]
    leaders = [i for i in long[:_MOST_LEADERS] if energy[i] >= _LEADER_SHARE * energy[long[0]]]
    leaders = long[: max(len(leaders), count)]
    labels = np.zeros(len(partials), np.intp)
    if not leaders:
        return labels
    distances = np.array([[_distance(partial, partials[i]) for i in leaders] for partial in partials])
    clusters = ward(distances[leaders], count, np.sqrt(energy[leaders] / energy[leaders].max()) + 1e-9)
    means = np.column_stack([distances[:, members].mean(axis=1) for members in clusters])
    labels = means.argmin(axis=1)
    for label, members in enumerate(clusters):
        labels[np.take(leaders, members)] = label
    ranks: NDArray[np.intp] = np.argsort(np.argsort(-np.bincount(labels, energy), kind="stable"))[labels]
    return ranks


def ward(distances: Values, count: int, weights: Values) -> list[list[int]]:
    """Merge the clusters whose union adds least variance, by the update of Lance and Williams."""
    sizes = weights.copy()
    cost = distances**2 * np.outer(sizes, sizes) / np.add.outer(sizes, sizes)
    np.fill_diagonal(cost, np.inf)
    clusters = {i: [i] for i in range(len(sizes))}
    while len(clusters) > count:
        a, b = divmod(int(cost.argmin()), len(sizes))
        merged = (sizes[a] + sizes) * cost[a] + (sizes[b] + sizes) * cost[b] - sizes * cost[a, b]
        cost[a] = cost[:, a] = merged / (sizes[a] + sizes[b] + sizes)
        cost[b] = cost[:, b] = np.inf
        sizes[a] += sizes[b]
        clusters[a] += clusters.pop(b)
    return list(clusters.values())


def _distance(a: Partial, b: Partial) -> float:
    """From 0 to 1, by the spectra of their variations over the frames that they share."""
    start, end = max(a.start, b.start), min(a.end, b.end)
    if end - start < _FEWEST_FRAMES:
        return _UNRELATED_DISTANCE
    start += max(end - start - _LONGEST_FRAMES, 0) // 2
    end = min(end, start + _LONGEST_FRAMES)
    rows = np.array([values[start - p.start : end - p.start] for p in (a, b) for values in (p.freq, p.amp)])
    spectra = _variation(rows)
    unlike = 1 - np.sum(spectra[:2] * spectra[2:], axis=1).clip(0, 1)
    return float(np.sqrt(unlike[0] * np.sqrt(unlike[1] * unlike[0])))


def _variation(rows: Values) -> Values:
    """Unit vectors: each detrended row's magnitude spectrum, and a constant that stands for no variation."""
    time = np.linspace(-1, 1, rows.shape[1])
    relative = rows / (rows.mean(axis=1, keepdims=True) + 1e-300) - 1
    relative -= np.outer(relative @ time / (time @ time), time)
    spectra = abs(np.fft.rfft(relative * np.cos(np.pi / 2 * time) ** 2)) / rows.shape[1]
    spectra = np.column_stack([spectra, np.full(len(rows), _STEADY_VARIATION)])
    unit: Values = spectra / np.linalg.norm(spectra, axis=1, keepdims=True)
    return unit
