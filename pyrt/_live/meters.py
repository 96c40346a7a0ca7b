"""The readings that a stream's OSC subscribers get."""

from typing import Any

import numpy as np

from pyrt._live.stats import Stats
from pyrt._native import lib, pointer
from pyrt._note import CURRENT_SECONDS, current_hz, key_name

_FLOOR_DB = -120.0  # few clients can take -inf


class NoteFollower:
    """Finds the note in the stream's latest output. While nobody asks, its ring stays full at no cost."""

    def __init__(self, handle: Any, room: int, rate_hz: float, channels: int) -> None:
        self._handle, self._rate_hz = handle, rate_hz
        self._chunk = np.empty((room, channels), np.float32)
        self._recent = np.zeros((round(CURRENT_SECONDS * rate_hz), channels), np.float32)

    def hz(self) -> float | None:
        count = lib.pyrt_stream_listen(self._handle, pointer(self._chunk), len(self._chunk))
        if count > len(self._chunk) // 2:  # it may have been full for long, and then this is old
            self._recent[:] = 0
        else:
            self._recent = np.concatenate([self._recent, self._chunk[:count]])[count:]
        return current_hz(self._recent, self._rate_hz)


def readings(stats: Stats, note_hz: float | None) -> dict[str, float | str]:
    """By the last part of their address."""
    return {
        "tone_db": max(stats.tone_db, _FLOOR_DB),
        "transient_db": max(stats.transient_db, _FLOOR_DB),
        "noise_db": max(stats.noise_db, _FLOOR_DB),
        "load": stats.load,
        "xruns": stats.xruns,
        "atom_limit": stats.atom_limit or 0,
        "note": key_name(note_hz) if note_hz else "-",
        "note_hz": note_hz or 0.0,
    }
