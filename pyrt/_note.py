"""The note that a sound settles on. The C core finds each hit's, and the hits vote."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyrt import _native
from pyrt._base import checks
from pyrt._base.arrays import Samples, as_samples, channel_count
from pyrt._native import lib, pointer

Hits = NDArray[np.void]

# As `pyrt_hit` and `pyrt_hit_origin`.
C_HIT = np.dtype(
    [("start", "i8"), ("length", "i8"), ("level", "f4"), ("hertz", "f4"), ("confidence", "f4")], align=True
)
_ORIGIN = np.dtype([("onset", "i8"), ("drum", "i8"), ("guessed", "i4")], align=True)
HIT = np.dtype([(name, part[name]) for part in (C_HIT, _ORIGIN) for name in part.names or ()])
_NAMES = "C C# D D# E F F# G G# A A# B".split()
_SHORTEST_HIT_SECONDS = 0.001
_ENDING_SECONDS = 0.1  # of silence, which ends the last hit
_BLOCK = 1 << 15  # samples for each call into C, so that Ctrl-C is noticed at once
_RANGE_DB = 40  # a hit further below the loudest is mostly hum and room
_SAME_NOTE_SEMITONES = 0.5
_CLEAR_CONFIDENCE = 0.7  # as in the core: a hit with no more has its drum's note
_DRUM_MEMORY_HITS = 16  # as in the core: a guess sums about so many
_PITCHED_SHARE = 0.3  # of the audible time; rumble has a note by chance for less


@dataclass(frozen=True)
class Note:
    """A pitch in equal temperament, with A4 at 440 Hz. `confidence` runs from 0 to 1."""

    hertz: float
    confidence: float

    @property
    def name(self) -> str:
        """The nearest key, such as "G1" or "F#2"."""
        key = round(midi_key(self.hertz))
        return f"{_NAMES[key % 12]}{key // 12 - 1}"

    @property
    def cents(self) -> float:
        """How far it is above that key, from -50 to 50."""
        semitones = float(midi_key(self.hertz))
        return 100 * (semitones - round(semitones))

    def __str__(self) -> str:
        return f"{self.name}, {round(self.cents):+d} cents, {self.hertz:.1f} Hz"


def note(audio: ArrayLike, rate: float) -> Note | None:
    """The note that `audio` settles on, or holds longest if it has several. None for noise and silence."""
    samples = as_samples(audio)
    channels = channel_count(samples)
    return note_of_blocks([samples.reshape(len(samples), channels)], rate, channels)


def note_of_blocks(blocks: Iterable[Samples], rate: float, channels: int) -> Note | None:
    return dominant_note(hits_of_blocks(blocks, rate, channels))


def hits_of_blocks(blocks: Iterable[Samples], rate: float, channels: int) -> Hits:
    finder = NoteFinder(rate, channels)
    return np.concatenate([*map(finder.hits, blocks), finder.last_hits()], dtype=HIT)


class NoteFinder:
    """Analyses a sound block by block, each of shape (n, channels)."""

    def __init__(self, rate: float, channels: int) -> None:
        self._rate, self._channels = checks.real("sample_rate", rate), channels
        self._handle: Any = _native.create(
            lib.pyrt_note_finder_create, lib.pyrt_note_finder_destroy, self._rate, channels
        )

    def hits(self, block: Samples) -> Hits:
        """Those that end in the next block."""
        room = math.ceil(min(len(block), _BLOCK) / (self._rate * _SHORTEST_HIT_SECONDS)) + 8
        hits, origins, found = np.empty(room, C_HIT), np.empty(room, _ORIGIN), [np.empty(0, HIT)]
        outputs = pointer(hits, "pyrt_hit[]"), pointer(origins, "pyrt_hit_origin[]")
        for start in range(0, len(block), _BLOCK):
            part = np.ascontiguousarray(block[start : start + _BLOCK])
            count = lib.pyrt_note_finder_trace(self._handle, pointer(part), len(part), *outputs, room)
            found.append(np.empty(count, HIT))
            for source in hits, origins:
                found[-1][list(source.dtype.names or ())] = source[:count]
        return np.concatenate(found, dtype=HIT)

    def last_hits(self) -> Hits:
        """End the sound."""
        return self.hits(np.zeros((round(_ENDING_SECONDS * self._rate), self._channels), np.float32))

    def recent(self, seconds: float) -> Note | None:
        """The note of the latest samples, for a meter. It spoils the hit that is under way."""
        found = lib.pyrt_note_finder_recent(self._handle, round(seconds * self._rate))
        return Note(found.hertz, found.confidence) if found.hertz else None


def midi_key(hertz: Any) -> Any:
    """The MIDI key, with its fraction, of a number or an array."""
    return 69 + 12 * np.log2(hertz / 440)


def dominant_note(hits: Hits) -> Note | None:
    """The note that a sound's hits vote for."""
    if not hits["hertz"].any():
        return None
    hits = np.concatenate([_in_hindsight(drum) for drum in _runs(hits, "drum")])
    weights = _weights(hits)
    pitched = (hits["hertz"] > 0) & (weights > 0)
    if weights[pitched].sum() < _PITCHED_SHARE * weights.sum():
        return None
    order = np.argsort(hits["hertz"][pitched])
    hits, weights = hits[pitched][order], weights[pitched][order]
    keys = midi_key(hits["hertz"].astype(float))
    votes = np.concatenate([[0], np.cumsum(weights * hits["confidence"])])
    first, end = (
        np.searchsorted(keys, keys - _SAME_NOTE_SEMITONES),
        np.searchsorted(keys, keys + _SAME_NOTE_SEMITONES),
    )
    best = np.argmax(votes[end] - votes[first])
    low, high = votes[first[best]], votes[end[best]]
    median = np.searchsorted(votes, (low + high) / 2) - 1
    return Note(float(hits["hertz"][median]), min(float((high - low) / weights.sum()), 1))


