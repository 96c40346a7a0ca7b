"""OSCQuery's WebSocket: LISTEN and IGNORE as JSON, and values as OSC in both directions."""

import math
from collections.abc import Iterator
from contextlib import suppress

from pyrt._osc.packet import Message, Rejected, decode, encode, unbundle
from pyrt._panel import tree
from pyrt._panel.client import Client, json_object
from pyrt._panel.feed import Feed


class Listener(Client):
    """OSCQuery has no way to tell of a mistake, so what is not understood is ignored."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._sent: dict[str, float | None] = {}  # of each address that it listens to

    def updates(self, with_meters: bool) -> Iterator[bytes]:
        current = tree.values(self._feed) if self._sent else {}
        for address, value in current.items():
            if self._sent.get(address, value) != value and (with_meters or address in tree.PARAM_AT):
                self._sent[address] = value
                yield encode(Message(address, [value]))

    def take(self, message: str | bytes) -> None:
        if isinstance(message, bytes):
            with suppress(Rejected):
                self._feed.engine.set(**dict(_changes(message)))
        match json_object(message):
            case {"COMMAND": "LISTEN", "DATA": str(address)} if address in tree.ADDRESSES:
                self._sent[address] = None
            case {"COMMAND": "IGNORE", "DATA": str(address)}:
                self._sent.pop(address, None)


def _changes(datagram: bytes) -> Iterator[tuple[str, float]]:
    for _, packet in unbundle(datagram):
        message = decode(packet)
        match tree.PARAM_AT.get(message.address), message.arguments:
            case param, [int(value) | float(value)] if param and not math.isnan(value):
                yield param.name, param.clamp(value)
