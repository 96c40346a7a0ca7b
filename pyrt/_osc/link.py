"""The UDP socket."""

import errno
import ipaddress
import selectors
import socket
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from pyrt._base.network import bind_address
from pyrt._osc.packet import Message, encode

Peer = tuple[Any, ...]  # a host and a port; IPv6 adds two numbers

_MAX_DATAGRAM_BYTES = 1 << 16
# Holds a burst of messages while another thread has the GIL. The system may grant less.
_RECEIVE_BUFFER_BYTES = 1 << 22


class Link:
    def __init__(self, host: str, port: int) -> None:
        self._socket = _listen(host, port)
        self.address: Peer = self._socket.getsockname()
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._socket, selectors.EVENT_READ)

    def receive(self, seconds: float) -> tuple[bytes, Peer] | None:
        """A datagram and its sender, or None after at most so long."""
        try:
            return self._socket.recvfrom(_MAX_DATAGRAM_BYTES)
        except OSError:  # there is none, or Windows reports that a reply found no listener
            self._selector.select(seconds)
            return None

    def send(self, messages: Iterable[Message], *peers: Peer) -> None:
        """Never waits, and like UDP promises no delivery."""
        for datagram in map(encode, messages):
            for peer in peers:
                with suppress(OSError):
                    self._socket.sendto(datagram, peer)

    def is_own(self, peer: Peer) -> bool:
        """Whether what is sent there would come back to this socket."""
        if peer[1] != self.address[1]:
            return False
        if not ipaddress.ip_address(self.address[0]).is_unspecified:
            return bool(peer[0] == self.address[0])
        with suppress(OSError), socket.socket(self._socket.family, socket.SOCK_DGRAM) as probe:
            probe.bind((peer[0], 0, *peer[2:]))  # only an address of this machine allows it
            return True
        return False

    def close(self) -> None:
        self._selector.close()
        self._socket.close()


def _listen(host: str, port: int) -> socket.socket:
    family, address = bind_address(host, port, socket.SOCK_DGRAM, "the OSC")
    listener = socket.socket(family, socket.SOCK_DGRAM)
    try:
        with suppress(OSError):
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        listener.setblocking(False)
        listener.bind(address)
    except OSError as error:
        listener.close()
        if error.errno == errno.EADDRINUSE:
            raise OSError(f"OSC port {port} is in use; choose another, or 0 for any free one") from None
        raise OSError(f"cannot listen for OSC on {host} port {port}: {error.strerror}") from None
    if not ipaddress.ip_address(address[0]).is_loopback:
        warnings.warn(f"OSC has no authentication: whoever can reach {host} controls the sound", stacklevel=2)
    return listener
