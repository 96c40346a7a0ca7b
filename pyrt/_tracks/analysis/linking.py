"""Peaks into tracks, by three rules (Lagrange, Marchand and Rault 2007).

All share one life cycle. A track starts at a sinusoidal peak that no other has taken. Where it finds
none, it goes on as a ghost, for a time that it earns with each real peak. Beyond the paper, "lp" and "hfc"
weigh each peak by how well the track has been predicted so far.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyrt._tracks import burg
from pyrt._tracks.analysis import hfc, prediction
from pyrt._tracks.analysis.hfc import GHOST, first_above
from pyrt._tracks.analysis.peaks import Indices, Peaks
from pyrt._tracks.jit import jit
from pyrt._tracks.partial import Values

_MQ, _LP, _HFC = range(3)
_METHODS = {"mq": _MQ, "lp": _LP, "hfc": _HFC}

_MATURE_SECONDS, _FIRST_CREDIT_SECONDS, _MOST_CREDIT_SECONDS = 0.12, 0.05, 0.5
_FIT_ERRORS, _WIDENING_ERRORS = 5, 4  # in expected errors: the limit of a fit, and the tolerance's growth
_ERROR_COST, _IMMATURE_COST = 3, 2  # in the order of choosing, beside the peak's distance
# An error this small earns a frame's credit more, and excuses a mature track's wide peak.
_PREDICTED_ERROR = 0.2
_MAIN_LOBE_TOLERANCES = 1.25  # a second sinusoid this near could not have been measured
_MOST_SKIPPED_FRAMES = 2  # frames of outlying frequency in a row that "hfc" leaves out

_TRACK = np.dtype(
    [
        ("number", np.int64),
        ("age", np.int64),
        ("ghosts", np.int64),  # frames since a sinusoidal peak
        ("credit", np.int64),
        ("peak", np.int64),  # in this frame
        ("predicted", np.bool_),
        *prediction.FIELDS,
    ],
    align=True,
)
# One track at one frame: its peak or GHOST, the frequency that it expected, and how the peak was judged.
LINK = np.dtype(
    [("track", "i4"), ("frame", "i4"), ("peak", "i8"), ("freq", "f4"), ("predicted", "?"), ("stray", "?")],
    align=True,
)

Records = NDArray[np.void]
Flags = NDArray[np.bool_]


class _Rules(NamedTuple):
    method: int
    tolerance_hz: float
    mature_age: int  # these in frames
    first_credit: int
    most_credit: int


def link(peaks: Peaks, method: str, tolerance_hz: float, hop_seconds: float) -> Records:
    """Links in the order of their frames. The search reaches twice the tolerance, where nothing is known."""
    times = (
        max(round(t / hop_seconds), 1) for t in (_MATURE_SECONDS, _FIRST_CREDIT_SECONDS, _MOST_CREDIT_SECONDS)
    )
    rules = _Rules(_METHODS[method], float(tolerance_hz), *times)
    tracks, links = np.zeros(0, _TRACK), np.empty(2 * len(peaks.freq), LINK)
    taken, work, paths = (
        np.zeros(len(peaks.freq), np.bool_),
        burg.scratch(prediction.AHEAD),
        hfc.scratch(),
    )
    alive = born = written = 0
    for frame, count in enumerate(np.diff(peaks.bounds).tolist()):
        tracks, links = _with_room(tracks, alive + count), _with_room(links, written + alive + count)
        order = np.argsort(_claims(tracks[:alive], peaks, taken, frame, rules, work), kind="stable")
        _share(tracks, order, peaks, taken, frame, rules, paths)
        _judge(tracks[:alive], peaks, frame, rules, links[written:])
        left = _advance(tracks[:alive], peaks, rules, links[written:])
        new = _start(tracks[left:], born, peaks, taken, frame, rules, links[written + alive :])
        alive, born, written = left + new, born + new, written + alive + new
    return links[:written]


def _with_room(records: Records, least: int) -> Records:
    return records if len(records) >= least else np.concatenate([records, np.empty(least, records.dtype)])


@jit
def _claims(tracks: Records, peaks: Peaks, taken: Flags, frame: int, rules: _Rules, work: Values) -> Values:
    """Make the predictions. The track with the least value, whose peak is the likeliest, chooses first."""
    costs = np.empty(len(tracks))
    for index in range(len(tracks)):
        track = tracks[index]
        if rules.method != _MQ:
            prediction.predict(track, prediction.AHEAD if rules.method == _HFC else 1, work)
        costs[index] = _nearest(track, peaks, taken, frame, rules)[1]
        if rules.method != _MQ:
            expected_error = track["expected_error"][0] * track["expected_error"][1] / track["scale"][1]
            costs[index] += _ERROR_COST * np.log(expected_error) + (
                _IMMATURE_COST if track["age"] < rules.mature_age else 0
            )
    return costs


@jit
def _nearest(track: np.void, peaks: Peaks, taken: Flags, frame: int, rules: _Rules) -> tuple[int, float]:
    """The nearest free peak or GHOST, and its distance: in Hz for "mq", and otherwise in expected errors."""
    expected, radius_hz = track["next"][0, 0], 2 * rules.tolerance_hz
    if rules.method != _MQ:
        radius_hz = min(radius_hz, rules.tolerance_hz + _WIDENING_ERRORS * track["expected_error"][0])
    best, least = GHOST, np.inf
    for peak in range(first_above(peaks, frame, expected - radius_hz), peaks.bounds[frame + 1]):
        if peaks.freq[peak] > expected + radius_hz:
            break
        distance = abs(peaks.freq[peak] - expected)
        if rules.method != _MQ:
            distance = prediction.normalized_distance(track, peaks.freq[peak], peaks.amp[peak])
        if distance < least and not taken[peak]:
            best, least = peak, distance
    return best, least


@jit
def _share(
    tracks: Records, order: Indices, peaks: Peaks, taken: Flags, frame: int, rules: _Rules, paths: Values
) -> None:
    """Each track takes a peak that fits it. Only then may those with none take an outlier."""
    for index in order:
        track = tracks[index]
        peak, distance = _nearest(track, peaks, taken, frame, rules)
        if rules.method != _MQ and distance > _FIT_ERRORS:
            peak = GHOST
        elif rules.method == _HFC and track["known"] >= prediction.MIN_HISTORY:
            peak = hfc.smoothest(track, peaks, taken, frame, paths)
        track["peak"] = peak
        if peak != GHOST:
            taken[peak] = True
    for index in order:
        track = tracks[index]
        if track["peak"] == GHOST:
            track["peak"] = _nearest(track, peaks, taken, frame, rules)[0]
            if track["peak"] != GHOST:
                taken[track["peak"]] = True


@jit
def _judge(tracks: Records, peaks: Peaks, frame: int, rules: _Rules, links: Records) -> None:
    """Write each track's link, and mark the peaks that were predicted and those that stray beside them."""
    first, end = peaks.bounds[frame], peaks.bounds[frame + 1]
    predicted = np.zeros(end - first, np.bool_)
    for index in range(len(tracks)):
        track = tracks[index]
        peak, track["predicted"] = track["peak"], False
        _write(links[index], track["number"], frame, peak, max(track["next"][0, 0], 0.0))
        if (
            rules.method != _MQ
            and peak != GHOST
            and (peaks.sinusoidal[peak] or track["age"] >= rules.mature_age)
        ):
            track["predicted"] = (
                prediction.relative_error(track, peaks.freq[peak], peaks.amp[peak]) < _PREDICTED_ERROR
            )
            predicted[peak - first] = links[index]["predicted"] = track["predicted"]
    for index in range(len(tracks)):
        peak = tracks[index]["peak"]
        if peak != GHOST and not predicted[peak - first]:
            for other in range(max(peak - 1, first), min(peak + 2, end)):
                near = abs(peaks.freq[other] - peaks.freq[peak]) < _MAIN_LOBE_TOLERANCES * rules.tolerance_hz
                links[index]["stray"] |= near and predicted[other - first]


