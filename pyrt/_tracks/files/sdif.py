"""Tracks as SDIF. 1TRC is written, and 1TRC and Loris's RBEP are read."""

import math
from array import array
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pyrt._base import checks
from pyrt._base.arrays import MAX_CHANNELS
from pyrt._base.atomic import StrPath, replacing
from pyrt._base.sound import MAX_SAMPLES, channels_of, checked_rate, stored_shape
from pyrt._tracks.files import sdif_frames
from pyrt._tracks.files.breakpoints import MAX_POINTS, Breakpoints, fitting_hop, gridded
from pyrt._tracks.files.sdif_frames import MAX_FRAMES, NAMES
from pyrt._tracks.partial import MAX_AMP, MAX_HZ, Partial, Values

VERSION = 1
MAX_PARTIALS = 1 << 21

_TRACKS, _LORIS = b"1TRC", b"RBEP"
_VERSION_KEY, _RATE_KEYS = "pyrt_tracks", ("SamplingRate", "SampleRate", "sample_rate")
_USUAL_RATES = 44100, 48000, 96000, 192000
_MAX_NAMES = 1 << 16
_OFFSET_COLUMN = 5  # of RBEP, after the bandwidth: seconds from the frame to the point


class Contents(NamedTuple):
    """What a file says. Whether that makes valid tracks is for `Tracks` to judge."""

    partials: list[Partial]
    sample_rate: float
    hop: float
    shape: tuple[int, ...]


class _Rows(NamedTuple):
    """All the frames of tracks in a file."""

    frames: Values  # columns: seconds, stream, whether it is RBEP, rows
    table: Values  # columns: index, frequency, amplitude, phase, seconds after the frame


def write(
    path: StrPath, partials: Sequence[Partial], rate: float, hop: float, shape: tuple[int, ...]
) -> None:
    """A stream for each channel, and an index for each partial."""
    channels = channels_of(shape)
    lengths = [len(p.freq) for p in partials]
    if len(partials) > MAX_PARTIALS or sum(lengths) > MAX_POINTS:
        limits = f"{MAX_PARTIALS:,} partials and {MAX_POINTS:,} points"
        raise ValueError(f"cannot write {path}: a file of tracks holds {limits} at most")
    # A slot is a frame of one channel. That after a partial's last is written too, to show its end.
    slots, table = np.empty(sum(lengths), np.int64), np.empty((sum(lengths), 4))
    at = 0
    for index, (p, length) in enumerate(zip(partials, lengths, strict=True), 1):
        slots[at : at + length] = np.arange(p.start, p.end) * channels + p.channel
        table[at : at + length].T[:] = np.full(length, index), p.freq, p.amp, p.phase
        at += length
    order = np.argsort(slots, kind="stable")
    slots = slots[order]
    written = np.union1d(slots, slots + channels)
    if len(written) >= MAX_FRAMES:
        raise ValueError(f"cannot write {path}: a file of tracks holds {MAX_FRAMES:,} frames at most")
    names = {
        _VERSION_KEY: VERSION,
        _RATE_KEYS[0]: rate,
        "pyrt_hop": hop,
        "pyrt_samples": shape[0],
        "pyrt_channels": channels,
        "pyrt_dimensions": len(shape),
        "pyrt_frames": len(written),
    }
    with replacing(path) as temporary, temporary.open("wb") as file:
        file.write(sdif_frames.HEADER + sdif_frames.names_frame(names))
        first = 0
        for slot, end in zip(written.tolist(), np.searchsorted(slots, written, "right"), strict=True):
            frame, channel = divmod(slot, channels)
            file.write(sdif_frames.float_frame(_TRACKS, frame * hop / rate, channel, table[order[first:end]]))
            first = end


def read(path: StrPath) -> Contents:
    with np.errstate(all="ignore"):  # what overflows is refused by its value
        names, rows = _scan(path)
        return _own(names, rows) if _VERSION_KEY in names else _foreign(names, rows)


def _own(names: Mapping[str, str], rows: _Rows) -> Contents:
    def number(key: str) -> float:
        try:
            return float(names[key])
        except (KeyError, ValueError):
            raise ValueError(f"its table of names has no number for {key}") from None

    if len(rows.frames) < number("pyrt_frames"):
        raise ValueError(f"truncated: it has {len(rows.frames)} of its {number('pyrt_frames'):.0f} frames")
    rate, samples, channels = (
        checked_rate(number(_RATE_KEYS[0])),
        number("pyrt_samples"),
        number("pyrt_channels"),
    )
    shape = stored_shape(samples, channels, number("pyrt_dimensions"))
    hop = checks.within("hop", number("pyrt_hop"), 1, rate)
    return Contents(gridded(_breakpoints(rows), hop / rate), rate, hop, shape)


