"""Messages that wait for the time on their bundle."""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import Generic, TypeVar

from pyrt._osc.packet import AT_ONCE

# Sequencers date their bundles a fraction of a second ahead. Much more than that is a clock that is wrong.
HORIZON_SECONDS = 5.0
MAX_WAITING = 1 << 14
MAX_WAITING_BYTES = 1 << 21

_ERA_SECONDS = 1 << 32  # time tags start again from 0 in 2036
_SECONDS_FROM_1900_TO_1970 = 2_208_988_800

Item = TypeVar("Item")


def unix_time(time_tag: int, now: float) -> float:
    """When a time tag falls, in the era nearest to `now`."""
    if time_tag == AT_ONCE:
        return now
    seconds = time_tag / (1 << 32) - _SECONDS_FROM_1900_TO_1970
    return seconds + _ERA_SECONDS * round((now - seconds) / _ERA_SECONDS)


class Schedule(Generic[Item]):
    """Gives items back by their time, and those of one time in the order that they came."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, int, Item]] = []
        self._arrivals = itertools.count()
        self._bytes = 0

    @property
    def next_time(self) -> float:
        return self._heap[0][0] if self._heap else math.inf

    def add(self, time: float, size: int, item: Item) -> None:
        heapq.heappush(self._heap, (time, next(self._arrivals), size, item))
        self._bytes += size

    def due(self, now: float) -> Iterator[Item]:
        """When too many wait, or our own clock has been set back, the earliest come before their time."""
        while self._heap and (
            not now < self.next_time <= now + HORIZON_SECONDS
            or len(self._heap) > MAX_WAITING
            or self._bytes > MAX_WAITING_BYTES
        ):
            *_, size, item = heapq.heappop(self._heap)
            self._bytes -= size
            yield item
