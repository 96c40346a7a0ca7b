"""One note at a time, or the kicks: the C core's events, paired into notes."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyrt import _native
from pyrt._base.arrays import Samples
from pyrt._native import lib, pointer
from pyrt._note import NoteFinder

Notes = NDArray[np.void]
NOTE = np.dtype([("start", "f8"), ("end", "f8"), ("note", "i4"), ("cents", "f4"), ("velocity", "i4")])

# As `pyrt_event`.
C_EVENT = np.dtype([("time", "i8"), ("note", "i4"), ("velocity", "i4"), ("cents", "f4")], align=True)
_PATIENCE_SECONDS = 0.08
_ENDING_SECONDS = 0.35  # of silence, which ends the last note
_LEARNING_SECONDS = 10  # as in a render
_BLOCK = 1 << 15  # samples for each call into C, so that Ctrl-C is noticed at once


def line_of(blocks: Iterable[Samples], rate: float, channels: int, kicks: bool) -> Notes:
    """In the order of their starts. Each block has the shape (n, channels)."""
    handle = _native.create(
        lib.pyrt_transcriber_create, lib.pyrt_transcriber_destroy, rate, channels, _PATIENCE_SECONDS
    )
    lib.pyrt_transcriber_focus(handle, kicks)
    parts = (np.array(b[at : at + _BLOCK], order="C") for b in blocks for at in range(0, len(b), _BLOCK))
    silence = np.zeros((round(_ENDING_SECONDS * rate), channels), np.float32)
    rows: list[list[Any]] = []
    sounding: dict[int, list[Any]] = {}
    length = -len(silence)
    for part in chain(_learned(handle, parts, rate, channels) if kicks else parts, [silence]):
        length += len(part)
        for time, note, velocity, cents in _events(handle, part, rate):
            if ended := sounding.pop(note, None):
                ended[1] = time / rate
            if velocity:
                sounding[note] = [time / rate, math.inf, note, cents, velocity]
                rows.append(sounding[note])
    notes = np.array([tuple(row) for row in rows], NOTE)
    notes["start"] = np.maximum(notes["start"], 0)
    # A legato's events overlap, for a synth's sake.
    notes["end"] = np.minimum(notes["end"], np.append(notes["start"][1:], math.inf)).clip(max=length / rate)
    return notes[notes["end"] > notes["start"]]


def _events(handle: Any, part: Samples, rate: float) -> Any:
    events = np.empty(math.ceil(1000 * len(part) / rate) + 8, C_EVENT)
    out = pointer(events, "pyrt_event[]")
    return events[: lib.pyrt_transcriber_process(handle, pointer(part), len(part), out, len(events))].tolist()


def _learned(handle: Any, parts: Iterator[Samples], rate: float, channels: int) -> Iterator[Samples]:
    """The same sound, once the transcriber knows the kick that it begins with."""
    finder, held, wanted = NoteFinder(rate, channels), [], round(_LEARNING_SECONDS * rate)
    while wanted > 0 and (part := next(parts, None)) is not None:
        held.append(part)
        finder.hits(part[:wanted])
        wanted -= len(part)
    lib.pyrt_transcriber_learn(handle, finder._handle)
    return chain(held, parts)
