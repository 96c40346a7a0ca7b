"""Peaks into tracks, by three rules (Lagrange, Marchand and Rault 2007).

All share one life cycle. A track starts at a sinusoidal peak that no other has taken. Where it finds
none, it goes on as a ghost, for a time that it earns with each real peak.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyrt._tracks import burg, smoothest
from pyrt._tracks.jit import jit
from pyrt._tracks.partial import Values
from pyrt._tracks.peaks import Indices, Peaks
from pyrt._tracks.smoothest import AHEAD, GHOST

_MQ, _LP, _HFC = range(3)
_METHODS = {"mq": _MQ, "lp": _LP, "hfc": _HFC}

_HISTORY = 20
_FEWEST_TO_PREDICT = 5
_YOUNG_SECONDS, _FIRST_CREDIT_SECONDS, _MOST_CREDIT_SECONDS = 0.12, 0.05, 0.5
# For "hfc": roughness counts from this many times the track's own, and from at least this share of the
# tolerance and of the amplitude.
_ROUGHNESS_MARGIN, _LEAST_ROUGHNESS = 100, 0.05

_TRACK = np.dtype(
    [
        ("number", np.int64),
        ("age", np.int64),
        ("ghosts", np.int64),  # frames since a sinusoidal peak
        ("credit", np.int64),
        ("past", np.float64, (2, _HISTORY)),  # frequency and amplitude, the newest last
        ("states", np.float64, smoothest.STATES),
        ("roughness", np.float64, 2),  # the mean square of each filter's output
    ],
    align=True,
)
# One track at one frame. `peak` is GHOST where the values are a forecast.
LINK = np.dtype([("track", "i4"), ("frame", "i4"), ("peak", "i8"), ("freq", "f4"), ("amp", "f4")])

Records = NDArray[np.void]


class _Rules(NamedTuple):
    method: int
    tolerance_hz: float
    young: int  # these in frames
    first_credit: int
    most_credit: int


def link(peaks: Peaks, method: str, tolerance_hz: float, hop_seconds: float) -> Records:
    """Links in the order of their frames. "mq" has no forecast, so it gets twice the tolerance."""
    times = (
        max(round(t / hop_seconds), 1) for t in (_YOUNG_SECONDS, _FIRST_CREDIT_SECONDS, _MOST_CREDIT_SECONDS)
    )
    rules = _Rules(_METHODS[method], float(tolerance_hz) * (2 if method == "mq" else 1), *times)
    return _link(peaks, rules, np.zeros(64, _TRACK), np.empty(len(peaks.freq) + 64, LINK))


@jit
def _link(peaks: Peaks, rules: _Rules, tracks: Records, links: Records) -> Records:
    taken = np.zeros(len(peaks.freq), np.bool_)
    forecasts, work, paths = np.empty((2, AHEAD)), burg.scratch(AHEAD), smoothest.scratch()
    alive = born = written = 0
    for frame in range(len(peaks.bounds) - 1):
        first, end = peaks.bounds[frame], peaks.bounds[frame + 1]
        if alive + end - first > len(tracks):
            tracks = _grown(tracks, alive + end - first)
        if written + alive + end - first > len(links):
            links = _grown(links, written + alive + end - first)
        for index in _order(tracks, alive, peaks, frame, rules):
            track = tracks[index]
            peak = _choose(track, peaks, taken, frame, rules, forecasts, work, paths)
            if peak == GHOST:
                freq, amp = max(forecasts[0, 0], 0.0), max(forecasts[1, 0], 0.0)
            else:
                freq, amp, taken[peak] = peaks.freq[peak], peaks.amp[peak], True
            _advance(track, freq, amp, peak != GHOST and peaks.sure[peak], rules)
            _write(links[written], track["number"], frame, peak, freq, amp)
            written += 1
        alive = _bury(tracks, alive)
        for peak in range(first, end):
            if peaks.sure[peak] and not taken[peak]:
                _start(tracks[alive], born, peaks.freq[peak], peaks.amp[peak], rules)
                _write(links[written], born, frame, peak, peaks.freq[peak], peaks.amp[peak])
                alive, born, written = alive + 1, born + 1, written + 1
    return links[:written]


@jit
def _grown(records: Records, least: int) -> Records:
    out = np.empty(least + least // 2, records.dtype)
    out[: len(records)] = records
    return out


@jit
def _write(link: np.void, track: int, frame: int, peak: int, freq: float, amp: float) -> None:
    link["track"], link["frame"], link["peak"], link["freq"], link["amp"] = track, frame, peak, freq, amp


@jit
def _order(tracks: Records, alive: int, peaks: Peaks, frame: int, rules: _Rules) -> Indices:
    """Mature tracks choose first, from the loudest down; then the others, from the nearest to a peak."""
    freq = peaks.freq[peaks.bounds[frame] : peaks.bounds[frame + 1]]
    keys = np.zeros(alive)
    for index in range(alive):
        track = tracks[index]
        if rules.method != _MQ and track["age"] >= rules.young:
            keys[index] = -track["past"][1, -1] / (1 + track["ghosts"])
        elif len(freq):
            last = track["past"][0, -1]
            above = min(np.searchsorted(freq, last), len(freq) - 1)
            keys[index] = min(abs(freq[above] - last), abs(freq[max(above - 1, 0)] - last))
    return np.argsort(keys, kind="mergesort")


@jit
def _choose(
    track: np.void,
    peaks: Peaks,
    taken: NDArray[np.bool_],
    frame: int,
    rules: _Rules,
    forecasts: Values,
    work: Values,
    paths: Values,
) -> int:
    """A peak, or GHOST. Leaves the ghost's values in the first column of `forecasts`."""
    past, known = track["past"], min(track["age"], _HISTORY)
    looking_ahead = rules.method == _HFC and track["age"] >= rules.young
    predicting = looking_ahead or (rules.method == _LP and known >= _FEWEST_TO_PREDICT)
    for row in range(2):
        if predicting:
            burg.forecast(past[row, -known:], forecasts[row, : AHEAD if looking_ahead else 1], work)
        else:
            forecasts[row, 0] = past[row, -1]
    if looking_ahead:
        usual = _ROUGHNESS_MARGIN * AHEAD * track["roughness"]
        usual[0] += AHEAD * (_LEAST_ROUGHNESS * rules.tolerance_hz) ** 2
        usual[1] += AHEAD * (_LEAST_ROUGHNESS * past[1].max()) ** 2
        return smoothest.smoothest(
            peaks, taken, frame, forecasts, rules.tolerance_hz, track["states"], usual, paths
        )
    start, end = peaks.bounds[frame], peaks.bounds[frame + 1]
    best, least = GHOST, np.inf
    for peak in range(
        start + np.searchsorted(peaks.freq[start:end], forecasts[0, 0] - rules.tolerance_hz), end
    ):
        if peaks.freq[peak] > forecasts[0, 0] + rules.tolerance_hz:
            break
        distance = abs(
            peaks.amp[peak] - forecasts[1, 0] if predicting else peaks.freq[peak] - forecasts[0, 0]
        )
        if distance < least and not taken[peak]:
            best, least = peak, distance
    return best


