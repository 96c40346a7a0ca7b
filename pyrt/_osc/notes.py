"""Sends note events to subscribers. Each has a reader of its own, so each gets whole notes."""

import math

from pyrt._events import Event, Events, Reader
from pyrt._osc.link import Link, Peer
from pyrt._osc.packet import Message

_POLL_SECONDS = 0.002


class Notes:
    def __init__(self, events: Events, link: Link) -> None:
        self._events, self._link = events, link
        self._readers: dict[Peer, Reader] = {}

    def add(self, peer: Peer) -> None:
        if peer not in self._readers:
            self._readers[peer] = self._events.reader()

    def remove(self, peer: Peer) -> None:
        """And end the note that it holds."""
        if reader := self._readers.pop(peer, None):
            self._send(reader.close(), peer)

    def tick(self) -> float:
        """Send what is new. Returns the seconds until the next look."""
        for peer, reader in self._readers.items():
            self._send(reader.read(), peer)
        return _POLL_SECONDS if self._readers else math.inf

    def _send(self, events: list[Event], peer: Peer) -> None:
        self._link.send([Message("/pyrt/event/note", [e.note, e.velocity]) for e in events], peer)
