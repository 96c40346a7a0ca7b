"""How far a stream has played, and whether it still does."""

from typing import Any

from pyrt._live.watchdog import Watchdog
from pyrt._native import lib

# Far sooner than a device is given up, because a note sounds on meanwhile.
_STALL_SECONDS = 0.25


class StreamClock:
    def __init__(self, handle: Any, longest_block_seconds: float) -> None:
        self._handle = handle
        self._watchdog = Watchdog(longest_block_seconds + _STALL_SECONDS)

    def samples(self) -> int:
        return int(lib.pyrt_stream_statistics(self._handle).samples)

    def stopped(self) -> bool:
        return bool(lib.pyrt_stream_finished(self._handle)) or self._watchdog.stuck(self.samples())
