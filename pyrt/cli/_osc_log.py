"""Prints the OSC server's log from the main thread, so that a slow terminal or pipe cannot hold it up."""

import logging
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pyrt._base.stderr import say
from pyrt._osc.report import log

_MAX_LINES = 2000  # a DAW may send its whole state at once
_MAX_WARNINGS = 10


class _Backlog(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._lines: deque[tuple[int, str]] = deque(maxlen=_MAX_LINES)
        self._warnings: deque[str] = deque(maxlen=_MAX_WARNINGS)
        self._logged = self._shown = 0

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self._warnings.append(record.getMessage())
        else:
            self._logged += 1
            self._lines.append((self._logged, record.getMessage()))

    def show(self) -> None:
        lines = []
        for _ in range(len(self._lines)):
            number, line = self._lines.popleft()
            if skipped := number - self._shown - 1:
                lines.append(f"({skipped} messages came too fast to show)")
            lines.append(line)
            self._shown = number
        if lines:
            encoding = sys.stdout.encoding or "utf-8"
            print("\n".join(lines).encode(encoding, "backslashreplace").decode(encoding), flush=True)
        while self._warnings:
            say(f"warning: {self._warnings.popleft()}")


@contextmanager
def osc_log(monitor: bool) -> Iterator[Callable[[], None]]:
    """A function that prints the warnings since its last call, and with `monitor` every message too."""
    backlog, level = _Backlog(), log.level
    log.addHandler(backlog)
    log.setLevel(logging.DEBUG if monitor else logging.WARNING)
    try:
        yield backlog.show
    finally:
        log.removeHandler(backlog)
        log.setLevel(level)
    backlog.show()
