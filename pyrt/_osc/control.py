"""What each OSC address does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pyrt._engine import FIXED, Engine
from pyrt._osc.feedback import Feedback, Move, norm_message, value_message
from pyrt._osc.link import Peer
from pyrt._osc.mapping import OscMap
from pyrt._osc.packet import Kind, Message, Rejected
from pyrt._osc.pattern import AddressSpace
from pyrt._params import PARAMS

MAX_PORT = 65535
MAX_REPLIES = 128

_LATENCY = "/pyrt/latency"
# The parameter at each address, and whether its values run from 0 to 1.
_PARAM_AT = {
    f"/pyrt/{name}{suffix}": (param, bool(suffix))
    for name, param in PARAMS.items()
    for suffix in ("", "/norm")
}
_WITH_NAMES = {f"/pyrt/{name}": param for name, param in PARAMS.items() if param.choices}
_ADDRESSES = AddressSpace([*_PARAM_AT, _LATENCY])  # so no wildcard subscribes
# Why there is no such address, where a user may well expect one.
_ABSENT = {f"/pyrt/{name}": f"{name} is fixed while the engine runs; restart to change it" for name in FIXED}
_ABSENT["/pyrt/preset"] = "a preset cannot be loaded while the engine runs; restart with --preset"


@dataclass
class Origin:
    """The datagram that a message came in."""

    sender: Peer
    replies_left: int = MAX_REPLIES

    def spend(self, replies: int) -> None:
        if replies > self.replies_left:
            raise Rejected(Kind.LIMIT, f"one datagram gets {MAX_REPLIES} replies at most")
        self.replies_left -= replies


class Outcome(NamedTuple):
    summary: str  # for the monitor
    replies: Sequence[Message] = ()


class Control:
    def __init__(self, engine: Engine, feedback: Feedback, osc_map: OscMap | None) -> None:
        self._engine, self._feedback, self._map = engine, feedback, osc_map
        self._pending: dict[str, float] = {}
        self._moves: list[Move] = []

    def commit(self, origin: Origin) -> None:
        """Give the engine, in one step, all that has been set since the last time."""
        pending, moves = self._pending, self._moves
        self._pending, self._moves = {}, []
        if pending:
            self._engine.set(**pending)
            self._feedback.changed(moves, origin.sender)

    def handle(self, message: Message, origin: Origin) -> Outcome:
        """Act on a message; what it sets waits for `commit`. Raises `Rejected`."""
        if (changes := self._mapped(message)) is not None:
            return self._set(changes)
        if message.address == "/pyrt/subscribe":
            peer = _subscriber(message, origin.sender)
            origin.spend(len(PARAMS) * (2 if self._feedback.uses_norm(peer, origin.sender) else 1))
            self._feedback.subscribe(peer, origin.sender)
            return Outcome(f"subscribed {peer[0]} port {peer[1]}")
        if message.address == "/pyrt/unsubscribe":
            self._feedback.unsubscribe(_subscriber(message, origin.sender))
            return Outcome("unsubscribed")
        addresses = _ADDRESSES.matching(message.address)
        if not addresses:
            if self._map is not None and not message.address.startswith("/pyrt/"):
                raise Rejected(Kind.UNMAPPED, "not in the map")
            raise Rejected(Kind.ADDRESS, _ABSENT.get(message.address, "no such address"))
        if (changes := _named(message, addresses)) is not None:
            return self._set(changes)
        value = _number(message)
        if any(address.endswith("/norm") for address in addresses):
            self._feedback.used_norm(origin.sender)
        if value is None:
            origin.spend(len(addresses))
            params = self._engine.params | {n: PARAMS[n].typed(v) for n, v in self._pending.items()}
            return Outcome("answered", [self._answer(address, params) for address in addresses])
        if addresses == [_LATENCY]:  # to answer would keep up a rally with a peer that echoes
            raise Rejected(Kind.TYPE, "it takes no argument")
        if message.address in _PARAM_AT:
            param, norm = _PARAM_AT[message.address]
            if (echoed := self._feedback.echoed(param, value, norm, origin.sender)) is not None:
                self._pending[param.name] = echoed
                return Outcome(f"{param.name}={param.worded(echoed)}")
        targets = (_PARAM_AT[address] for address in addresses if address != _LATENCY)
        changes = {p.name: p.from_norm(value) if norm else p.clamp(value) for p, norm in targets}
        return self._set(changes, message.address.endswith("/norm"))

    def _mapped(self, message: Message) -> dict[str, float] | None:
        try:
            return None if self._map is None else self._map.changes(message.address, message.arguments)
        except ValueError as error:
            raise Rejected(Kind.VALUE, str(error)) from None

    def _set(self, changes: dict[str, float], norm: bool = False) -> Outcome:
        self._pending |= changes
        self._moves.append((changes, norm))
        worded = (f"{name}={PARAMS[name].worded(value)}" for name, value in changes.items())
        return Outcome(" ".join(worded) or "no change")

    def _answer(self, address: str, params: dict[str, float]) -> Message:
        if address == _LATENCY:
            return Message(address, [self._engine.latency])
        param, norm = _PARAM_AT[address]
        value = params[param.name]
        return (norm_message if norm else value_message)(param.name, value)


def _named(message: Message, addresses: Sequence[str]) -> dict[str, float] | None:
    """What a value's name sets. None unless the message is one name, to addresses that all take names."""
    params = [_WITH_NAMES[address] for address in addresses if address in _WITH_NAMES]
    match message.arguments:
        case [str(name)] if len(params) == len(addresses):
            try:
                return {param.name: param.check(name) for param in params}
            except ValueError as error:
                raise Rejected(Kind.VALUE, str(error)) from None
    return None


def _number(message: Message) -> float | None:
    match message.arguments:
        case []:
            return None
        case [int(value) | float(value)]:
            if math.isnan(value):
                raise Rejected(Kind.VALUE, "NaN is not a value")
            return float(value)
    raise Rejected(Kind.TYPE, "it takes one number, or nothing")


def _subscriber(message: Message, sender: Peer) -> Peer:
    """Always on the sender's host."""
    port = _number(message)
    if port is None:
        return sender
    if isinstance(message.arguments[0], bool) or not (port.is_integer() and 1 <= port <= MAX_PORT):
        raise Rejected(Kind.VALUE, f"a port is a whole number from 1 to {MAX_PORT}")
    return (sender[0], int(port), *sender[2:])
