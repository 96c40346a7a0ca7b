"""The readings that a stream's OSC subscribers and panels get."""

from typing import Any

import numpy as np

from pyrt._live.stats import Stats
from pyrt._native import lib, pointer
from pyrt._note import Note, NoteFinder

_FLOOR_DB = -120.0  # few clients can take -inf
_CURRENT_SECONDS = 0.2


class NoteFollower:
    """Finds the note in the stream's latest output. While nobody asks, its ring stays full at no cost."""

    def __init__(self, handle: Any, room: int, rate_hz: float, channels: int) -> None:
        self._handle, self._finder = handle, NoteFinder(rate_hz, channels)
        self._chunk = np.empty((room, channels), np.float32)
        self._silence = np.zeros((round(_CURRENT_SECONDS * rate_hz), channels), np.float32)

    def note(self) -> Note | None:
        count = lib.pyrt_stream_listen(self._handle, pointer(self._chunk), len(self._chunk))
        stale = count > len(self._chunk) // 2  # it may have been full for long
        self._finder.hits(self._silence if stale else self._chunk[:count])
        return self._finder.recent(_CURRENT_SECONDS)


def levels(stats: Stats) -> dict[str, float]:
    return {
        "tone_db": max(stats.tone_db, _FLOOR_DB),
        "transient_db": max(stats.transient_db, _FLOOR_DB),
        "noise_db": max(stats.noise_db, _FLOOR_DB),
        "duck_db": stats.duck_db,
        "ceiling_db": stats.ceiling_db,
        "load": stats.load,
        "xruns": stats.xruns,
    }


def readings(stats: Stats, note: Note | None) -> dict[str, float | str]:
    """By the last part of their address."""
    return {
        **levels(stats),
        "atom_limit": stats.atom_limit or 0,
        "note": note.name if note else "-",
        "note_hz": note.hertz if note else 0.0,
    }