def _foreign(names: Mapping[str, str], rows: _Rows) -> Contents:
    if not len(rows.frames):
        raise ValueError("it has no 1TRC or RBEP frames")
    points = _breakpoints(rows)
    streams, channel = np.unique(points.channel, return_inverse=True)
    if len(streams) > MAX_CHANNELS:
        raise ValueError(f"it has {len(streams)} streams of tracks, and {MAX_CHANNELS} is the most")
    rate, channels = _rate(names, points.freq.max(initial=0)), max(len(streams), 1)
    hop = fitting_hop(points, rate)
    seconds, longest = abs(points.seconds).max(initial=0), (MAX_SAMPLES // channels - 2 * hop) / rate
    if seconds > longest:
        raise ValueError(f"a time of {seconds:g} s is out of range: {longest:.0f} s is the most")
    partials = gridded(points._replace(channel=channel), hop / rate)
    if not points.phase.any():  # none were measured
        partials = [p.remade(p.freq, p.amp, hop / rate) for p in partials]
    samples = math.ceil(max([0, *(p.end for p in partials)]) * hop)
    return Contents(partials, rate, hop, (samples, channels) if channels > 1 else (samples,))


def _rate(names: Mapping[str, str], highest_hz: float) -> float:
    for key in _RATE_KEYS:
        with suppress(KeyError, ValueError):
            return checked_rate(float(names[key]))
    return next((rate for rate in _USUAL_RATES if rate > 2 * highest_hz), _USUAL_RATES[-1])


def _scan(path: StrPath) -> tuple[dict[str, str], _Rows]:
    names: dict[str, str] = {}
    frames, table = array("d"), array("d")
    points = 0
    for frame in sdif_frames.frames_in(path):
        if frame.signature == NAMES:
            for matrix in frame.matrices:
                names |= matrix.names() if len(names) < _MAX_NAMES else {}
            if (version := names.get(_VERSION_KEY, str(VERSION))) != str(VERSION):
                raise ValueError(
                    f"the tracks have version {version[:20]!r}, and this pyrt reads version {VERSION}"
                )
        elif frame.signature in (_TRACKS, _LORIS):
            count = sum(matrix.rows for matrix in frame.matrices)
            if (points := points + count) > MAX_POINTS:
                raise ValueError(f"it has more than {MAX_POINTS:,} points")
            frames.extend((frame.seconds, frame.stream, frame.signature == _LORIS, count))
            for matrix in frame.matrices:
                table.frombytes(_columns(matrix).tobytes())
    return names, _Rows(np.frombuffer(frames).reshape(-1, 4), np.frombuffer(table).reshape(-1, 5))


def _columns(matrix: sdif_frames.Matrix) -> Values:
    """Amplitude and phase are optional in 1TRC."""
    if matrix.columns < 2:
        raise ValueError(f"a {matrix.signature.decode()} matrix has no column of frequencies")
    given, table = matrix.floats(), np.zeros((matrix.rows, 5))
    table[:, 2] = 1
    table[:, : min(matrix.columns, 4)] = given[:, :4]
    if matrix.signature == _LORIS and matrix.columns > _OFFSET_COLUMN:
        table[:, 4] = given[:, _OFFSET_COLUMN]
    return table


def _breakpoints(rows: _Rows) -> Breakpoints:
    """In order of index. A 1TRC partial ends at a frame of its stream that lacks it; an RBEP one goes on."""
    times, streams, loris, counts = rows.frames.T
    frame = np.repeat(np.arange(len(times)), counts.astype(np.intp))
    index, freq, amp, phase, offset = rows.table.T
    seconds = times[frame] + offset
    if not all(np.isfinite(values).all() for values in (times, seconds, rows.table)):
        raise ValueError("damaged: a time or a value is NaN or infinite")
    for name, values, most in ("a frequency", freq, MAX_HZ), ("an amplitude", amp, MAX_AMP):
        for extreme in values.min(initial=0), values.max(initial=0):
            checks.within(name, extreme, 0, most)
    source = 2 * streams + loris
    rank = np.unique(source + 1j * times, return_inverse=True)[1]  # consecutive within a source

    order = np.lexsort((-amp, seconds, source[frame], index))

    def changes(values: Values) -> Values:
        return np.diff(values, prepend=np.nan)

    born = (changes(index[order]) != 0) | (changes(source[frame[order]]) != 0)
    distinct = born | (changes(seconds[order]) != 0)  # of points at one time, the loudest stays
    order, born = order[distinct], born[distinct]
    frame = frame[order]
    born |= (changes(rank[frame].astype(np.float64)) > 1) & (loris[frame] == 0)
    if born.sum() > MAX_PARTIALS:
        raise ValueError(f"it has more than {MAX_PARTIALS:,} partials")
    bounds = np.append(np.flatnonzero(born), len(order))
    return Breakpoints(
        seconds[order], freq[order], amp[order], phase[order], streams[frame].astype(np.intp), bounds
    )
