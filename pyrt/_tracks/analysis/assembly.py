"""Links into partials: noise is dropped, gaps are bridged, and frequencies are made to agree with phases."""

import numpy as np
from numpy.typing import NDArray

from pyrt._tracks.analysis.hfc import GHOST, first_above
from pyrt._tracks.analysis.linking import Records
from pyrt._tracks.analysis.peaks import Indices, Peaks
from pyrt._tracks.jit import jit
from pyrt._tracks.partial import Partial, Values

_SINUSOIDAL_SHARE = 0.5  # of a track's peaks; the others may be noise that it has wandered through
_STRAY_SHARE = 0.35  # of them; a track with more lives on what a better one has turned down
_MAX_PHASE_ERROR = np.pi / 2  # of a hop's phase; more is a new note or another peak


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
        known, frames = np.flatnonzero(indices != GHOST), np.arange(len(indices))
        amp, phase = np.interp(frames, known, peaks.amp[indices[known]]), peaks.phase[indices]
        _bridge(freq, peaks.freq[indices], known)
        _reconcile(freq, phase, known, np.pi * hop_seconds)
        partials.append(Partial(start - len(head), freq, amp, phase))
    return partials


def members(links: Records, peaks: Peaks, fewest: int) -> list[Records]:
    """Each track's links, up to its last sinusoidal or predicted peak.

    It needs `fewest` sinusoidal peaks, mostly such or predicted ones, and few strays.
    """
    real = links["peak"] != GHOST
    sinusoidal = real.copy()
    sinusoidal[real] = peaks.sinusoidal[links["peak"][real]]
    chosen = np.flatnonzero(np.bincount(links["track"], sinusoidal)[links["track"]] >= fewest)
    sinusoidal |= real & links["predicted"]
    chosen = chosen[np.argsort(links["track"][chosen], kind="stable")]
    found = []
    for own in np.split(chosen, np.flatnonzero(np.diff(links["track"][chosen])) + 1) if len(chosen) else []:
        certain = np.flatnonzero(sinusoidal[own])
        own = own[: certain[-1] + 1]
        count, strays = np.count_nonzero(real[own]), np.count_nonzero(links["stray"][own])
        if len(certain) >= _SINUSOIDAL_SHARE * count and strays <= _STRAY_SHARE * count:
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
        last = peaks.freq[peak]
        peak = min(first_above(peaks, frame, last), peaks.bounds[frame + 1] - 1)
        if peak > peaks.bounds[frame] and last - peaks.freq[peak - 1] < peaks.freq[peak] - last:
            peak -= 1
        found[count] = peak
        if taken[peak] or abs(peaks.freq[peak] - last) > tolerance_hz:
            return found[:count]
        taken[peak] = True
    return found


@jit
def _bridge(freq: Values, measured: Values, known: Indices) -> None:
    """`freq` holds predictions. Bend those of each gap to meet the measurement that ends it."""
    first = -1
    for last in known:
        error = measured[last] - freq[last]
        for i in range(first + 1, last + 1):
            freq[i] += error * (i - first) / (last - first)
        first = last


@jit
def _reconcile(freq: Values, phase: Values, known: Indices, half_hop: float) -> None:
    """Give the ghosts phases, and correct each frequency by the phase error of the hops on both sides.

    A long window understates a vibrato's depth in the frequencies, but hardly in the phases.
    """
    errors = np.zeros(len(freq) + 1)
    for gap in range(1, len(known)):
        first, last, free = known[gap - 1], known[gap], 0.0
        for i in range(first, last):
            free += half_hop * (freq[i] + freq[i + 1])
        error = (phase[last] - phase[first] - free + np.pi) % (2 * np.pi) - np.pi
        for i in range(first + 1, last):
            phase[i] = (phase[i - 1] + half_hop * (freq[i - 1] + freq[i]) + error / (last - first)) % (
                2 * np.pi
            )
        if abs(error) < _MAX_PHASE_ERROR:
            for i in range(first, last):
                errors[i + 1] = error / (last - first)
    for i in range(len(freq)):
        freq[i] = max(freq[i] + (errors[i] + errors[i + 1]) / (4 * half_hop), 0.0)