def notes_to_tune(hits: Hits) -> Hits:
    """One `pyrt_hit` for each onset, with the note that the whole sound shows it to have.

    That is its drum's, unless it clearly has another. The pieces of a long note vote. Where most hits are
    guesses, a clear note is some other drum's, which rings through.
    """
    tuned = []
    for drum in _runs(hits, "drum"):
        usual = dominant_note(drum)
        weights = _weights(drum)
        melodic = (
            not usual
            or weights[drum["confidence"] > _CLEAR_CONFIDENCE].sum() > _PITCHED_SHARE * weights.sum()
        )
        for pieces in _runs(drum, "onset"):
            found = usual
            if melodic and pieces["confidence"].max() > _CLEAR_CONFIDENCE and (own := dominant_note(pieces)):
                same = usual and abs(midi_key(own.hertz) - midi_key(usual.hertz)) < _SAME_NOTE_SEMITONES
                found = usual if same else own
            start, length, level = pieces["start"][0], pieces["length"].sum(), pieces["level"].max()
            tuned.append((start, length, level, found.hertz if found else 0, 1))
    return np.array(tuned, C_HIT)


def _in_hindsight(drum: Hits) -> Hits:
    """Each guess is replaced by the last that remembers its hit, since the first ones rest on few.

    Where most hits are guesses, a note above the drum's lowest mode is another drum's, which rings through.
    """
    drum, guesses = drum.copy(), np.flatnonzero(drum["guessed"])
    later = guesses[np.minimum(np.arange(len(guesses)) + _DRUM_MEMORY_HITS - 1, len(guesses) - 1)]
    for field in "hertz", "confidence":
        drum[field][guesses] = drum[field][later]
    if len(guesses) > (1 - _PITCHED_SHARE) * len(drum):
        drum["hertz"] = np.minimum(drum["hertz"], drum["hertz"][guesses].max())
    return drum


def _weights(hits: Hits) -> NDArray[np.float64]:
    """By decibels above the floor: loud hits count for more, yet one cannot outvote a long note."""
    loudness = np.maximum(20 * np.log10(hits["level"] / hits["level"].max() + 1e-30) + _RANGE_DB, 0)
    return np.asarray(loudness * hits["length"], float)


def _runs(hits: Hits, field: str) -> list[Hits]:
    return np.split(hits, np.flatnonzero(np.diff(hits[field])) + 1) if len(hits) else []