@jit
def _start(track: np.void, number: int, freq: float, amp: float, rules: _Rules) -> None:
    track["number"], track["age"], track["ghosts"], track["credit"] = number, 1, 0, rules.first_credit
    track["past"][0], track["past"][1], track["roughness"][:] = freq, amp, 0.0
    smoothest.settle(track["states"], 0, freq)
    smoothest.settle(track["states"], 4, amp)


@jit
def _advance(track: np.void, freq: float, amp: float, sure: bool, rules: _Rules) -> None:
    past, roughness = track["past"], track["roughness"]
    for row, value in enumerate((freq, amp)):
        for i in range(_HISTORY - 1):
            past[row, i] = past[row, i + 1]
        past[row, -1] = value
        if rules.method == _HFC:
            rough = smoothest.high_pass(track["states"], 4 * row, value) ** 2
            roughness[row] += (rough - roughness[row]) / min(track["age"], _HISTORY)
    track["age"] += 1
    track["ghosts"] = 0 if sure else track["ghosts"] + 1
    if track["age"] > rules.young:
        track["credit"] = min(
            max(track["credit"] + (1 if sure else -1), rules.first_credit), rules.most_credit
        )


@jit
def _bury(tracks: Records, alive: int) -> int:
    """Drop the tracks whose credit has run out. Returns how many are left."""
    left = 0
    for index in range(alive):
        if tracks[index]["ghosts"] <= tracks[index]["credit"]:
            if left != index:
                tracks[left] = tracks[index]
            left += 1
    return left