@jit
def _advance(tracks: Records, peaks: Peaks, rules: _Rules, links: Records) -> int:
    """Learn from the peaks, and drop the tracks whose credit has run out. Returns how many are left."""
    left = 0
    for index in range(len(tracks)):
        track = tracks[index]
        peak, freq, amp, sinusoidal = track["peak"], track["next"][0, 0], 0.0, False
        if peak != GHOST:
            freq, amp, sinusoidal = (
                peaks.freq[peak],
                peaks.amp[peak],
                peaks.sinusoidal[peak] or track["predicted"],
            )
        if rules.method == _MQ:
            track["next"][0, 0] = freq
        else:
            prediction.update(track, freq, amp, peak != GHOST)
        if rules.method == _HFC and 0 < track["extrapolated"][0] <= _MOST_SKIPPED_FRAMES:
            links[index]["peak"], links[index]["stray"] = GHOST, False
        track["age"] += 1
        track["ghosts"] = 0 if sinusoidal else track["ghosts"] + 1
        earned = ((1 if sinusoidal else -1) if track["age"] > rules.mature_age else 0) + track["predicted"]
        track["credit"] = min(max(track["credit"] + earned, rules.first_credit), rules.most_credit)
        if track["ghosts"] <= track["credit"]:
            if left != index:
                tracks[left] = track
            left += 1
    return left


@jit
def _start(
    tracks: Records, number: int, peaks: Peaks, taken: Flags, frame: int, rules: _Rules, links: Records
) -> int:
    """A track for each sinusoidal peak that is left. Returns how many."""
    count = 0
    for peak in range(peaks.bounds[frame], peaks.bounds[frame + 1]):
        if peaks.sinusoidal[peak] and not taken[peak]:
            track = tracks[count]
            track["number"], track["age"], track["ghosts"], track["credit"] = (
                number + count,
                1,
                0,
                rules.first_credit,
            )
            prediction.begin(track, peaks.freq[peak], peaks.amp[peak], rules.tolerance_hz)
            _write(links[count], number + count, frame, peak, peaks.freq[peak])
            count += 1
    return count


@jit
def _write(link: np.void, track: int, frame: int, peak: int, freq: float) -> None:
    link["track"], link["frame"], link["peak"], link["freq"] = track, frame, peak, freq
    link["predicted"] = link["stray"] = False
