"""The thread that moves a stream's output from its ring to a file."""

import threading
import warnings
from contextlib import ExitStack, closing, nullcontext
from typing import Any

import numpy as np

from pyrt._base.atomic import StrPath
from pyrt._live.recording.earlier_take import EarlierTake
from pyrt._live.recording.float_copy import FloatCopy
from pyrt._live.recording.take import Take
from pyrt._live.watchdog import Watchdog
from pyrt._native import lib, pointer

# The disk may stall for this long before the recording has a gap, or before closing gives up on it.
RING_SECONDS = 8.0
# A process that is killed outright loses about this much of its recording.
_DRAIN_EVERY_SECONDS = 0.05
_CHUNK = 1 << 15


class Recorder:
    def __init__(self, handle: Any, path: StrPath, rate_hz: float, channels: int) -> None:
        self._handle = handle
        self._path = path
        self._rate_hz = rate_hz
        self._chunk = np.empty((_CHUNK, channels), np.float32)
        try:
            with ExitStack() as undo:
                self._earlier = EarlierTake(path)
                undo.callback(self._earlier.restore)
                self._take = Take(path, rate_hz, channels)
                undo.pop_all()
        except OSError as error:
            cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else _cause(error)
            raise type(error)(f"cannot record to {path}: {cause}") from None
        self._copy = FloatCopy(path, rate_hz, channels) if self._take.clips else None
        self._failure: str | None = None
        self._warned = False
        self._turns = 0
        self._watchdog = Watchdog(RING_SECONDS)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="pyrt recorder", daemon=True)
        self._thread.start()

    def watch(self) -> None:
        """While the stream plays: warn, once, if what it plays is being lost."""
        self._watchdog.stuck(self._turns)
        if not self._warned and (self._failure or self._lost_seconds()):
            self._warned = True
            cause = self._failure or "the disk has stalled"
            warnings.warn(
                f"cannot write to {self._path}: {cause}; the sound goes on unrecorded", stacklevel=3
            )

    def complete(self) -> None:
        """Write what is left, for as long as the disk takes any of it."""
        self._stop.set()
        while self._thread.is_alive():
            if self._watchdog.stuck(self._turns):
                self._failure = "the disk has stalled"
                return
            self._thread.join(_DRAIN_EVERY_SECONDS)

    def close(self, device_lost: bool) -> None:
        """After `complete`. Raises if the file could not take all of the stream."""
        lost = self._lost_seconds()
        if self._thread.is_alive():  # whatever touches that disk would hang too
            self._earlier.keep()
        elif not self._take.samples:
            self._earlier.restore()
        elif self._failure or lost or device_lost:
            self._earlier.keep()
        else:
            self._earlier.discard()
        if self._copy and not self._thread.is_alive():
            self._copy.unclip(whole=not self._failure)
        if self._failure:
            seconds = self._take.samples / self._rate_hz
            raise OSError(f"the recording {self._path} ends early, at {seconds:.1f} s: {self._failure}")
        if lost:
            warnings.warn(f"{self._path} lacks {lost:.3f} s, because the disk fell behind", stacklevel=2)

    def _lost_seconds(self) -> float:
        return float(lib.pyrt_stream_statistics(self._handle).unrecorded / self._rate_hz)

    def _run(self) -> None:
        try:
            with closing(self._copy) if self._copy else nullcontext(), closing(self._take):
                while not self._stop.wait(_DRAIN_EVERY_SECONDS):
                    self._drain()
                self._drain()
        except Exception as error:  # whatever the encoder raises, the take must not pass for whole
            self._failure = _cause(error)

    def _drain(self) -> None:
        self._turns += 1
        while count := lib.pyrt_stream_read(self._handle, pointer(self._chunk), _CHUNK):
            self._take.write(self._chunk[:count])
            if self._copy:
                self._copy.write(self._chunk[:count])
            self._turns += 1


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error) or "writing failed"
