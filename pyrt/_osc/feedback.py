"""What subscribers are sent: parameters as they change, and meters."""

import math
from collections.abc import Callable, Mapping

from pyrt._engine import Engine
from pyrt._osc.link import Link, Peer
from pyrt._osc.packet import Kind, Message, Rejected

Meters = Callable[[], Mapping[str, float | str]]

MAX_SUBSCRIBERS = 16
PERIOD_SECONDS = 0.05
# Beyond this many in one period, changes wait for its end, and only the last value is sent.
_PROMPT_CHANGES = 32


def value_message(name: str, value: float) -> Message:
    number = int(value) if isinstance(value, bool) else value  # many clients lack T and F
    return Message(f"/pyrt/{name}", [number])


class Feedback:
    """Changes are found by comparing values, so it does not matter what made them."""

    def __init__(self, engine: Engine, link: Link, meters: Meters) -> None:
        self._engine, self._link, self._meters = engine, link, meters
        self._subscribers: list[Peer] = []  # the latest to subscribe comes last
        self._sent = engine.params
        self._changes = 0
        self._due = -math.inf

    def subscribe(self, peer: Peer) -> None:
        """UDP does not tell who has gone, so when there is no room the oldest subscription gives way."""
        if self._link.is_own(peer):
            raise Rejected(Kind.VALUE, "that is the port which pyrt listens on; give the one that you do")
        self.unsubscribe(peer)
        self._send_changes()
        self._subscribers = [*self._subscribers, peer][-MAX_SUBSCRIBERS:]
        self._link.send([value_message(*item) for item in self._sent.items()], peer)

    def unsubscribe(self, peer: Peer) -> None:
        if peer in self._subscribers:
            self._subscribers.remove(peer)

    def changed(self) -> None:
        """Call this when a parameter may have changed."""
        if self._subscribers and self._changes < _PROMPT_CHANGES:
            self._changes += 1
            self._send_changes()

    def tick(self, now: float) -> float:
        """Send what is due. Returns the seconds until more is."""
        if now >= self._due:
            self._due = max(self._due + PERIOD_SECONDS, now + PERIOD_SECONDS / 2)
            self._changes = 0
            if self._subscribers:
                self._send_changes()
                meters = [Message(f"/pyrt/meter/{name}", [value]) for name, value in self._meters().items()]
                self._link.send(meters, *self._subscribers)
        return self._due - now

    def _send_changes(self) -> None:
        before, self._sent = self._sent, self._engine.params
        changes = [value_message(name, value) for name, value in self._sent.items() if value != before[name]]
        self._link.send(changes, *self._subscribers)
