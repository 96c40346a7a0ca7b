"""Links into partials: noise is dropped, gaps are bridged, and frequencies are made to agree with phases."""

import numpy as np
from numpy.typing import NDArray

from pyrt._tracks.jit import jit
from pyrt._tracks.linking import Records
from pyrt._tracks.partial import Partial, Values
from pyrt._tracks.peaks import Indices, Peaks
from pyrt._tracks.smoothest import GHOST

_SURE_SHARE = 0.5  # of a track's peaks; the others may be noise that it has wandered through
_TRUSTED_ERROR = np.pi / 2  # of a hop's phase; more is a new note or another peak


def partials_of(
    links: Records, peaks: Peaks, hop_seconds: float, tolerance_hz: float, fewest: int, edge: int
) -> list[Partial]:
    """The window blurs a note's first and last `edge` frames, so those peaks need not pass as sinusoids."""
    tracks = members(links, peaks, fewest)
    taken = np.zeros(len(peaks.freq), np.bool_)
    for own in tracks:
        taken[own["peak"][own["peak"] != GHOST]] = True
    partials = []
    for own in tracks:
        start = int(own["frame"][0])
        head = _walk(peaks, taken, own["peak"][0], start, -1, edge, tolerance_hz)[::-1]
        tail = _walk(peaks, taken, own["peak"][-1], start + len(own) - 1, 1, edge, tolerance_hz)
        indices = np.concatenate([head, own["peak"], tail])
        freq = np.concatenate([peaks.freq[head], own["freq"], peaks.freq[tail]])
        amp = np.concatenate([peaks.amp[head], own["amp"], peaks.amp[tail]])
        phase = peaks.phase[indices]
        _reconcile(freq, phase, np.flatnonzero(indices != GHOST), np.pi * hop_seconds)
        partials.append(Partial(start - len(head), freq, amp, phase))
    return partials


def members(links: Records, peaks: Peaks, fewest: int) -> list[Records]:
    """Each track's links, up to its last sinusoidal peak, if it has `fewest` of those and mostly such."""
    real = links["peak"] != GHOST
    sure = real.copy()
    sure[real] = peaks.sure[links["peak"][real]]
    chosen = np.flatnonzero(np.bincount(links["track"], sure)[links["track"]] >= fewest)
    chosen = chosen[np.argsort(links["track"][chosen], kind="stable")]
    found = []
    for own in np.split(chosen, np.flatnonzero(np.diff(links["track"][chosen])) + 1) if len(chosen) else []:
        certain = np.flatnonzero(sure[own])
        own = own[: certain[-1] + 1]
        if len(certain) >= _SURE_SHARE * np.count_nonzero(real[own]):
            found.append(links[own])
    return found


@jit
def _walk(
    peaks: Peaks,
    taken: NDArray[np.bool_],
    peak: int,
    frame: int,
    direction: int,
    most: int,
    tolerance_hz: float,
) -> Indices:
    """Take the nearest peak of each next frame, for as long as it is free and near enough."""
    found = np.empty(most, np.int64)
    for count in range(most):
        frame += direction
        if not 0 <= frame < len(peaks.bounds) - 1 or peaks.bounds[frame] == peaks.bounds[frame + 1]:
            return found[:count]
        distances = np.abs(peaks.freq[peaks.bounds[frame] : peaks.bounds[frame + 1]] - peaks.freq[peak])
        found[count] = peak = peaks.bounds[frame] + distances.argmin()
        if taken[peak] or distances.min() > tolerance_hz:
            return found[:count]
        taken[peak] = True
    return found


@jit
def _reconcile(freq: Values, phase: Values, known: Indices, half_hop: float) -> None:
    """Give the ghosts phases, and correct each frequency by the phase error of the hops on both sides.

    A long window understates a vibrato's depth in the frequencies, but hardly in the phases.
    """
    errors = np.zeros(len(freq) + 1)
    for first, last in zip(known[:-1], known[1:]):  # noqa: B905, RUF007 - numba has neither
        free = half_hop * (2 * freq[first : last + 1].sum() - freq[first] - freq[last])
        error = (phase[last] - phase[first] - free + np.pi) % (2 * np.pi) - np.pi
        for i in range(first + 1, last):
            phase[i] = (phase[i - 1] + half_hop * (freq[i - 1] + freq[i]) + error / (last - first)) % (
                2 * np.pi
            )
        if abs(error) < _TRUSTED_ERROR:
            errors[first + 1 : last + 1] = error / (last - first)
    for i in range(len(freq)):
        freq[i] = max(freq[i] + (errors[i] + errors[i + 1]) / (4 * half_hop), 0.0)
