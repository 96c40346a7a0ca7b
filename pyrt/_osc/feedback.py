"""What subscribers are sent: parameters as they change, meters and notes."""

import math
import time
from collections.abc import Callable, Mapping, Sequence

from pyrt._engine import Engine
from pyrt._osc.echo import MAX_SENDERS, Echoes, Slider
from pyrt._osc.link import Link, Peer
from pyrt._osc.notes import Notes
from pyrt._osc.packet import Kind, Message, Rejected
from pyrt._params import PARAMS, Param

Meters = Callable[[], Mapping[str, float | str]]
Move = tuple[Mapping[str, float], bool]  # what one message set, and whether on a /norm address

MAX_SUBSCRIBERS = 16
PERIOD_SECONDS = 0.05
# Beyond this many in one period, changes wait for its end, and only the last value is sent.
_PROMPT_CHANGES = 32


def value_message(name: str, value: float) -> Message:
    number = int(value) if isinstance(value, bool) else value  # many clients lack T and F
    return Message(f"/pyrt/{name}", [number])


def norm_message(name: str, value: float) -> Message:
    return Message(f"/pyrt/{name}/norm", [PARAMS[name].to_norm(value)])


class Feedback:
    """Changes are found by comparing values, so it does not matter what made them."""

    def __init__(self, engine: Engine, link: Link, meters: Meters) -> None:
        self._engine, self._link, self._meters = engine, link, meters
        # Whether each may send from any port of its host. The latest to subscribe comes last.
        self._subscribers: dict[Peer, bool] = {}
        self._norm_senders: dict[Peer, None] = {}
        self._on_norm: set[Peer] = set()
        self._echoes = Echoes()
        self._notes = Notes(engine._events, link)
        self._authors: dict[str, tuple[float, Slider]] = {}  # the last value that OSC set, and who sent it
        self._sent = engine.params
        self._changes = 0
        self._due = -math.inf

    def subscribe(self, peer: Peer, sender: Peer) -> None:
        """UDP does not tell who has gone, so when there is no room the oldest subscription gives way."""
        if self._link.is_own(peer):
            raise Rejected(Kind.VALUE, "that is the port which pyrt listens on; give the one that you do")
        on_norm = self.uses_norm(peer, sender)
        self._subscribers.pop(peer, None)
        self._send_changes()
        self._subscribers[peer] = peer != sender
        if len(self._subscribers) > MAX_SUBSCRIBERS:
            self.unsubscribe(next(iter(self._subscribers)))
        if on_norm:
            self._on_norm.add(peer)
        self._send(self._sent, [peer])
        self._notes.add(peer)

    def unsubscribe(self, peer: Peer) -> None:
        self._subscribers.pop(peer, None)
        self._on_norm.discard(peer)
        self._notes.remove(peer)

    def close(self) -> None:
        for peer in list(self._subscribers):
            self.unsubscribe(peer)

    def uses_norm(self, peer: Peer, sender: Peer) -> bool:
        return peer in self._on_norm or peer in self._norm_senders or sender in self._norm_senders

    def used_norm(self, sender: Peer) -> None:
        """Call this for each message to a /norm address."""
        self._on_norm.update(self._listeners(sender))
        self._norm_senders.pop(sender, None)
        self._norm_senders[sender] = None
        if len(self._norm_senders) > MAX_SENDERS:
            del self._norm_senders[next(iter(self._norm_senders))]

    def echoed(self, param: Param, sent: float, norm: bool, sender: Peer) -> float | None:
        """The value to set if this is likely to be feedback that has come back, else None."""
        if not self._listeners(sender):
            return None
        now = time.monotonic()
        current = self._engine.params[param.name]
        untold = current != self._sent[param.name] and not self._echoes.holds(param.name, current, now)
        echoed = self._echoes.echoed_value(param, sent, norm, sender, now)
        if echoed is None or not untold:
            return echoed
        self._tell({param.name: current})  # or the echo would bury a real move that nobody has heard of
        if self._authors.get(param.name) != (current, (sender, norm)):
            return current
        self._echoes.hold(param.name, echoed)
        return echoed

    def changed(self, moves: Sequence[Move], sender: Peer) -> None:
        """Call this when the engine has been set, with what each message other than an echo changed."""
        for move, norm in moves:
            self._authors.update({name: (value, (sender, norm)) for name, value in move.items()})
            if self._subscribers and self._changes < _PROMPT_CHANGES:
                self._changes += 1
                self._tell({name: PARAMS[name].typed(value) for name, value in move.items()})

    def tick(self, now: float) -> float:
        """Send what is due. Returns the seconds until more is."""
        notes_due = self._notes.tick()
        if now >= self._due:
            self._due = max(self._due + PERIOD_SECONDS, now + PERIOD_SECONDS / 2)
            self._changes = 0
            if self._subscribers:
                self._send_changes()
                meters = [Message(f"/pyrt/meter/{name}", [value]) for name, value in self._meters().items()]
                self._link.send(meters, *self._subscribers)
        return min(self._due - now, notes_due)

    def _listeners(self, sender: Peer) -> list[Peer]:
        """The subscriptions that may be this sender's."""
        subscribers = self._subscribers.items()
        return [
            peer for peer, any_port in subscribers if peer == sender or (any_port and peer[0] == sender[0])
        ]

    def _send_changes(self) -> None:
        now = time.monotonic()
        values = self._engine.params.items()
        self._tell({name: value for name, value in values if not self._echoes.holds(name, value, now)})

    def _tell(self, values: Mapping[str, float]) -> None:
        changes = {name: value for name, value in values.items() if value != self._sent[name]}
        self._sent |= changes
        self._send(changes, list(self._subscribers))

    def _send(self, values: Mapping[str, float], peers: Sequence[Peer]) -> None:
        if not peers:
            return
        now = time.monotonic()
        for name, value in values.items():
            authored, author = self._authors.get(name, (None, None))
            self._echoes.record(name, value, author if authored == value else None, now)
        self._link.send([value_message(*item) for item in values.items()], *peers)
        if faders := self._on_norm.intersection(peers):
            self._link.send([norm_message(*item) for item in values.items()], *faders)
