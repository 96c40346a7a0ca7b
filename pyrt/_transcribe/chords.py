"""Several notes at once. The partials are tracked from each onset to the next, and scored for their notes."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pyrt._base.arrays import Samples
from pyrt._note import hits_of_blocks, midi_key
from pyrt._tracks.analysis.tracking import track
from pyrt._tracks.partial import Values
from pyrt._transcribe import tuning
from pyrt._transcribe.line import NOTE, Notes
from pyrt._transcribe.scoring import voices_of

_VELOCITY_RANGE_DB = 60  # as in the core


class Heard(NamedTuple):
    """A note within one span."""

    key: int
    cents: float
    seconds: float
    share: float  # of the span's amplitude
    first: float  # its amplitudes as the span begins and ends
    last: float


def chords_of(mono: Samples, rate: float, line: Notes, voices: int) -> Notes:
    """`line` is what one voice makes of the same sound. It stands wherever only one note is found."""
    rows: list[list[float]] = []
    ringing: dict[int, tuple[list[float], float]] = {}  # each key's row, and its amplitude
    starts = line["start"].copy()  # or each search would copy the field
    for start, end in pairwise([*_onsets(mono, rate, starts), len(mono) / rate]):
        span = _sounding(mono[round(start * rate) : round(end * rate)])
        first, last = np.searchsorted(starts, [start, end])
        played, heard = line[first:last], list(_heard(span, rate, voices))
        before, ringing = ringing, {}
        if not heard or (len(heard) == 1 and _line_stands(heard[0].key, start, played, before)):
            rows += map(list, played.tolist())
            if heard and rows and rows[-1][2] == heard[0].key and rows[-1][1] > end - tuning.STRUM_SECONDS:
                ringing[heard[0].key] = rows[-1], heard[0].last
            continue
        for note in heard:
            row, amplitude = before.get(note.key, ([], 0))
            if not row or note.first > amplitude * 10 ** (tuning.PLUCKED_RISE_DB / 20):
                if row:
                    row[1] = min(row[1], start)
                peak = note.share * float(abs(span[: round(tuning.JUDGED_SECONDS * rate)]).max())
                rows.append(row := [start, end, note.key, note.cents, _velocity(peak)])
            row[1] = min(start + min(note.seconds, len(span) / rate), end)
            if row[1] > end - tuning.STRUM_SECONDS:
                ringing[note.key] = row, note.last
    return _within(voices, rows)


def _line_stands(key: int, start: float, played: Notes, ringing: Collection[int]) -> bool:
    """For a lone note, unless that is left over from a chord, or the line came to it late."""
    late = list(played["note"]) == [key] and played["start"][0] > start + tuning.STRUM_SECONDS
    return not late and not (len(ringing) > 1 and key in ringing)


def _within(voices: int, rows: list[list[float]]) -> Notes:
    """In order. A note ends when its key is played again, or its voice is needed."""
    rows.sort(key=lambda row: (row[0], row[2]))
    sounding: list[list[float]] = []
    for row in rows:
        sounding = [other for other in sounding if other[1] > row[0]]
        for other in [other for other in sounding if other[2] == row[2]] or sounding[
            : len(sounding) // voices
        ]:
            other[1] = row[0]
        sounding.append(row)
    return np.array([tuple(row) for row in rows if row[1] > row[0]], NOTE)


def _onsets(mono: Samples, rate: float, starts: Values) -> list[float]:
    """The line's `starts`, and the hits in which it found no note, as a chord need have no period."""
    hits = np.unique(hits_of_blocks([mono[:, None]], rate, 1)["onset"]).clip(0) / rate
    onsets: list[float] = []
    for time in np.sort(np.r_[starts, hits]):
        if onsets:
            # An attack that is too short to be heard, and was no note, is the beginning of what follows.
            first, last = np.searchsorted(starts, [onsets[-1], time - tuning.STRUM_SECONDS / 2])
            if time < onsets[-1] + (tuning.STRUM_SECONDS if last > first else tuning.SHORTEST_SPAN_SECONDS):
                continue
        if _brings_partials(mono, round(time * rate), round(tuning.ONSET_WINDOW_SECONDS * rate)):
            onsets.append(float(time))
    return onsets


def _brings_partials(mono: Samples, at: int, window: int) -> bool:
    """Beats and the damping of a string pass for onsets too, but add little to the spectrum."""
    sides = mono[max(at - window, 0) : at], mono[at : at + window]
    before, after = (abs(np.fft.rfft(side * np.hanning(len(side)), 2 * window)) for side in sides)
    return bool(np.linalg.norm(np.maximum(after - before, 0)) > tuning.NEW_SHARE * np.linalg.norm(before))


def _sounding(span: Samples) -> Samples:
    """Without the rest that follows, whose start a long window would blur."""
    loud = np.flatnonzero(abs(span) > abs(span).max(initial=0) * 10 ** (tuning.ENDED_DB / 20))
    return span[: loud.max(initial=0)]


def _heard(span: Samples, rate: float, voices: int) -> Iterator[Heard]:
    if len(span) < tuning.SHORTEST_SPAN_SECONDS * rate:
        return
    body = span[round(tuning.THUMP_SECONDS * rate) :]
    window = round(min(tuning.WINDOW_SECONDS * rate, tuning.WINDOW_SHARE * len(body)))
    hop = window // tuning.HOPS_PER_WINDOW
    tracks = track(body, rate, "mq", window=window, hop=hop, floor_db=tuning.FLOOR_DB, min_seconds=0)
    # The frames whose windows lie mostly within the span.
    edge = tuning.HOPS_PER_WINDOW * 3 // 8
    frames = len(body) // hop + 1 - edge
    judged = min(frames, round(tuning.JUDGED_SECONDS * rate / hop))
    freqs, envelopes = [], []
    for partial in tracks.partials:
        own = slice(max(edge - partial.start, 0), max(judged - partial.start, 0))
        if partial.amp[own].any() and partial.freq[own].mean() < tuning.HIGHEST_PARTIAL_HZ:
            freqs.append(np.average(partial.freq[own], weights=partial.amp[own]))
            envelopes.append(np.r_[np.zeros(partial.start), partial.amp, np.zeros(frames)][edge:frames])
    if not freqs:
        return
    amps = np.array(envelopes)
    power = float(np.var(body[edge * hop : judged * hop], dtype=float))
    found = voices_of(
        np.array(freqs), amps[:, : judged - edge].mean(axis=1), voices, tuning.TONAL_SHARE * power
    )
    fits = np.array([voice.fit for voice in found])
    for voice in found:
        # What it shares with another note says little of its own level.
        level: Values = np.sqrt((voice.fit**2 / np.maximum(fits.sum(axis=0), 1) ** 2) ** 2 @ amps**2)
        last = np.flatnonzero(level >= level.max() * 10 ** (tuning.ENDED_DB / 20))[-1]
        seconds = np.inf if last == len(level) - 1 else tuning.THUMP_SECONDS + (edge + last) * hop / rate
        share = level.max() / np.linalg.norm(amps, axis=0).max()
        cents = 100 * (midi_key(voice.hertz) - voice.key)
        yield Heard(voice.key, cents, seconds, share, level[0], level[-1])


def _velocity(peak: float) -> int:
    return int(np.clip(round(127 + 126 * 20 * np.log10(peak + 1e-30) / _VELOCITY_RANGE_DB), 1, 127))
