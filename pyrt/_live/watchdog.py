"""Tells when something that should keep moving has stopped."""

import time

# No more than this counts between two polls, for the whole process may have been suspended.
_LONGEST_STEP_SECONDS = 0.5


class Watchdog:
    def __init__(self, patience_seconds: float) -> None:
        self._patience_seconds = patience_seconds
        self._progress: int | None = None
        self._still_seconds = 0.0
        self._polled_at = time.monotonic()

    def stuck(self, progress: int) -> bool:
        """Whether this count has stood still for too long. Call it often."""
        now = time.monotonic()
        step = min(now - self._polled_at, _LONGEST_STEP_SECONDS)
        self._still_seconds = self._still_seconds + step if progress == self._progress else 0.0
        self._progress, self._polled_at = progress, now
        return self._still_seconds > self._patience_seconds
