"""Shares an engine's note events, whose ring in the C core allows one reader, among any number."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol

from pyrt import _native
from pyrt._native import lib

MAX_WAITING = 1 << 14  # for one reader

_BATCH = 64
# A signal handler may wait for another thread while the code that it interrupted holds the lock.
_LOCK_SECONDS = 0.5


class Event(NamedTuple):
    """A note's start, or with velocity 0 its end. `time` is the sample of the input, from the last reset."""

    time: int
    note: int
    velocity: int
    cents: float = 0.0


class Clock(Protocol):
    """What drives an engine from outside Python."""

    def samples(self) -> int: ...

    def stopped(self) -> bool: ...


class Events:
    """No thread reads ahead: whichever reader asks first takes the events for all of them."""

    def __init__(self, handle: Any) -> None:
        self._handle = handle
        self._batch = _native.new("pyrt_event[]", _BATCH)
        self._lock = threading.RLock()
        self._readers: tuple[Reader, ...] = ()
        self._clock: Clock | None = None
        self.processed = 0  # samples since the last reset, besides those of the clock

    @property
    def now(self) -> int:
        """The next sample of the input."""
        clock = self._clock
        return self.processed + (clock.samples() if clock else 0)

    def reader(self) -> "Reader":
        """It gets the notes that are decided from now on."""
        reader = Reader(self)
        with self._lock:
            self._share()
            self._readers += (reader,)
        return reader

    @contextmanager
    def driven_by(self, clock: Clock) -> Iterator[None]:
        """Notes end whenever this clock stops, since the core is then not run to end them."""
        self._clock = clock
        try:
            yield
        finally:
            with self._lock:
                self._share(ending=True)
                self.processed, self._clock = self.now, None

    def _share(self, ending: bool = False) -> None:
        if not self._lock.acquire(timeout=_LOCK_SECONDS):
            return
        try:
            if ending and not self._readers:  # or this would start the listening
                return
            # Asked first, so that all which came before the stop is in the ring.
            ending = ending or (self._clock is not None and self._clock.stopped())
            while count := lib.pyrt_engine_events(self._handle, self._batch, _BATCH):
                for event in [Event(e.time, e.note, e.velocity, e.cents) for e in self._batch[0:count]]:
                    for reader in self._readers:
                        reader._offer(event)
            if ending:
                for reader in self._readers:
                    reader._end_notes()
        finally:
            self._lock.release()

    def _remove(self, reader: "Reader") -> None:
        locked = self._lock.acquire(timeout=_LOCK_SECONDS)
        self._readers = tuple(other for other in self._readers if other is not reader)
        if locked:
            self._lock.release()


class Reader:
    """Gets whole notes: an end for every start, and no other. One that falls far behind misses new notes."""

    def __init__(self, events: Events) -> None:
        self._events = events
        self._waiting: deque[Event] = deque()
        self._sounding: set[int] = set()

    def read(self) -> list[Event]:
        self._events._share()
        return self._take()

    def close(self) -> list[Event]:
        """The last events, which end every note."""
        self._events._share()
        self._events._remove(self)
        self._end_notes()
        return self._take()

    def _take(self) -> list[Event]:
        return [self._waiting.popleft() for _ in range(len(self._waiting))]

    def _offer(self, event: Event) -> None:
        if event.velocity and len(self._waiting) < MAX_WAITING:
            self._sounding.add(event.note)
            self._waiting.append(event)
        elif not event.velocity and event.note in self._sounding:
            self._waiting.append(event)
            self._sounding.discard(event.note)

    def _end_notes(self) -> None:
        for note in sorted(self._sounding):
            self._offer(Event(self._events.now, note, 0))
