"""Counts what was wrong, and tells of it at a limited rate."""

import logging
import math
from collections import Counter

from pyrt._osc.packet import Kind, printable

# Warnings are for the user. Each message that arrives is logged at the level DEBUG.
log = logging.getLogger("pyrt.osc")

REPORT_EVERY_SECONDS = 5.0


class Report:
    def __init__(self) -> None:
        self._counts: Counter[Kind] = Counter()
        self._first_unreported: str | None = None
        self._told_at = -math.inf

    def count(self, kind: Kind, what: str) -> None:
        self._counts[kind] += 1
        if kind is not Kind.UNMAPPED:  # a DAW sends much that is not meant for us
            self._first_unreported = self._first_unreported or what

    def tell(self, now: float) -> None:
        """Log the first case since the last report, with all the counts, unless that is too recent."""
        if self._first_unreported and now - self._told_at >= REPORT_EVERY_SECONDS:
            counts = ", ".join(f"{kind.value} {count}" for kind, count in self._counts.most_common())
            log.warning("OSC: %s (so far: %s)", printable(self._first_unreported), counts)
            self._first_unreported, self._told_at = None, now
